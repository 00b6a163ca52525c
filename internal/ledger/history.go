package ledger

import (
	"context"
	"iter"
	"slices"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// historyPage is how many payments History reads at once.
const historyPage = 500

const historyRest = `WHERE (arrived_at, id) > ($1, $2) AND arrived_at < $3 ORDER BY arrived_at, id LIMIT $4`

// History yields the payments that arrived from one time until before another,
// oldest first. Each page is its own short query, so a long read holds nothing
// that a running server would wait for. The next page is read while this one is used.
func (s Payments) History(ctx context.Context, from, until time.Time) iter.Seq2[payment.Payment, error] {
	type page struct {
		payments []payment.Payment
		err      error
	}
	readAfter := func(arrived time.Time, id payment.ID) <-chan page {
		read := make(chan page, 1)
		go func() {
			found, err := payments(ctx, s.db.Reader, historyRest, db.Millis(arrived), id, db.Millis(until), historyPage)
			read <- page{found, err}
		}()
		return read
	}
	return func(yield func(payment.Payment, error) bool) {
		for next := readAfter(from, ""); next != nil; {
			current := <-next
			if current.err != nil {
				yield(payment.Payment{}, current.err)
				return
			}
			next = nil
			if len(current.payments) == historyPage {
				last := current.payments[historyPage-1].Purchase
				next = readAfter(last.ArrivedAt, last.ID)
			}
			for _, p := range current.payments {
				if !yield(p, nil) {
					return
				}
			}
		}
	}
}

// HistoryLength counts what History would yield.
func (s Payments) HistoryLength(ctx context.Context, from, until time.Time) (int, error) {
	return db.One(ctx, s.db.Reader, db.Column[int],
		`SELECT COUNT(*) FROM payments WHERE arrived_at >= $1 AND arrived_at < $2`, db.Millis(from), db.Millis(until))
}

// PaymentIDs is a payment by its two names: ours, and its merchant's.
type PaymentIDs struct {
	ID                    payment.ID
	Caller, TransactionID string
}

// FindByIDs finds the sales that have one of some values as either name.
func (s Payments) FindByIDs(ctx context.Context, values []string) (found []PaymentIDs, _ error) {
	for group := range slices.Chunk(values, 100) {
		for _, column := range []string{"id", "transaction_id"} {
			sales, err := db.In(ctx, s.db.Reader, func(s *PaymentIDs) []any { return []any{&s.ID, &s.Caller, &s.TransactionID} },
				`SELECT id, merchant, transaction_id FROM payments WHERE `+column+` IN`, group)
			found = append(found, sales...)
			if err != nil {
				return nil, err
			}
		}
	}
	return found, nil
}
