package ledger

import (
	"context"
	"strconv"
	"time"

	"simshield/internal/ledger/db"
)

// probeEvery keeps a route that needs no key from making the database write without end.
const probeEvery = time.Second

// Ping reports whether the database would take a payment. It commits a real write, which a stalled standby holds up.
// A full disk may still take one so small, so a recent failure of that kind counts too.
func (l *Ledger) Ping(ctx context.Context) error {
	if err := l.db.StorageFault(); err != nil {
		return err
	}
	if l.db.Postgres { // it refuses a write that it does not allow even when, as here, the write touches no row
		if err := db.Exec(ctx, l.db.Writer, `UPDATE payments SET id = id WHERE FALSE`); err != nil {
			return db.Refusal(err)
		}
	}
	return db.Refusal(l.db.Transact(ctx, func(tx db.Querier) error {
		return db.Exec(ctx, tx, `
			INSERT INTO stamps (name, value) VALUES ('probed_at', $1)
			ON CONFLICT (name) DO UPDATE SET value = excluded.value WHERE stamps.value <> excluded.value`,
			strconv.FormatInt(time.Now().Truncate(probeEvery).Unix(), 10))
	}))
}

// Durability says what the database does before it confirms a commit.
func (l *Ledger) Durability(ctx context.Context) (db.Durability, error) { return l.db.Durability(ctx) }
