package ledger

import (
	"context"
	"database/sql"
	"slices"
	"strings"
	"time"

	"github.com/pressly/goose/v3"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// gatherRecords is migration 7: it turns what format 1 kept in four tables, and
// in the payments themselves, into each customer's record. It names its own
// columns, so that later migrations cannot change what it reads.
func (s *store) gatherRecords() *goose.Migration {
	return goose.NewGoMigration(7, &goose.GoFunc{RunTx: func(ctx context.Context, tx *sql.Tx) error {
		for after := payment.CustomerID(""); ; {
			ids, err := db.All(ctx, tx, db.Column[payment.CustomerID], `SELECT id FROM customers WHERE id > $1 ORDER BY id LIMIT $2`, after, batch)
			if err != nil || len(ids) == 0 {
				return err
			}
			for _, after = range ids {
				old := format1{ctx: ctx, tx: tx, now: s.Now(), storedRecord: storedRecord{id: after, text: "{}"}}
				for _, step := range []func() error{old.readPayments, old.readSwaps, old.readClearances, old.readPasses, old.readBlock} {
					if err := step(); err != nil {
						return err
					}
				}
				if err := old.save(ctx, tx, old.now); err != nil {
					return err
				}
			}
		}
	}}, nil)
}

// format1 gathers one customer's record.
type format1 struct {
	storedRecord
	ctx context.Context
	tx  *sql.Tx
	now time.Time
	// reviews holds each merchant's approving reviews, oldest first.
	reviews map[string][]oldReview
}

type oldReview struct {
	payment.Payment
	atTill bool
}

func (f *format1) readPayments() error {
	type row struct {
		payment.Payment
		label  payment.Label
		appeal *payment.Review
	}
	rows, err := db.All(f.ctx, f.tx, func(r *row) []any {
		return []any{
			db.JSON(&r.Purchase), db.JSON(&r.Outcome), db.JSON(&r.Assessment), db.JSON(&r.Evidence),
			&r.label.Fraud, db.Time(&r.label.At), &r.label.Source, db.Time(&r.DisownedAt), db.JSON(&r.appeal),
		}
	}, `SELECT purchase, outcome, assessment, evidence, fraud, labelled_at, label_source, disowned_at,
			COALESCE((SELECT review FROM appeals WHERE payment_id = p.id), 'null')
		FROM payments p WHERE customer_id = $1 ORDER BY arrived_at`, f.id)
	f.reviews = map[string][]oldReview{}
	for _, r := range rows {
		r.Label = &r.label
		if r.Outcome != nil && r.Outcome.Review != nil && r.Outcome.Review.Approved {
			f.reviews[r.Purchase.Caller] = append(f.reviews[r.Purchase.Caller], oldReview{r.Payment, r.Outcome.Review.AtTill})
		} else if r.appeal != nil && r.appeal.Approved {
			f.reviews[r.Purchase.Caller] = append(f.reviews[r.Purchase.Caller], oldReview{Payment: r.Payment})
		}
		f.Restore(r.Payment)
	}
	return err
}

func (f *format1) readSwaps() error {
	type row struct {
		kind payment.Check
		payment.Swap
	}
	rows, err := db.All(f.ctx, f.tx, func(r *row) []any { return []any{&r.kind, db.Time(&r.ChangedAt), db.Time(&r.UndatedAt)} },
		`SELECT kind, changed_at, undated_at FROM swaps WHERE customer_id = $1 AND changed_at + undated_at > 0`, f.id)
	if err != nil || len(rows) == 0 {
		return err
	}
	// A chat that was linked after a number was found recycled may have linked itself, so only an invitation ends that.
	invitedAt, err := db.All(f.ctx, f.tx, func(t *time.Time) []any { return []any{db.Time(t)} },
		`SELECT at FROM audit WHERE subject = $1 AND action = 'customer.invited' AND EXISTS (SELECT 1 FROM links WHERE customer_id = $1 AND linked_at >= at)`,
		f.id)
	f.Swaps = map[payment.Check]payment.Swap{}
	for _, r := range rows {
		if r.kind != payment.NumberRecycling {
			f.Swaps[r.kind] = r.Swap
			continue
		}
		f.RecycledAfter, f.RecycledAt = r.UndatedAt, r.UndatedAt
		for _, at := range invitedAt {
			f.Enrolled(at, at)
		}
	}
	return err
}

// readClearances gives each to the latest review at its merchant that was shown
// such a swap, and drops it if there is none or that sale turned out to be fraud.
func (f *format1) readClearances() error {
	rows, err := db.All(f.ctx, f.tx, func(c *customer.Clearance) []any { return []any{&c.Kind, &c.Caller, db.Time(&c.At)} },
		`SELECT kind, merchant, dated_before FROM clearances WHERE customer_id = $1 ORDER BY kind, merchant`, f.id)
	for _, c := range rows {
		for _, review := range slices.Backward(f.reviews[c.Caller]) {
			if c.Kind == payment.NumberRecycling || review.Fraud() || !slices.Contains(review.Assessment.Swapped, c.Kind) {
				continue
			}
			c.Sale, c.AtTill, c.Swap = review.Purchase.ID, review.atTill, customer.Shown(review.Evidence, c.Kind)
			f.Clearances = append(f.Clearances, c)
			break
		}
	}
	return err
}

func (f *format1) readPasses() error {
	rows, err := db.All(f.ctx, f.tx, func(p *customer.Pass) []any {
		return []any{&p.ID, &p.Shop.Caller, &p.Amount.Minor, &p.Amount.Currency, db.JSON(&p.Covers), &p.FromStaff, db.Time(&p.Until), &p.Ended}
	}, `SELECT id, merchant, amount_minor, currency, covers, from_staff, expires_at, spent_on <> '' FROM passes WHERE customer_id = $1 ORDER BY expires_at`, f.id)
	for _, pass := range rows {
		sale, _, _ := strings.Cut(pass.ID, "/")
		pass.Sale = payment.ID(sale)
		f.Implicit.Passes = append(f.Implicit.Passes, pass)
	}
	return err
}

func (f *format1) readBlock() error {
	rows, err := db.All(f.ctx, f.tx, func(b *customer.Block) []any { return []any{&b.By, &b.Reason, db.Time(&b.At), db.Time(&b.Until)} },
		`SELECT blocked_by, sealed_reason, blocked_at, expires_at FROM blocks WHERE customer_id = $1`, f.id)
	if len(rows) > 0 {
		f.Block = &rows[0]
	}
	return err
}
