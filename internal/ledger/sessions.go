package ledger

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"simshield/internal/ledger/db"
)

// Session is a member of staff who is signed in.
type Session struct {
	Name string
	// It has a Role, or else the hash of the key that gives it one.
	Role, KeyHash string
	Until         time.Time
}

// BeginSession stores a session, audits it, and returns the token that names it.
func (l *Ledger) BeginSession(ctx context.Context, s Session) (string, error) {
	token := rand.Text()
	return token, l.db.Transact(ctx, func(tx db.Querier) error {
		return errors.Join(
			db.Exec(ctx, tx, `INSERT INTO sessions (token_hash, name, role, key_hash, expires_at) VALUES ($1, $2, $3, $4, $5)`,
				l.Hash("session", token), s.Name, s.Role, s.KeyHash, db.Millis(s.Until)),
			l.audit(ctx, tx, AuditEntry{Actor: s.Name, Action: "staff.signed_in", Subject: s.Role}))
	})
}

// Session reads one that has not ended, or returns ErrNotFound.
func (l *Ledger) Session(ctx context.Context, token string) (Session, error) {
	return db.One(ctx, l.db.Reader, func(s *Session) []any { return []any{&s.Name, &s.Role, &s.KeyHash, db.Time(&s.Until)} },
		`SELECT name, role, key_hash, expires_at FROM sessions WHERE token_hash = $1 AND expires_at > $2`, l.Hash("session", token), db.Millis(l.now()))
}

// EndSession ends one in every process, and audits that, if there is one.
func (l *Ledger) EndSession(ctx context.Context, token string) error {
	return l.db.Transact(ctx, func(tx db.Querier) error {
		names, err := db.All(ctx, tx, db.Column[string], `DELETE FROM sessions WHERE token_hash = $1 RETURNING name`, l.Hash("session", token))
		if len(names) == 0 {
			return err
		}
		return l.audit(ctx, tx, AuditEntry{Actor: names[0], Action: "staff.signed_out"})
	})
}
