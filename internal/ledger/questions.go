package ledger

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"strconv"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Questions holds what customers were asked, and the conversations that followed.
type Questions struct{ *store }

// maxTurns bounds a stored transcript.
const maxTurns = 60

// SentQuestion is a payment's question, as it was sent on one channel.
type SentQuestion struct {
	Payment   payment.ID
	Chat      Chat
	MessageID string
	// AskedAt is the first attempt to send it, which may have arrived even if it
	// failed. ShownAt is the attempt that has not failed, and zero between attempts.
	AskedAt, ShownAt time.Time
	// Undelivered means that this channel has been given up.
	Undelivered bool
	// Answer is the first yes or no on this channel. It is SaysOther if the customer wrote something else.
	Answer payment.Intent
}

// Save records where and when a question is asked. It never takes back a report that it was not delivered.
func (s Questions) Save(ctx context.Context, holder Customer, q SentQuestion) error {
	return s.db.Transact(ctx, func(tx db.Querier) error {
		err := db.Exec(ctx, tx, `INSERT INTO questions (payment_id, customer_id) VALUES ($1, $2) ON CONFLICT DO NOTHING`, q.Payment, holder.ID)
		if err != nil {
			return err
		}
		to := q.Chat.Address
		return db.Exec(ctx, tx, `
			INSERT INTO sent_questions (payment_id, channel, chat_hash, sealed_chat, language, message_id, asked_at, shown_at, undelivered)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
			ON CONFLICT (payment_id, channel) DO UPDATE SET message_id = excluded.message_id, asked_at = excluded.asked_at,
				shown_at = excluded.shown_at, undelivered = sent_questions.undelivered OR excluded.undelivered`,
			q.Payment, to.Channel, s.chatHash(to), holder.Key.Seal(to.ID), q.Chat.Language, q.MessageID,
			db.Millis(q.AskedAt), db.Millis(q.ShownAt), q.Undelivered)
	})
}

// Sent lists the channels on which a payment's question was tried, oldest first.
func (s Questions) Sent(ctx context.Context, holder Customer, id payment.ID) ([]SentQuestion, error) {
	sent, err := db.All(ctx, s.db.Reader, func(q *SentQuestion) []any {
		return []any{
			&q.Payment, &q.Chat.Address.Channel, &q.Chat.Address.ID, &q.Chat.Language, &q.MessageID,
			db.Time(&q.AskedAt), db.Time(&q.ShownAt), &q.Undelivered, &q.Answer,
		}
	}, `SELECT payment_id, channel, sealed_chat, language, message_id, asked_at, shown_at, undelivered, answer
		FROM sent_questions WHERE payment_id = $1 ORDER BY asked_at`, id)
	if err != nil {
		return nil, err
	}
	for i := range sent {
		address := &sent[i].Chat.Address
		address.ID, err = holder.Key.Open(payment.Sealed(address.ID))
		if err != nil {
			return nil, err
		}
	}
	return sent, nil
}

// SentOn picks one channel out of what Sent gives. It returns the zero value for a channel that has not been tried.
func SentOn(sent []SentQuestion, channel payment.Channel) SentQuestion {
	for _, question := range sent {
		if question.Chat.Address.Channel == channel {
			return question
		}
	}
	return SentQuestion{}
}

// NoteAnswer keeps the first yes or no that came on a channel, and returns the one that is kept.
// It is ErrNotFound if the question was not sent there.
func (s Questions) NoteAnswer(ctx context.Context, id payment.ID, channel payment.Channel, intent payment.Intent) (payment.Intent, error) {
	if intent != payment.SaysYes && intent != payment.SaysNo {
		intent = payment.SaysOther
	}
	err := db.Exec(ctx, s.db.Writer, `UPDATE sent_questions SET answer = $3 WHERE payment_id = $1 AND channel = $2 AND answer IN ('', $4)`,
		id, channel, intent, payment.SaysOther)
	if err != nil {
		return "", err
	}
	return db.One(ctx, s.db.Reader, db.Column[payment.Intent],
		`SELECT answer FROM sent_questions WHERE payment_id = $1 AND channel = $2`, id, channel)
}

// AskedIn lists the questions that a chat can still answer, newest first.
func (s Questions) AskedIn(ctx context.Context, address payment.Address) ([]customer.Question, error) {
	type row struct {
		customer.Question
		outcome *payment.Outcome
	}
	now := s.now()
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any {
		return []any{&r.Payment, db.Time(&r.AskedAt), db.Time(&r.ShownAt), db.Time(&r.Until), db.JSON(&r.outcome)}
	}, `SELECT q.payment_id, q.asked_at, q.shown_at, p.expires_at, p.outcome
		FROM sent_questions q JOIN payments p ON p.id = q.payment_id
		WHERE q.chat_hash = $1 AND p.expires_at > $2 ORDER BY p.arrived_at DESC`,
		s.chatHash(address), db.Millis(now.Add(-payment.QuestionLifetime)))
	asked := make([]customer.Question, len(rows))
	for i, r := range rows {
		r.Open = r.outcome == nil && r.Until.After(now)
		if r.outcome != nil && r.outcome.At.Before(r.Until) {
			r.Until = r.outcome.At
		}
		asked[i] = r.Question
	}
	return asked, err
}

// Line is one stored turn of a conversation.
type Line struct {
	payment.Turn
	ID string
	At time.Time
	// MessageID is the channel's own, by which a reply names the payment. It is empty for a tap or an edit.
	MessageID string
}

// Named finds the payment that one of a chat's messages was about, or returns the empty id.
func (s Questions) Named(ctx context.Context, address payment.Address, messageID string) (payment.ID, error) {
	id, err := db.One(ctx, s.db.Reader, db.Column[payment.ID], `
		SELECT payment_id FROM sent_questions q WHERE chat_hash = $1
			AND (message_id = $2 OR EXISTS (SELECT 1 FROM turns WHERE payment_id = q.payment_id AND message = $2))
		ORDER BY asked_at DESC LIMIT 1`, s.chatHash(address), messageID)
	if errors.Is(err, ErrNotFound) {
		return "", nil
	}
	return id, err
}

// Reached lists the questions in a chat whose transcripts hold one of its messages.
func (s Questions) Reached(ctx context.Context, address payment.Address, messageID string) ([]payment.ID, error) {
	return db.All(ctx, s.db.Reader, db.Column[payment.ID], `
		SELECT q.payment_id FROM sent_questions q JOIN turns t ON t.payment_id = q.payment_id
		WHERE q.chat_hash = $1 AND t.message = $2 AND t.message <> ''`, s.chatHash(address), messageID)
}

// WaitingFor lists the open payments of the numbers that a chat answers for now.
func (s Questions) WaitingFor(ctx context.Context, address payment.Address) ([]payment.ID, error) {
	return db.All(ctx, s.db.Reader, db.Column[payment.ID], `
		SELECT p.id FROM links k JOIN payments p ON p.customer_id = k.customer_id
		WHERE k.chat_hash = $1 AND p.status <> 'resolved' AND p.expires_at > $2`, s.chatHash(address), db.Millis(s.now()))
}

// AddTurn appends to a question's transcript, once for each id, until it is full.
func (s Questions) AddTurn(ctx context.Context, holder Customer, question payment.ID, line Line) error {
	err := db.Exec(ctx, s.db.Writer, `
		INSERT INTO turns (payment_id, id, position, said_at, speaker, sealed_text, message)
		SELECT payment_id, $2, (SELECT COUNT(*) FROM turns WHERE payment_id = $1), $3, $4, $5, $7 FROM questions
		WHERE payment_id = $1 AND (SELECT COUNT(*) FROM turns WHERE payment_id = $1) < $6
		ON CONFLICT DO NOTHING`,
		question, line.ID, db.Millis(s.now()), line.From, holder.Key.Seal(line.Text), maxTurns, line.MessageID)
	if err == nil {
		s.db.Announce(ctx, string(question))
	}
	return err
}

// Transcript opens a payment's conversation, oldest first.
func (s Questions) Transcript(ctx context.Context, holder Customer, id payment.ID) ([]Line, error) {
	lines, err := db.All(ctx, s.db.Reader, func(n *Line) []any { return []any{&n.ID, db.Time(&n.At), &n.From, &n.Text} },
		`SELECT id, said_at, speaker, sealed_text FROM turns WHERE payment_id = $1 ORDER BY position, said_at`, id)
	for i := range lines {
		lines[i].Text, err = holder.Key.Open(payment.Sealed(lines[i].Text))
		if err != nil {
			return nil, err
		}
	}
	return lines, err
}

// Code is the four digits that a typed yes must repeat, on a channel that has no buttons. It needs the ledger's key to work out.
func (s Questions) Code(id payment.ID) string {
	sum := sha256.Sum256([]byte(s.Hash("code", string(id))))
	return strconv.FormatUint(1000+binary.BigEndian.Uint64(sum[:])%9000, 10)
}

// LanguageIn is the language of the last question to an address, or "".
func (s Questions) LanguageIn(ctx context.Context, address payment.Address) (string, error) {
	return db.One(ctx, s.db.Reader, db.Column[string], `
		SELECT COALESCE((SELECT language FROM sent_questions WHERE chat_hash = $1 ORDER BY asked_at DESC LIMIT 1), '')`, s.chatHash(address))
}

// NoteUndelivered records that a message did not arrive, and lists the payments whose question it was.
// The report can come before the message's id has been saved, so it also counts for a question that has no id yet.
func (s Questions) NoteUndelivered(ctx context.Context, address payment.Address, messageID string) ([]payment.ID, error) {
	return db.All(ctx, s.db.Writer, db.Column[payment.ID], `
		UPDATE sent_questions SET undelivered = TRUE WHERE chat_hash = $1 AND message_id IN ($2, '') RETURNING payment_id`,
		s.chatHash(address), messageID)
}

// Reach is how one channel did.
type Reach struct {
	Channel payment.Channel
	// Each counts questions: those it was tried for, those it delivered, and those that got a reply.
	Tried, Reached, Answered int
}

// Reach counts each channel's questions since a time. It reads only the index sent_questions_by_channel.
func (s Stats) Reach(ctx context.Context, from time.Time) ([]Reach, error) {
	return db.All(ctx, s.db.Reader, func(r *Reach) []any { return []any{&r.Channel, &r.Tried, &r.Reached, &r.Answered} }, `
		SELECT channel, COUNT(*), COUNT(*) FILTER (WHERE answer <> '' OR (message_id <> '' AND NOT undelivered)),
			COUNT(*) FILTER (WHERE answer <> '')
		FROM sent_questions WHERE asked_at >= $1 GROUP BY 1 ORDER BY 1`, db.Millis(from))
}
