package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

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

// SaveQuestion records where and when a question is asked.
func (l *Ledger) SaveQuestion(ctx context.Context, customer Customer, q Question) error {
	return db.Exec(ctx, l.db.Writer, `
		INSERT INTO questions (payment_id, customer_id, chat_hash, sealed_chat, language, message_id, asked_at, shown_at)
		VALUES ($1, $2, $3, $4, $5, $6, $7, $8)
		ON CONFLICT (payment_id) DO UPDATE SET message_id = excluded.message_id, asked_at = excluded.asked_at, shown_at = excluded.shown_at`,
		q.Payment, customer.ID, l.chatHash(q.Chat.ID), customer.SealChat(q.Chat.ID), q.Chat.Language, q.MessageID, db.Millis(q.AskedAt), db.Millis(q.ShownAt))
}

// Question returns a payment's question, or ErrNotFound if none was asked.
func (l *Ledger) Question(ctx context.Context, customer Customer, id payment.ID) (Question, error) {
	var sealed payment.Sealed
	q, err := db.One(ctx, l.db.Reader, func(q *Question) []any {
		return []any{&q.Payment, &sealed, &q.Chat.Language, &q.MessageID, db.Time(&q.AskedAt)}
	}, `SELECT payment_id, sealed_chat, language, message_id, asked_at FROM questions WHERE payment_id = $1`, id)
	if err != nil {
		return Question{}, err
	}
	q.Chat.ID, err = customer.OpenChat(sealed)
	return q, err
}

// Asked is a question as the bot needs it to route a reply.
type Asked struct {
	Payment          payment.ID
	AskedAt, ShownAt time.Time
	// Until is when the payment was resolved, or else when its time runs out.
	Until time.Time
	// Open is true until then.
	Open bool
}

// AskedIn lists the questions that a chat can still answer, newest first.
func (l *Ledger) AskedIn(ctx context.Context, chatID int64) ([]Asked, error) {
	type row struct {
		Asked
		outcome *payment.Outcome
	}
	now := l.now()
	rows, err := db.All(ctx, l.db.Reader, func(r *row) []any {
		return []any{&r.Payment, db.Time(&r.AskedAt), db.Time(&r.ShownAt), db.Time(&r.Until), db.JSON(&r.outcome)}
	}, `SELECT q.payment_id, q.asked_at, q.shown_at, p.expires_at, p.outcome
		FROM questions q JOIN payments p ON p.id = q.payment_id
		WHERE q.chat_hash = $1 AND p.expires_at > $2 ORDER BY p.arrived_at DESC`,
		l.chatHash(chatID), db.Millis(now.Add(-payment.QuestionLifetime)))
	asked := make([]Asked, len(rows))
	for i, r := range rows {
		if r.Open = r.outcome == nil && r.Until.After(now); r.outcome != nil && r.outcome.At.Before(r.Until) {
			r.Until = r.outcome.At
		}
		asked[i] = r.Asked
	}
	return asked, err
}

// Line is one stored turn of a conversation.
type Line struct {
	payment.Turn
	ID string
	At time.Time
}

// AddTurn appends to a question's transcript, once for each id, until it is full.
func (l *Ledger) AddTurn(ctx context.Context, customer Customer, question payment.ID, id string, turn payment.Turn) error {
	err := db.Exec(ctx, l.db.Writer, `
		INSERT INTO turns (payment_id, id, position, said_at, speaker, sealed_text)
		SELECT payment_id, $2, (SELECT COUNT(*) FROM turns WHERE payment_id = $1), $3, $4, $5 FROM questions
		WHERE payment_id = $1 AND (SELECT COUNT(*) FROM turns WHERE payment_id = $1) < $6
		ON CONFLICT DO NOTHING`,
		question, id, db.Millis(l.now()), turn.From, customer.Key.Seal(turn.Text), maxTurns)
	if err == nil {
		l.db.Announce(ctx, string(question))
	}
	return err
}

// Transcript opens a payment's conversation, oldest first.
func (l *Ledger) Transcript(ctx context.Context, customer Customer, id payment.ID) ([]Line, error) {
	lines, err := db.All(ctx, l.db.Reader, func(n *Line) []any { return []any{&n.ID, db.Time(&n.At), &n.From, &n.Text} },
		`SELECT id, said_at, speaker, sealed_text FROM turns WHERE payment_id = $1 ORDER BY position, said_at`, id)
	for i := range lines {
		if lines[i].Text, err = customer.Key.Open(payment.Sealed(lines[i].Text)); err != nil {
			return nil, err
		}
	}
	return lines, err
}
