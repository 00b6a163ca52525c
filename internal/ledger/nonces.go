package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
)

// Nonces holds the nonces of signed requests, so that none is used twice.
type Nonces struct{ *store }

// Spend reports whether a merchant's nonce is new. It is refused, by every process, until it expires.
func (s Nonces) Spend(ctx context.Context, merchant, nonce string, expires time.Time) (bool, error) {
	return db.Changed(ctx, s.db.Writer, `INSERT INTO nonces (nonce_hash, expires_at) VALUES ($1, $2) ON CONFLICT DO NOTHING`,
		s.Hash("nonce", merchant, nonce), db.Millis(expires))
}
