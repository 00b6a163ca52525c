package ledger

import (
	"context"
	"crypto/rand"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Chats holds the chats that answer for numbers, and the invitations to them.
type Chats struct{ *store }

// Chat is where a customer is reached, and in which language.
type Chat struct {
	Address  payment.Address
	Language string
}

// Enrolment ties a customer's number to a chat. A number has one chat; a chat may
// have several numbers.
type Enrolment struct {
	Chat Chat
	At   time.Time
	// Blocked is true while the customer has the bot blocked.
	Blocked bool
}

type invitation struct {
	issuedAt time.Time
	language string
}

// Invitee is a number to invite. A Language, if given, is chosen for the chat that accepts.
type Invitee struct {
	Phone    payment.Phone
	Language string
}

// Invite makes the single-use token of a deep link. It replaces any earlier one for the number.
func (s Chats) Invite(ctx context.Context, phone payment.Phone, language string, expires time.Time, actor string) (string, error) {
	token := rand.Text()
	return token, s.db.Transact(ctx, func(tx db.Querier) error {
		holder, err := s.ensureCustomer(ctx, tx, phone)
		if err != nil {
			return err
		}
		return s.invite(ctx, tx, holder.ID, token, language, expires, actor)
	})
}

// InviteAll is Invite for many numbers, all or none. A number that is enrolled already gets the empty token.
func (s Chats) InviteAll(ctx context.Context, invitees []Invitee, expires time.Time, actor string) ([]string, error) {
	tokens := make([]string, len(invitees))
	return tokens, s.db.Transact(ctx, func(tx db.Querier) error {
		for i, invitee := range invitees {
			holder, err := s.ensureCustomer(ctx, tx, invitee.Phone)
			if err != nil {
				return err
			}
			enrolled, err := db.One(ctx, tx, db.Column[bool], `SELECT EXISTS (SELECT 1 FROM links WHERE customer_id = $1)`, holder.ID)
			if err == nil && !enrolled {
				tokens[i] = rand.Text()
				err = s.invite(ctx, tx, holder.ID, tokens[i], invitee.Language, expires, actor)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (s Chats) invite(
	ctx context.Context, tx db.Querier, id payment.CustomerID, token, language string, expires time.Time, actor string,
) error {
	if err := db.Exec(ctx, tx, `
		INSERT INTO invitations (token_hash, customer_id, expires_at, issued_at, language) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (customer_id) DO UPDATE SET token_hash = excluded.token_hash, expires_at = excluded.expires_at,
			issued_at = excluded.issued_at, language = excluded.language, used_by = ''`,
		s.Hash("invitation", token), id, db.Millis(expires), db.Millis(s.now()), language); err != nil {
		return err
	}
	return s.audit(ctx, tx, AuditEntry{Actor: actor, Action: "customer.invited", Subject: string(id), Customer: id})
}

// AcceptInvitation links a chat to the token's number, in place of any other.
// A used or expired token is ErrNotFound. The message id makes a redelivery of
// the same message succeed again.
func (s Chats) AcceptInvitation(ctx context.Context, token string, chat Chat, message string) (payment.CustomerID, error) {
	id, err := db.One(ctx, s.db.Reader, db.Column[payment.CustomerID],
		`SELECT customer_id FROM invitations WHERE token_hash = $1`, s.Hash("invitation", token))
	if err != nil {
		return "", err
	}
	invited, err := s.ledger.Customers.Get(ctx, id)
	if err != nil {
		return "", err
	}
	return id, s.db.Transact(ctx, func(tx db.Querier) error {
		return s.changeRecord(ctx, tx, id, func(r *customer.Record, now time.Time) error {
			invite, err := db.One(ctx, tx, func(i *invitation) []any { return []any{db.Time(&i.issuedAt), &i.language} }, `
				UPDATE invitations SET used_by = $2 WHERE token_hash = $1 AND expires_at > $3 AND used_by IN ('', $2)
				RETURNING issued_at, language`,
				s.Hash("invitation", token), message, db.Millis(now))
			if err != nil {
				return err
			}
			r.Enrolled(invite.issuedAt, now)
			if err := db.Exec(ctx, tx, `DELETE FROM links WHERE customer_id = $1 AND chat_hash <> $2`, id, s.chatHash(chat.Address)); err != nil {
				return err
			}
			if err := s.link(ctx, tx, invited, chat); err != nil || invite.language == "" {
				return err
			}
			return s.chooseLanguage(ctx, tx, chat.Address, invite.language)
		})
	})
}

// LinkByContact links a chat to a number that has none, if its record allows
// that with a SIM unchanged since a time. Otherwise it is ErrConflict.
func (s Chats) LinkByContact(ctx context.Context, holder Customer, chat Chat, quietSince time.Time) error {
	return s.db.Transact(ctx, func(tx db.Querier) error {
		return s.changeRecord(ctx, tx, holder.ID, func(r *customer.Record, _ time.Time) error {
			if !r.MayEnrolByContact(quietSince) {
				return ErrConflict
			}
			return s.link(ctx, tx, holder, chat)
		})
	})
}

func (s *store) link(ctx context.Context, tx db.Querier, holder Customer, chat Chat) error {
	linked, err := db.Changed(ctx, tx, `
		INSERT INTO links (customer_id, chat_hash, sealed_chat, language, linked_at, channel) VALUES ($1, $2, $3, $4, $5, $6)
		ON CONFLICT (customer_id) DO UPDATE SET language = excluded.language, blocked = FALSE WHERE links.chat_hash = excluded.chat_hash`,
		holder.ID, s.chatHash(chat.Address), holder.Key.Seal(chat.Address.ID), chat.Language, db.Millis(s.now()), chat.Address.Channel)
	if err != nil {
		return err
	}
	if !linked {
		return ErrConflict
	}
	return s.audit(ctx, tx, AuditEntry{Actor: "customer", Action: "customer.linked", Subject: string(holder.ID), Customer: holder.ID})
}

// Enrolment returns a customer's chat, or ErrNotFound.
func (s Chats) Enrolment(ctx context.Context, holder Customer) (Enrolment, error) {
	var sealed payment.Sealed
	enrolment, err := db.One(ctx, s.db.Reader, func(e *Enrolment) []any {
		return []any{&e.Chat.Address.Channel, &sealed, &e.Chat.Language, &e.Blocked, db.Time(&e.At)}
	}, `SELECT channel, sealed_chat, language, blocked, linked_at FROM links WHERE customer_id = $1`, holder.ID)
	if err != nil {
		return Enrolment{}, err
	}
	enrolment.Chat.Address.ID, err = holder.Key.Open(sealed)
	return enrolment, err
}

// LinkedTo lists the customers whose numbers a chat answers for.
func (s Chats) LinkedTo(ctx context.Context, address payment.Address) ([]payment.CustomerID, error) {
	return db.All(ctx, s.db.Reader, db.Column[payment.CustomerID],
		`SELECT customer_id FROM links WHERE chat_hash = $1`, s.chatHash(address))
}

// Unlink ends a customer's chat link, if there is one.
func (s Chats) Unlink(ctx context.Context, id payment.CustomerID, actor string) error {
	return s.db.Transact(ctx, func(tx db.Querier) error {
		wasLinked, err := db.Changed(ctx, tx, `DELETE FROM links WHERE customer_id = $1`, id)
		if err != nil || !wasLinked {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: actor, Action: "customer.unlinked", Subject: string(id), Customer: id})
	})
}

// HeardFrom notes that a chat has written: it can be reached, and in this
// language, if it gave one.
func (s Chats) HeardFrom(ctx context.Context, chat Chat) error {
	err := db.Exec(ctx, s.db.Writer, `UPDATE links SET blocked = FALSE WHERE chat_hash = $1 AND blocked`, s.chatHash(chat.Address))
	if err != nil {
		return err
	}
	return s.setLanguage(ctx, s.db.Writer, chat)
}

// BlockedBy notes that a chat has blocked the bot. Its links stay, so that
// nobody else can enrol the numbers meanwhile.
func (s Chats) BlockedBy(ctx context.Context, address payment.Address) error {
	return db.Exec(ctx, s.db.Writer, `UPDATE links SET blocked = TRUE WHERE chat_hash = $1`, s.chatHash(address))
}

// chatHash is what an address is looked up by. Telegram's was stored before addresses had a channel, so it names none.
func (s *store) chatHash(address payment.Address) string {
	if address.Channel == payment.Telegram {
		return s.Hash("chat", address.ID)
	}
	return s.Hash("chat", string(address.Channel), address.ID)
}
