package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
)

// Failures counts each outside service's failures in a row.
type Failures struct{ *store }

// FailureRun is the failures in a row of one job at an outside service, in all processes together.
type FailureRun struct {
	Service, Job string
	Failures     int
	// Reason is that of the last failure. It is stored in clear.
	Reason string
}

// Add adds failures to a job's run of them.
func (s Failures) Add(ctx context.Context, in FailureRun) error {
	return db.Exec(ctx, s.db.Writer, `
		INSERT INTO streaks (service, job, failures, reason, failed_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (service, job) DO UPDATE SET failures = streaks.failures + excluded.failures, reason = excluded.reason, failed_at = excluded.failed_at`,
		in.Service, in.Job, in.Failures, in.Reason, db.Millis(s.now()))
}

// Reset notes that a job has succeeded.
func (s Failures) Reset(ctx context.Context, service, job string) error {
	return db.Exec(ctx, s.db.Writer, `DELETE FROM streaks WHERE service = $1 AND job = $2`, service, job)
}

// List lists those whose last failure came after a time.
func (s Failures) List(ctx context.Context, since time.Time) ([]FailureRun, error) {
	return db.All(ctx, s.db.Reader, func(in *FailureRun) []any { return []any{&in.Service, &in.Job, &in.Failures, &in.Reason} },
		`SELECT service, job, failures, reason FROM streaks WHERE failed_at > $1 ORDER BY service, job`, db.Millis(since))
}
