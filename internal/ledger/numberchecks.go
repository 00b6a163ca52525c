package ledger

import (
	"context"
	"crypto/rand"
	"errors"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// NumberChecks holds the state of a phone's way through a number-check link.
type NumberChecks struct{ *store }

// BeginRedirect makes the state with which a phone goes to the operator, for a
// payment or an account check. It voids the subject's earlier one.
func (s NumberChecks) BeginRedirect(ctx context.Context, subject string, customer payment.CustomerID) (state string, err error) {
	state = rand.Text()
	return state, db.Exec(ctx, s.db.Writer, `
		INSERT INTO trips (subject, customer_id, state_hash, began_at) VALUES ($1, $2, $3, $4)
		ON CONFLICT (subject) DO UPDATE SET state_hash = excluded.state_hash, began_at = excluded.began_at`,
		subject, customer, s.Hash("trip", state), db.Millis(s.now()))
}

// EndRedirect uses a state up, and returns its subject. One that was used before, as by a page
// that has been reloaded, is not fresh. Any other state is ErrNotFound.
func (s NumberChecks) EndRedirect(ctx context.Context, state string) (subject string, fresh bool, err error) {
	used := s.Hash("used trip", state)
	subject, err = db.One(ctx, s.db.Writer, db.Column[string], `UPDATE trips SET state_hash = $2 WHERE state_hash = $1 RETURNING subject`,
		s.Hash("trip", state), used)
	if !errors.Is(err, ErrNotFound) {
		return subject, true, err
	}
	subject, err = db.One(ctx, s.db.Reader, db.Column[string], `SELECT subject FROM trips WHERE state_hash = $1`, used)
	return subject, false, err
}

// LinkToken is the unguessable part of a subject's number-check link. It is
// derived, so it is stored nowhere.
func (s NumberChecks) LinkToken(subject string) string {
	return subject + "-" + s.Hash("link", subject)
}

// RecordNumberCheck keeps a number check's answer with its payment.
func (s Payments) RecordNumberCheck(ctx context.Context, id payment.ID, answer payment.Answer) error {
	return db.Exec(ctx, s.db.Writer, `UPDATE payments SET number_check = $2 WHERE id = $1`, id, db.JSON(answer))
}
