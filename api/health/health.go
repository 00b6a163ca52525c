// Package health says whether a payment can be taken now, and if not, which part has failed.
package health

import (
	"context"
	"sync"
	"time"

	"simshield/internal/ledger"
	"simshield/internal/network/redislink"
	"simshield/internal/payment"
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
	// Redis is nil when there is none.
	Redis *redislink.Redis
	// Services are those that this process has settings for. Any other is reported only while it fails.
	Services []string

	// The last report keeps a route that needs no key from loading the ledger and Temporal.
	mu     sync.Mutex
	report Health
	until  time.Time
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
	report.add("ledger", m.Ledger.Ping(ctx), Down)
	report.add("temporal", m.Workflows.Ready(ctx), Down)
	if recent, err := m.Ledger.Stats.RecentEvidence(ctx, time.Now().Add(-healthWindow), healthSample); err == nil {
		report.APIs = OfAPIs(recent)
		report.add("operator", failing(report.APIs), Degraded)
	}
	if runs, err := m.Ledger.Failures.List(ctx, time.Now().Add(-healthWindow)); err == nil {
		report.addServices(m.Services, runs)
		report.addStandIns(runs)
	}
	if m.Redis != nil { // last, as it may hang for the rest of the time
		report.add("redis", m.Redis.Ping(ctx), Degraded)
	}
	return report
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
