package ledger

import (
	"context"
	"crypto/rand"
	"strconv"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Chats holds the chats that answer for numbers, and the invitations to them.
type Chats struct{ *store }

// Chat is where a customer is reached, and in which language.
type Chat struct {
	ID       int64
	Language string
}

// Link ties a customer's number to a chat. A number has one chat; a chat may
// have several numbers.
type Link struct {
	Chat Chat
	At   time.Time
	// Blocked is true while the customer has the bot blocked.
	Blocked bool
}

type invitation struct {
	issuedAt time.Time
	language string
}

// Invite makes the single-use token of a deep link. It replaces any earlier one
// for the number. A language, if given, is chosen for the chat that accepts it.
func (s Chats) Invite(ctx context.Context, phone payment.Phone, language string, expires time.Time, actor string) (string, error) {
	token := rand.Text()
	return token, s.db.Transact(ctx, func(tx db.Querier) error {
		holder, err := s.ensureCustomer(ctx, tx, phone)
		if err != nil {
			return err
		}
		if err := db.Exec(ctx, tx, `
			INSERT INTO invitations (token_hash, customer_id, expires_at, issued_at, language) VALUES ($1, $2, $3, $4, $5)
			ON CONFLICT (customer_id) DO UPDATE SET token_hash = excluded.token_hash, expires_at = excluded.expires_at,
				issued_at = excluded.issued_at, language = excluded.language, used_by = ''`,
			s.Hash("invitation", token), holder.ID, db.Millis(expires), db.Millis(s.now()), language); err != nil {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: actor, Action: "customer.invited", Subject: string(holder.ID), Customer: holder.ID})
	})
}

// AcceptInvitation links a chat to the token's number, in place of any other.
// A used or expired token is ErrNotFound. The message id makes a redelivery of
// the same message succeed again.
func (s Chats) AcceptInvitation(ctx context.Context, token string, chat Chat, message string) (payment.CustomerID, error) {
	id, err := db.One(ctx, s.db.Reader, db.Column[payment.CustomerID], `SELECT customer_id FROM invitations WHERE token_hash = $1`, s.Hash("invitation", token))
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
				UPDATE invitations SET used_by = $2 WHERE token_hash = $1 AND expires_at > $3 AND used_by IN ('', $2) RETURNING issued_at, language`,
				s.Hash("invitation", token), message, db.Millis(now))
			if err != nil {
				return err
			}
			r.Enrolled(invite.issuedAt, now)
			if err := db.Exec(ctx, tx, `DELETE FROM links WHERE customer_id = $1 AND chat_hash <> $2`, id, s.chatHash(chat.ID)); err != nil {
				return err
			}
			if err := s.link(ctx, tx, invited, chat); err != nil || invite.language == "" {
				return err
			}
			return s.chooseLanguage(ctx, tx, chat.ID, invite.language)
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
		INSERT INTO links (customer_id, chat_hash, sealed_chat, language, linked_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (customer_id) DO UPDATE SET language = excluded.language, blocked = FALSE WHERE links.chat_hash = excluded.chat_hash`,
		holder.ID, s.chatHash(chat.ID), holder.SealChat(chat.ID), chat.Language, db.Millis(s.now()))
	if err != nil {
		return err
	}
	if !linked {
		return ErrConflict
	}
	return s.audit(ctx, tx, AuditEntry{Actor: "customer", Action: "customer.linked", Subject: string(holder.ID), Customer: holder.ID})
}

// Link returns a customer's chat, or ErrNotFound.
func (s Chats) Link(ctx context.Context, holder Customer) (Link, error) {
	var sealed payment.Sealed
	link, err := db.One(ctx, s.db.Reader, func(k *Link) []any { return []any{&sealed, &k.Chat.Language, &k.Blocked, db.Time(&k.At)} },
		`SELECT sealed_chat, language, blocked, linked_at FROM links WHERE customer_id = $1`, holder.ID)
	if err != nil {
		return Link{}, err
	}
	link.Chat.ID, err = holder.OpenChat(sealed)
	return link, err
}

// LinkedTo lists the customers whose numbers a chat answers for.
func (s Chats) LinkedTo(ctx context.Context, chatID int64) ([]payment.CustomerID, error) {
	return db.All(ctx, s.db.Reader, db.Column[payment.CustomerID], `SELECT customer_id FROM links WHERE chat_hash = $1`, s.chatHash(chatID))
}

// Unlink ends a customer's chat link, if there is one.
func (s Chats) Unlink(ctx context.Context, id payment.CustomerID, actor string) error {
	return s.db.Transact(ctx, func(tx db.Querier) error {
		if was, err := db.Changed(ctx, tx, `DELETE FROM links WHERE customer_id = $1`, id); err != nil || !was {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: actor, Action: "customer.unlinked", Subject: string(id), Customer: id})
	})
}

// HeardFrom notes that a chat has written: it can be reached, and in this
// language, if it gave one.
func (s Chats) HeardFrom(ctx context.Context, chat Chat) error {
	if err := db.Exec(ctx, s.db.Writer, `UPDATE links SET blocked = FALSE WHERE chat_hash = $1 AND blocked`, s.chatHash(chat.ID)); err != nil {
		return err
	}
	return s.writeIn(ctx, s.db.Writer, chat)
}

// BlockedBy notes that a chat has blocked the bot. Its links stay, so that
// nobody else can enrol the numbers meanwhile.
func (s Chats) BlockedBy(ctx context.Context, chatID int64) error {
	return db.Exec(ctx, s.db.Writer, `UPDATE links SET blocked = TRUE WHERE chat_hash = $1`, s.chatHash(chatID))
}

func (s *store) chatHash(id int64) string { return s.Hash("chat", strconv.FormatInt(id, 10)) }

// SealChat seals a chat's id.
func (c Customer) SealChat(id int64) payment.Sealed { return c.Key.Seal(strconv.FormatInt(id, 10)) }

// OpenChat opens what SealChat made.
func (c Customer) OpenChat(sealed payment.Sealed) (int64, error) {
	text, err := c.Key.Open(sealed)
	if err != nil {
		return 0, err
	}
	return strconv.ParseInt(text, 10, 64)
}
