package ledger

import (
	"context"
	"crypto/rand"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// BeginTrip makes the state with which a phone goes to the operator, for a
// payment or an account check. It voids the subject's earlier one.
func (l *Ledger) BeginTrip(ctx context.Context, subject string, customer payment.CustomerID) (state string, err error) {
	state = rand.Text()
	return state, db.Exec(ctx, l.db.Writer, `
		INSERT INTO trips (subject, customer_id, state_hash, began_at) VALUES ($1, $2, $3, $4)
		ON CONFLICT (subject) DO UPDATE SET state_hash = excluded.state_hash, began_at = excluded.began_at`,
		subject, customer, l.Hash("trip", state), db.Millis(l.now()))
}

// EndTrip uses a state up, and returns its subject. Any other state is ErrNotFound.
func (l *Ledger) EndTrip(ctx context.Context, state string) (subject string, err error) {
	return db.One(ctx, l.db.Writer, db.Column[string], `DELETE FROM trips WHERE state_hash = $1 RETURNING subject`, l.Hash("trip", state))
}

// LinkToken is the unguessable part of a subject's number-check link. It is
// derived, so it is stored nowhere.
func (l *Ledger) LinkToken(subject string) string { return subject + "-" + l.Hash("link", subject) }

// RecordNumberCheck keeps a number check's answer with its payment.
func (l *Ledger) RecordNumberCheck(ctx context.Context, id payment.ID, answer payment.Answer) error {
	return db.Exec(ctx, l.db.Writer, `UPDATE payments SET number_check = $2 WHERE id = $1`, id, db.JSON(answer))
}
