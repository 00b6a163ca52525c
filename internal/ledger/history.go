package ledger

import (
	"context"
	"iter"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// historyPage is how many payments History holds in memory at once.
const historyPage = 500

const historyRest = `WHERE (arrived_at, id) > ($1, $2) AND arrived_at < $3 ORDER BY arrived_at, id LIMIT $4`

// History yields the payments that arrived from one time until before another,
// oldest first. Each page is its own short query, so a long read holds nothing
// that a running server would wait for.
func (l *Ledger) History(ctx context.Context, from, until time.Time) iter.Seq2[payment.Payment, error] {
	return func(yield func(payment.Payment, error) bool) {
		afterTime, afterID := db.Millis(from), payment.ID("")
		for {
			page, err := payments(ctx, l.db.Reader, historyRest, afterTime, afterID, db.Millis(until), historyPage)
			if err != nil {
				yield(payment.Payment{}, err)
				return
			}
			for _, p := range page {
				if !yield(p, nil) {
					return
				}
				afterTime, afterID = db.Millis(p.Purchase.ArrivedAt), p.Purchase.ID
			}
			if len(page) < historyPage {
				return
			}
		}
	}
}

// HistoryLength counts what History would yield.
func (l *Ledger) HistoryLength(ctx context.Context, from, until time.Time) (int, error) {
	return db.One(ctx, l.db.Reader, db.Column[int], `SELECT COUNT(*) FROM payments WHERE arrived_at >= $1 AND arrived_at < $2`, db.Millis(from), db.Millis(until))
}

// Transaction finds a sale by its merchant's own id for it, or returns ErrNotFound.
func (l *Ledger) Transaction(ctx context.Context, merchant, transactionID string) (payment.Payment, error) {
	return l.Payment(ctx, l.paymentID(Admission{Purchase: payment.Purchase{Merchant: merchant, TransactionID: transactionID}}))
}
