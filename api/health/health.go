// Package health says whether a payment can be taken now, and if not, which part has failed.
package health

import (
	"context"
	"fmt"
	"sync"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/network/redislink"
	"simshield/internal/payment"
	"simshield/workflows/authorize"
	"simshield/workflows/dispatch"
)

// Status is the health of the whole.
type Status string

// The statuses. Payments are still taken while Degraded.
const (
	OK       Status = "ok"
	Degraded Status = "degraded"
	Down     Status = "down"
)

// Health is a report on the whole, and on each part.
type Health struct {
	Status Status       `json:"status" enum:"ok,degraded,down"`
	Mode   payment.Mode `json:"mode" enum:"sandbox,live"`
	// The rest is for an ops key.
	Parts    []PartHealth `json:"parts,omitempty"`
	APIs     []APIHealth  `json:"apis,omitempty" doc:"The operator APIs that recent payments have asked"`
	StandIns []StandIns   `json:"standIns,omitempty" doc:"The causes for which a processor has lately had the stand-in answer"`
}

// PartHealth is the health of one thing that SimShield depends on.
type PartHealth struct {
	Name   string `json:"name"`
	Up     bool   `json:"up"`
	Detail string `json:"detail,omitempty"`
}

// Monitor probes the parts.
type Monitor struct {
	Mode      payment.Mode
	Ledger    *ledger.Ledger
	Workflows *dispatch.Dispatcher
	// Authorizer says whether sales are answered without Temporal, and MaxBacklog how many may be.
	Authorizer *authorize.Authorizer
	MaxBacklog int
	// Redis is nil when there is none.
	Redis *redislink.Redis
	// Services are those that this process has settings for. Any other is reported only while it fails.
	Services []string

	// The last report keeps a route that needs no key from loading the ledger and Temporal.
	mu     sync.Mutex
	report Health
	until  time.Time
	// wasReady keeps a process that has only just started from looking merely degraded.
	wasReady bool
}

// Report is at most a moment old.
func (m *Monitor) Report(ctx context.Context) Health {
	m.mu.Lock()
	defer m.mu.Unlock()
	if time.Now().After(m.until) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		m.report, m.until = m.probe(ctx), time.Now().Add(100*time.Millisecond)
	}
	return m.report
}

func (m *Monitor) probe(ctx context.Context) Health {
	report := Health{Status: OK, Mode: m.Mode}
	// The ledger is read first, as Temporal and Redis may each hang for the rest of the time.
	report.add("ledger", m.Ledger.Ping(ctx), Down)
	recent, evidenceErr := m.Ledger.Stats.RecentEvidence(ctx, time.Now().Add(-healthWindow), healthSample)
	runs, runsErr := m.Ledger.Failures.List(ctx, time.Now().Add(-healthWindow))
	backlog, backlogErr := m.Ledger.Events.Backlog(ctx)
	withoutTemporal := Down
	if m.wasReady && m.Authorizer.AnswersWithoutTemporal(ctx) { // a load balancer must then keep sending
		withoutTemporal = Degraded
	}
	temporalErr := m.Workflows.Ready(ctx)
	m.wasReady = m.wasReady || temporalErr == nil
	report.add("temporal", temporalErr, withoutTemporal)
	if backlogErr == nil && backlog.Payments > 0 {
		report.add("backlog", m.behind(backlog), Degraded)
	}
	if evidenceErr == nil {
		report.APIs = OfAPIs(recent)
		report.add("operator", failing(report.APIs), Degraded)
	}
	if runsErr == nil {
		report.addServices(m.Services, runs)
		report.addStandIns(runs)
	}
	if m.Redis != nil {
		report.add("redis", m.Redis.Ping(ctx), Degraded)
	}
	return report
}

// behind fails for a backlog that is full, or that has kept a sale's webhook waiting for over a minute.
func (m *Monitor) behind(backlog ledger.Backlog) error {
	if backlog.Payments < m.MaxBacklog && backlog.Wait < time.Minute {
		return nil
	}
	return fmt.Errorf("%d answered sales wait for their workflows, the oldest for %s; SIMSHIELD_MAX_BACKLOG is %d",
		backlog.Payments, backlog.Wait.Round(time.Second), m.MaxBacklog)
}

// add records a part's health, and the overall status that follows if the part is down.
func (h *Health) add(name string, err error, without Status) {
	part := PartHealth{Name: name, Up: err == nil}
	if err != nil {
		part.Detail = err.Error()
		if h.Status != Down {
			h.Status = without
		}
	}
	h.Parts = append(h.Parts, part)
}
