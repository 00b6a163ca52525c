package ledger

import (
	"context"
	"strings"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Appeals holds the appeals against denials.
type Appeals struct{ *store }

type appealRow struct {
	payment.Appeal
	note payment.Sealed
}

func appeals(ctx context.Context, q db.Querier, rest string, args ...any) ([]payment.Appeal, error) {
	rows, err := db.All(ctx, q, func(r *appealRow) []any {
		return []any{&r.ID, &r.Payment, &r.Caller, db.Time(&r.OpenedAt), db.Time(&r.ExpiresAt), db.Time(&r.EndedAt), db.JSON(&r.Review), &r.note}
	}, `SELECT id, payment_id, merchant, opened_at, expires_at, ended_at, review, sealed_note FROM appeals `+rest, args...)
	found := make([]payment.Appeal, len(rows))
	for i, row := range rows {
		if row.Review != nil {
			row.Review.Note = row.note
		}
		found[i] = row.Appeal
	}
	return found, err
}

// Open appeals a denied payment. A payment has one appeal ever; asking again returns it.
func (s Appeals) Open(ctx context.Context, p payment.Payment) (payment.Appeal, error) {
	id, now := "apl_"+strings.TrimPrefix(string(p.Purchase.ID), "pay_"), s.now()
	if err := db.Exec(ctx, s.db.Writer, `
		INSERT INTO appeals (id, payment_id, merchant, opened_at, expires_at) VALUES ($1, $2, $3, $4, $5) ON CONFLICT DO NOTHING`,
		id, p.Purchase.ID, p.Purchase.Caller, db.Millis(now), db.Millis(now.Add(payment.AppealLifetime))); err != nil {
		return payment.Appeal{}, err
	}
	s.db.Announce(ctx, string(p.Purchase.ID))
	return s.Get(ctx, id)
}

// Get reads an appeal by its own id or its payment's. One that is overdue
// reads as ended, for good.
func (s Appeals) Get(ctx context.Context, id string) (payment.Appeal, error) {
	appeal, err := db.First(appeals(ctx, s.db.Reader, `WHERE id = $1 OR payment_id = $1`, id))
	if err == nil && appeal.Open() && s.now().Sub(appeal.ExpiresAt) > payment.OverdueAfter {
		return s.End(ctx, appeal.Payment, nil)
	}
	return appeal, err
}

// ListOpen lists the appeals that wait for a reviewer, the most urgent first.
func (s Appeals) ListOpen(ctx context.Context, limit int) ([]payment.Appeal, error) {
	return appeals(ctx, s.db.Reader, `WHERE ended_at = 0 AND expires_at > $1 ORDER BY expires_at LIMIT $2`, db.Millis(s.now()), limit)
}

// End ends a payment's appeal with a review, or with nil when time ran out. The first write wins.
func (s Appeals) End(ctx context.Context, id payment.ID, review *payment.Review) (payment.Appeal, error) {
	_, err := s.amend(ctx, id, func(tx db.Querier, c Change) error {
		p, r, now := c.Payment, c.Record, c.Now
		stored, note := withoutNote(review)
		ended, err := db.Changed(ctx, tx,
			`UPDATE appeals SET ended_at = $2, review = $3, sealed_note = $4 WHERE payment_id = $1 AND ended_at = 0`, id, db.Millis(now),
			db.JSON(stored), note)
		if err != nil || !ended || review == nil {
			return err
		}
		if review.Approved {
			r.Uphold(p, *review, now)
		}
		return s.auditReview(ctx, tx, *p, "appeal", *review)
	})
	if err != nil {
		return payment.Appeal{}, err
	}
	return db.First(appeals(ctx, s.db.Reader, `WHERE payment_id = $1`, id))
}

// withoutNote parts a review from its note, which has a column of its own so that retention can drop it.
func withoutNote(review *payment.Review) (*payment.Review, payment.Sealed) {
	if review == nil {
		return nil, ""
	}
	bare := *review
	bare.Note = ""
	return &bare, review.Note
}
