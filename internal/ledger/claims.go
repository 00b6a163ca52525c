package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
)

// Claims holds who has taken each review, appeal and alert. A claim only tells the others: it stops nobody from deciding.
type Claims struct{ *store }

// claimLifetime frees a case whose holder has gone home.
const claimLifetime = time.Hour

// Take gives a case to someone, unless another has it and this is no take-over. It returns who has it now.
func (s Claims) Take(ctx context.Context, subject, actor string, takeOver bool) (holder string, err error) {
	defer s.db.Announce(ctx, subject)
	err = s.db.Transact(ctx, func(tx db.Querier) error {
		taken, err := db.Changed(ctx, tx, `
			INSERT INTO claims (subject, holder, taken_at) VALUES ($1, $2, $3)
			ON CONFLICT (subject) DO UPDATE SET holder = excluded.holder, taken_at = excluded.taken_at
			WHERE $4 OR claims.holder = excluded.holder OR claims.taken_at < $5`,
			subject, actor, db.Millis(s.now()), takeOver, db.Millis(s.now().Add(-claimLifetime)))
		if err != nil {
			return err
		}
		holder, err = db.One(ctx, tx, db.Column[string], `SELECT holder FROM claims WHERE subject = $1`, subject)
		if err != nil || !taken {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: actor, Action: "case.taken", Subject: subject})
	})
	return holder, err
}

// Release gives a case back, if the actor has it.
func (s Claims) Release(ctx context.Context, subject, actor string) error {
	defer s.db.Announce(ctx, subject)
	return s.db.Transact(ctx, func(tx db.Querier) error {
		released, err := db.Changed(ctx, tx, `DELETE FROM claims WHERE subject = $1 AND holder = $2`, subject, actor)
		if err != nil || !released {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: actor, Action: "case.released", Subject: subject})
	})
}

// Holders says who has each case that is taken.
func (s Claims) Holders(ctx context.Context) (map[string]string, error) {
	rows, err := db.All(ctx, s.db.Reader, func(r *[2]string) []any { return []any{&r[0], &r[1]} },
		`SELECT subject, holder FROM claims WHERE taken_at >= $1`, db.Millis(s.now().Add(-claimLifetime)))
	holders := map[string]string{}
	for _, row := range rows {
		holders[row[0]] = row[1]
	}
	return holders, err
}
