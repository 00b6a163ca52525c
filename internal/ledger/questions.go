package ledger

import (
	"context"
	"errors"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Questions holds what customers were asked, and the conversations that followed.
type Questions struct{ *store }

// maxTurns bounds a stored transcript.
const maxTurns = 60

// Question is a payment's question to its customer.
type Question struct {
	Payment   payment.ID
	Chat      Chat
	MessageID int
	// AskedAt is the first attempt to send it, which may have arrived even if it
	// failed. ShownAt is the attempt that has not failed, and zero between attempts.
	AskedAt, ShownAt time.Time
}

// Save records where and when a question is asked.
func (s Questions) Save(ctx context.Context, holder Customer, q Question) error {
	return db.Exec(ctx, s.db.Writer, `
		INSERT INTO questions (payment_id, customer_id, chat_hash, sealed_chat, language, message_id, asked_at, shown_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
		ON CONFLICT (payment_id) DO UPDATE SET message_id = excluded.message_id, asked_at = excluded.asked_at, shown_at = excluded.shown_at`,
		q.Payment, holder.ID, s.chatHash(q.Chat.ID), holder.SealChat(q.Chat.ID), q.Chat.Language, q.MessageID, db.Millis(q.AskedAt), db.Millis(q.ShownAt))
}

// Get returns a payment's question, or ErrNotFound if none was asked.
func (s Questions) Get(ctx context.Context, holder Customer, id payment.ID) (Question, error) {
	var sealed payment.Sealed
	q, err := db.One(ctx, s.db.Reader, func(q *Question) []any {
		return []any{&q.Payment, &sealed, &q.Chat.Language, &q.MessageID, db.Time(&q.AskedAt)}
	}, `SELECT payment_id, sealed_chat, language, message_id, asked_at FROM questions WHERE payment_id = $1`, id)
	if err != nil {
		return Question{}, err
	}
	q.Chat.ID, err = holder.OpenChat(sealed)
	return q, err
}

// AskedIn lists the questions that a chat can still answer, newest first.
func (s Questions) AskedIn(ctx context.Context, chatID int64) ([]customer.Question, error) {
	type row struct {
		customer.Question
		outcome *payment.Outcome
	}
	now := s.now()
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any {
		return []any{&r.Payment, db.Time(&r.AskedAt), db.Time(&r.ShownAt), db.Time(&r.Until), db.JSON(&r.outcome)}
	}, `SELECT q.payment_id, q.asked_at, q.shown_at, p.expires_at, p.outcome
		FROM questions q JOIN payments p ON p.id = q.payment_id
		WHERE q.chat_hash = $1 AND p.expires_at > $2 ORDER BY p.arrived_at DESC`,
		s.chatHash(chatID), db.Millis(now.Add(-payment.QuestionLifetime)))
	asked := make([]customer.Question, len(rows))
	for i, r := range rows {
		if r.Open = r.outcome == nil && r.Until.After(now); r.outcome != nil && r.outcome.At.Before(r.Until) {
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
	// MessageID is Telegram's, by which a reply names the payment. It is 0 for a tap or an edit.
	MessageID int
}

// Named finds the payment that one of a chat's messages was about, or returns the empty id.
func (s Questions) Named(ctx context.Context, chatID int64, messageID int) (payment.ID, error) {
	id, err := db.One(ctx, s.db.Reader, db.Column[payment.ID], `
		SELECT payment_id FROM questions q WHERE chat_hash = $1
			AND (message_id = $2 OR EXISTS (SELECT 1 FROM turns WHERE payment_id = q.payment_id AND message_id = $2))
		ORDER BY asked_at DESC LIMIT 1`, s.chatHash(chatID), messageID)
	if errors.Is(err, ErrNotFound) {
		return "", nil
	}
	return id, err
}

// Reached lists the questions in a chat whose transcripts hold one of its messages.
func (s Questions) Reached(ctx context.Context, chatID int64, messageID int) ([]payment.ID, error) {
	return db.All(ctx, s.db.Reader, db.Column[payment.ID], `
		SELECT q.payment_id FROM questions q JOIN turns t ON t.payment_id = q.payment_id
		WHERE q.chat_hash = $1 AND t.message_id = $2 AND t.message_id <> 0`, s.chatHash(chatID), messageID)
}

// WaitingFor lists the open payments of the numbers that a chat answers for now.
func (s Questions) WaitingFor(ctx context.Context, chatID int64) ([]payment.ID, error) {
	return db.All(ctx, s.db.Reader, db.Column[payment.ID], `
		SELECT p.id FROM links k JOIN payments p ON p.customer_id = k.customer_id
		WHERE k.chat_hash = $1 AND p.status <> 'resolved' AND p.expires_at > $2`, s.chatHash(chatID), db.Millis(s.now()))
}

// AddTurn appends to a question's transcript, once for each id, until it is full.
func (s Questions) AddTurn(ctx context.Context, holder Customer, question payment.ID, line Line) error {
	err := db.Exec(ctx, s.db.Writer, `
		INSERT INTO turns (payment_id, id, position, said_at, speaker, sealed_text, message_id)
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
		if lines[i].Text, err = holder.Key.Open(payment.Sealed(lines[i].Text)); err != nil {
			return nil, err
		}
	}
	return lines, err
}
