package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
)

// SpendNonce reports whether a merchant's nonce is new. It is refused, by every process, until it expires.
func (l *Ledger) SpendNonce(ctx context.Context, merchant, nonce string, expires time.Time) (bool, error) {
	return db.Changed(ctx, l.db.Writer, `INSERT INTO nonces (nonce_hash, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
		l.Hash("nonce", merchant, nonce), db.Millis(expires))
}
