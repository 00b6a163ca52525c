package ledger

import (
	"context"
	"errors"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Texts counts the SMS that go to customers and come from them. It holds none of their words.
type Texts struct{ *store }

// textWindow is the span over which one number's texts and wrong codes are counted.
const textWindow = 24 * time.Hour

// Text is one SMS to a customer. Its Key is the same for each attempt.
type Text struct {
	Key      string
	Customer payment.CustomerID
	Segments int
}

// TextCounts is what a sender's limits are held against.
type TextCounts struct {
	// MessageID is set if this very text has been accepted. Attempts counts its tries that may have gone out.
	MessageID string
	Attempts  int
	OptedOut  bool
	// ToNumber and WrongCodes are of the last 24 hours. Today is every number's texts since midnight UTC.
	ToNumber, WrongCodes, Today int
}

// Reserve counts an attempt at a text before it is made, unless allow returns an error. Senders take turns here.
func (s Texts) Reserve(ctx context.Context, text Text, allow func(TextCounts) error) error {
	now := s.now()
	return s.db.Transact(ctx, func(tx db.Querier) error {
		err := db.Exec(ctx, tx, `INSERT INTO stamps (name, value) VALUES ('texts', '') ON CONFLICT (name) DO UPDATE SET value = ''`)
		if err != nil {
			return err
		}
		counts, err := db.One(ctx, tx, func(c *TextCounts) []any {
			return []any{&c.MessageID, &c.Attempts, &c.OptedOut, &c.ToNumber, &c.WrongCodes, &c.Today}
		}, `SELECT COALESCE((SELECT message_id FROM texts WHERE id = $1), ''), COALESCE((SELECT attempts FROM texts WHERE id = $1), 0),
			EXISTS (SELECT 1 FROM text_opt_outs WHERE customer_id = $2),
			(SELECT CAST(COALESCE(SUM(attempts), 0) AS BIGINT) FROM texts WHERE customer_id = $2 AND sent_at > $3),
			(SELECT COUNT(*) FROM text_replies WHERE customer_id = $2 AND guess AND received_at > $3),
			(SELECT CAST(COALESCE(SUM(texts), 0) AS BIGINT) FROM text_usage WHERE slot >= $4)`,
			text.Key, text.Customer, db.Millis(now.Add(-textWindow)), db.Millis(now.UTC().Truncate(24*time.Hour)))
		if err != nil {
			return err
		}
		if err := allow(counts); err != nil {
			return err
		}
		return s.count(ctx, tx, text, 1)
	})
}

// Release takes back an attempt that is known not to have gone out.
func (s Texts) Release(ctx context.Context, text Text) error {
	return s.db.Transact(ctx, func(tx db.Querier) error { return s.count(ctx, tx, text, -1) })
}

func (s Texts) count(ctx context.Context, tx db.Querier, text Text, n int) error {
	err := db.Exec(ctx, tx, `
		INSERT INTO texts (id, customer_id, attempts, sent_at) VALUES ($1, $2, $3, $4)
		ON CONFLICT (id) DO UPDATE SET attempts = texts.attempts + excluded.attempts`, text.Key, text.Customer, n, db.Millis(s.now()))
	if err != nil {
		return err
	}
	return db.Exec(ctx, tx, `
		INSERT INTO text_usage (slot, texts, segments) VALUES ($1, $2, $3)
		ON CONFLICT (slot) DO UPDATE SET texts = text_usage.texts + excluded.texts, segments = text_usage.segments + excluded.segments`,
		db.Millis(s.now().Truncate(byMinute.step)), n, n*text.Segments)
}

// NoteAccepted keeps the provider's id of a text, so that it is not sent again.
func (s Texts) NoteAccepted(ctx context.Context, text Text, messageID string) error {
	return db.Exec(ctx, s.db.Writer, `UPDATE texts SET message_id = $2 WHERE id = $1`, text.Key, messageID)
}

// SetOptedOut records that a customer wants no texts, or wants them again.
func (s Texts) SetOptedOut(ctx context.Context, id payment.CustomerID, optedOut bool) error {
	statement, action := `DELETE FROM text_opt_outs WHERE customer_id = $1`, "texts.resumed"
	if optedOut {
		statement, action = `INSERT INTO text_opt_outs (customer_id) VALUES ($1) ON CONFLICT DO NOTHING`, "texts.stopped"
	}
	return s.db.Transact(ctx, func(tx db.Querier) error {
		changed, err := db.Changed(ctx, tx, statement, id)
		if err != nil || !changed {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: payment.CustomerActor, Action: action, Subject: string(id), Customer: id})
	})
}

// NoteReply returns when a customer's text was first delivered to us. An SMS carries no
// time of its own, so without this a repeated delivery would answer a later question.
func (s Texts) NoteReply(ctx context.Context, id payment.CustomerID, messageID string) (time.Time, error) {
	return db.One(ctx, s.db.Writer, func(at *time.Time) []any { return []any{db.Time(at)} }, `
		INSERT INTO text_replies (id, customer_id, received_at, guess) VALUES ($1, $2, $3, FALSE)
		ON CONFLICT (id) DO UPDATE SET guess = text_replies.guess RETURNING received_at`, messageID, id, db.Millis(s.now()))
}

// TryCode notes whether a reply held a wrong code, and returns how many of its number's other replies did
// in the last 24 hours. One number's replies take turns, so sending many at once gains no extra tries.
func (s Texts) TryCode(ctx context.Context, messageID string, wrong bool) (earlierWrong int, err error) {
	err = s.db.Transact(ctx, func(tx db.Querier) error {
		id, err := db.One(ctx, tx, db.Column[string],
			`SELECT id FROM customers WHERE id = (SELECT customer_id FROM text_replies WHERE id = $1)`+s.db.ForUpdate(), messageID)
		if err != nil {
			return err
		}
		earlierWrong, err = db.One(ctx, tx, db.Column[int], `
			SELECT COUNT(*) FROM text_replies WHERE customer_id = $1 AND guess AND id <> $2 AND received_at > $3`,
			id, messageID, db.Millis(s.now().Add(-textWindow)))
		return errors.Join(err, db.Exec(ctx, tx, `UPDATE text_replies SET guess = $2 WHERE id = $1`, messageID, wrong))
	})
	return earlierWrong, err
}

// TextUsage is the texts of a period.
type TextUsage struct {
	Texts    int            `json:"count"`
	Segments int            `json:"segments"`
	Bill     *payment.Money `json:"bill,omitempty" doc:"At today's price; absent if none is set"`
}

// Texts adds up the texts sent from one time until before another.
func (s Stats) Texts(ctx context.Context, from, until time.Time, prices payment.Prices) (TextUsage, error) {
	usage, err := db.One(ctx, s.db.Reader, func(u *TextUsage) []any { return []any{&u.Texts, &u.Segments} }, `
		SELECT CAST(COALESCE(SUM(texts), 0) AS BIGINT), CAST(COALESCE(SUM(segments), 0) AS BIGINT)
		FROM text_usage WHERE slot >= $1 AND slot < $2`, db.Millis(from), db.Millis(until))
	usage.Bill = prices.TextBill(usage.Segments)
	return usage, err
}
