package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"simshield/internal/ledger/db"
)

// Sessions holds the staff who are signed in.
type Sessions struct{ *store }

// Session is a member of staff who is signed in.
type Session struct {
	Name string
	// It has a Role, or else the hash of the key that gives it one.
	Role, KeyHash string
	Until         time.Time
}

// Begin stores a session, audits it, and returns the token that names it.
func (s Sessions) Begin(ctx context.Context, in Session) (string, error) {
	token := rand.Text()
	return token, s.db.Transact(ctx, func(tx db.Querier) error {
		return errors.Join(
			db.Exec(ctx, tx, `INSERT INTO sessions (token_hash, name, role, key_hash, expires_at) VALUES ($1, $2, $3, $4, $5)`,
				s.Hash("session", token), in.Name, in.Role, in.KeyHash, db.Millis(in.Until)),
			s.audit(ctx, tx, AuditEntry{Actor: in.Name, Action: "staff.signed_in", Subject: in.Role}))
	})
}

// Get reads one that has not ended, or returns ErrNotFound.
func (s Sessions) Get(ctx context.Context, token string) (Session, error) {
	return db.One(ctx, s.db.Reader, func(in *Session) []any { return []any{&in.Name, &in.Role, &in.KeyHash, db.Time(&in.Until)} },
		`SELECT name, role, key_hash, expires_at FROM sessions WHERE token_hash = $1 AND expires_at > $2`, s.Hash("session", token),
		db.Millis(s.now()))
}

// End ends one in every process, and audits that, if there is one.
func (s Sessions) End(ctx context.Context, token string) error {
	return s.db.Transact(ctx, func(tx db.Querier) error {
		names, err := db.All(ctx, tx, db.Column[string], `DELETE FROM sessions WHERE token_hash = $1 RETURNING name`, s.Hash("session", token))
		if len(names) == 0 {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: names[0], Action: "staff.signed_out"})
	})
}
