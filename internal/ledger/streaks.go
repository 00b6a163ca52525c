package ledger

import (
	"context"
	"time"

	"simshield/internal/ledger/db"
)

// Streak is the failures in a row of one job at an outside service, in all processes together.
type Streak struct {
	Service, Job string
	Failures     int
	// Reason is that of the last failure. It is stored in clear.
	Reason string
}

// ExtendStreak adds failures to a job's streak.
func (l *Ledger) ExtendStreak(ctx context.Context, s Streak) error {
	return db.Exec(ctx, l.db.Writer, `
		INSERT INTO streaks (service, job, failures, reason, failed_at) VALUES ($1, $2, $3, $4, $5)
		ON CONFLICT (service, job) DO UPDATE SET failures = streaks.failures + excluded.failures, reason = excluded.reason, failed_at = excluded.failed_at`,
		s.Service, s.Job, s.Failures, s.Reason, db.Millis(l.now()))
}

// EndStreak notes that a job has succeeded.
func (l *Ledger) EndStreak(ctx context.Context, service, job string) error {
	return db.Exec(ctx, l.db.Writer, `DELETE FROM streaks WHERE service = $1 AND job = $2`, service, job)
}

// Streaks lists those whose last failure came after a time.
func (l *Ledger) Streaks(ctx context.Context, since time.Time) ([]Streak, error) {
	return db.All(ctx, l.db.Reader, func(s *Streak) []any { return []any{&s.Service, &s.Job, &s.Failures, &s.Reason} },
		`SELECT service, job, failures, reason FROM streaks WHERE failed_at > $1 ORDER BY service, job`, db.Millis(since))
}
