package health

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"simshield/internal/ledger"
)

// recordEvery bounds the ledger's writes, however many calls are made.
const recordEvery = 250 * time.Millisecond

// Recorder keeps in the ledger how one process's calls to a service went, so
// that the API can report a failure that only a worker or the bot has seen.
type Recorder struct {
	ledger  *ledger.Ledger
	service string
	log     *slog.Logger

	mu   sync.Mutex
	news map[string]news // by job
}

// news is what has happened to a job since it was last recorded.
type news struct {
	succeeded bool
	// failures are those after any success.
	failures int
	reason   string
}

// NewRecorder makes a recorder, which writes nothing until it is Run.
func NewRecorder(l *ledger.Ledger, service string, log *slog.Logger) *Recorder {
	return &Recorder{ledger: l, service: service, log: log, news: map[string]news{}}
}

// Note takes the outcome of one attempt at a job, and never waits for the
// ledger. The error is shown to staff, so it must hold nothing secret or personal.
func (r *Recorder) Note(job string, err error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if err == nil {
		r.news[job] = news{succeeded: true}
		return
	}
	n := r.news[job]
	n.failures, n.reason = n.failures+1, err.Error()
	r.news[job] = n
}

// Run records what is noted until ctx ends, and returns nil.
func (r *Recorder) Run(ctx context.Context) error {
	for tick := time.Tick(recordEvery); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-tick:
		}
		for job, n := range r.take() {
			if err := r.record(ctx, job, n); err != nil && ctx.Err() == nil {
				r.log.Warn("A service's health was not recorded", "service", r.service, "error", err)
			}
		}
	}
}

func (r *Recorder) take() map[string]news {
	r.mu.Lock()
	defer r.mu.Unlock()
	taken := r.news
	r.news = map[string]news{}
	return taken
}

func (r *Recorder) record(ctx context.Context, job string, n news) error {
	if n.succeeded {
		if err := r.ledger.Failures.Reset(ctx, r.service, job); err != nil || n.failures == 0 {
			return err
		}
	}
	return r.ledger.Failures.Add(ctx, ledger.FailureRun{Service: r.service, Job: job, Failures: n.failures, Reason: n.reason})
}
