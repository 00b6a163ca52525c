package ledger

import (
	"context"
	"slices"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// undatedClearance is how long a review clears a swap that has no date.
const undatedClearance = 24 * time.Hour

// Each term of these queries is a seek, in an index whose condition it repeats word for word.
const recallQuery = `SELECT
	(SELECT linked_at FROM links WHERE customer_id = $1),
	EXISTS (SELECT 1 FROM blocks WHERE customer_id = $1 AND (expires_at = 0 OR expires_at > $3)),
	(SELECT MAX(labelled_at) FROM payments WHERE customer_id = $1 AND merchant = $2 AND fraud),
	(SELECT MAX(disowned_at) FROM payments WHERE customer_id = $1 AND disowned_at > 0),
	COALESCE((SELECT purchase FROM payments WHERE customer_id = $1 AND merchant = $2 AND present AND id <> $4
		ORDER BY arrived_at DESC LIMIT 1), 'null'),
	EXISTS (SELECT 1 FROM swaps WHERE customer_id = $1),
	EXISTS (SELECT 1 FROM passes WHERE customer_id = $1)`

const recentQuery = `
	SELECT ($3 - arrived_at) / 1000 FROM payments WHERE customer_id = $1 AND merchant = $2 AND arrived_at > $4
	ORDER BY arrived_at DESC LIMIT $5`

// Recall gathers what the ledger knows about a purchase's number. Sales and
// labels count only at the merchant they came from, so that none can poison a
// number for the others; the customer's own "no" counts everywhere.
func (l *Ledger) Recall(ctx context.Context, purchase payment.Purchase) (payment.Memory, error) {
	now := l.now()
	var (
		row struct {
			payment.Memory
			labelledAt, disownedAt time.Time
			lastPresence           *payment.Purchase
			hasSwaps, hasPasses    bool
		}
		fields = []any{
			db.Time(&row.LinkedAt), &row.Blocked, db.Time(&row.labelledAt), db.Time(&row.disownedAt),
			db.JSON(&row.lastPresence), &row.hasSwaps, &row.hasPasses,
		}
	)
	_, err := db.One(ctx, l.db.Reader, func(*struct{}) []any { return fields }, recallQuery, purchase.Customer, purchase.Merchant, db.Millis(now), purchase.ID)
	if err != nil {
		return payment.Memory{}, err
	}

	memory := row.Memory
	if memory.FraudAt = row.labelledAt; row.disownedAt.After(memory.FraudAt) {
		memory.FraudAt = row.disownedAt
	}
	if last := row.lastPresence; last != nil {
		memory.LastPresence = &payment.Presence{Shop: last.Shop, At: last.ArrivedAt}
	}
	if memory.Recent, err = l.recentAges(ctx, purchase, now); err != nil {
		return payment.Memory{}, err
	}
	if row.hasSwaps {
		if memory.Swaps, memory.Clearances, err = l.swaps(ctx, purchase.Customer, purchase.Merchant); err != nil {
			return payment.Memory{}, err
		}
	}
	if row.hasPasses {
		memory.Pass, err = l.passFor(ctx, purchase)
	}
	return memory, err
}

// InDoubt says whether a scored payment's phone is in doubt at this moment.
func (l *Ledger) InDoubt(ctx context.Context, p payment.Payment) (bool, error) {
	memory, err := l.Recall(ctx, p.Purchase)
	return risk.InDoubtNow(p, memory, l.now()), err
}

// recentAges counts payments from the moment they are admitted, so that
// simultaneous ones see each other.
func (l *Ledger) recentAges(ctx context.Context, purchase payment.Purchase, now time.Time) ([]int64, error) {
	return db.All(ctx, l.db.Reader, db.Column[int64], recentQuery,
		purchase.Customer, purchase.Merchant, db.Millis(now), db.Millis(now.Add(-24*time.Hour)), risk.MaxBurst+1)
}

func (l *Ledger) swaps(ctx context.Context, customer payment.CustomerID, merchant string) (
	map[payment.Check]payment.Swap, map[payment.Check]payment.Clearance, error,
) {
	type row struct {
		kind payment.Check
		payment.Swap
		payment.Clearance
	}
	rows, err := db.All(ctx, l.db.Reader, func(r *row) []any {
		return []any{&r.kind, db.Time(&r.ChangedAt), db.Time(&r.UndatedAt), db.Time(&r.DatedBefore), db.Time(&r.UndatedUntil)}
	}, `SELECT s.kind, s.changed_at, s.undated_at, c.dated_before, c.undated_until
		FROM swaps s LEFT JOIN clearances c ON c.customer_id = s.customer_id AND c.kind = s.kind AND c.merchant = $2
		WHERE s.customer_id = $1`, customer, merchant)
	swaps, clearances := map[payment.Check]payment.Swap{}, map[payment.Check]payment.Clearance{}
	for _, r := range rows {
		swaps[r.kind] = r.Swap
		if !r.DatedBefore.IsZero() {
			clearances[r.kind] = r.Clearance
		}
	}
	return swaps, clearances, err
}

// Swaps returns the changes remembered for a customer, cleared or not.
func (l *Ledger) Swaps(ctx context.Context, customer payment.CustomerID) (map[payment.Check]payment.Swap, error) {
	swaps, _, err := l.swaps(ctx, customer, "")
	return swaps, err
}

// RememberSwap keeps a change that was seen outside a payment. An event may be
// late, so its date is not taken to explain an undated sighting.
func (l *Ledger) RememberSwap(ctx context.Context, customer payment.CustomerID, kind payment.Check, sighting payment.Swap) error {
	return rememberSwap(ctx, l.db.Writer, customer, kind, sighting, false)
}

// rememberSwap merges in SQL, as sightings can be concurrent. With latest, a
// date is the operator's word on the latest change, as in payment.Swap.With.
func rememberSwap(ctx context.Context, q db.Querier, customer payment.CustomerID, kind payment.Check, sighting payment.Swap, latest bool) error {
	return db.Exec(ctx, q, `
		INSERT INTO swaps (customer_id, kind, changed_at, undated_at) SELECT id, $2, $3, $4 FROM customers WHERE id = $1
		ON CONFLICT (customer_id, kind) DO UPDATE SET
			changed_at = CASE WHEN excluded.changed_at > swaps.changed_at THEN excluded.changed_at ELSE swaps.changed_at END,
			undated_at = CASE WHEN $5 OR excluded.undated_at > swaps.undated_at THEN excluded.undated_at ELSE swaps.undated_at END`,
		customer, kind, db.Millis(sighting.ChangedAt), db.Millis(sighting.UndatedAt), latest)
}

// clearSwaps records that a reviewer vouched for the customer, at one merchant.
func (l *Ledger) clearSwaps(ctx context.Context, tx db.Querier, p payment.Payment) error {
	now := l.now()
	for _, kind := range payment.SwapChecks() {
		// The row makes Recall look for the clearance even if the swap is first seen later.
		if err := db.Exec(ctx, tx, `
			INSERT INTO swaps (customer_id, kind, changed_at, undated_at) SELECT id, $2, 0, 0 FROM customers WHERE id = $1
			ON CONFLICT DO NOTHING`, p.Purchase.Customer, kind); err != nil {
			return err
		}
		// Operators date swaps to the second, so one in the review's own second
		// is cleared only if it was already known. An undated swap is cleared
		// only if the reviewer saw one of its kind.
		var undatedUntil time.Time
		if slices.Contains(p.Assessment.Swapped, kind) {
			undatedUntil = now.Add(undatedClearance)
		}
		if err := db.Exec(ctx, tx, `
			INSERT INTO clearances (customer_id, merchant, kind, dated_before, undated_until)
			SELECT customer_id, $2, kind, CASE WHEN changed_at >= $4 THEN changed_at + 1 ELSE $4 END, $5
			FROM swaps WHERE customer_id = $1 AND kind = $3
			ON CONFLICT (customer_id, merchant, kind) DO UPDATE SET
				dated_before = excluded.dated_before,
				undated_until = CASE WHEN excluded.undated_until > 0 THEN excluded.undated_until ELSE clearances.undated_until END`,
			p.Purchase.Customer, p.Purchase.Merchant, kind, db.Millis(now.Truncate(time.Second)), db.Millis(undatedUntil)); err != nil {
			return err
		}
	}
	return nil
}
