package api

import (
	"context"
	"net/http"
	"sync"
	"time"

	"simshield/internal/payment"
)

type healthStatus string

const (
	healthy  healthStatus = "ok"
	degraded healthStatus = "degraded"
	down     healthStatus = "down"
)

type health struct {
	Status healthStatus `json:"status" enum:"ok,degraded,down"`
	Mode   payment.Mode `json:"mode" enum:"sandbox,live"`
	// The rest is for an ops key.
	Parts []partHealth `json:"parts,omitempty"`
	APIs  []apiHealth  `json:"apis,omitempty" doc:"The operator APIs that recent payments have asked"`
}

type partHealth struct {
	Name   string `json:"name"`
	Up     bool   `json:"up"`
	Detail string `json:"detail,omitempty"`
}

// healthCache keeps a route that needs no key from loading the ledger and Temporal.
type healthCache struct {
	sync.Mutex
	report health
	until  time.Time
}

func (s *Server) getHealth(c call, _ none) (health, error) {
	report := s.currentHealth(c)
	if !c.caller.is(staff) {
		report = health{Status: report.Status, Mode: report.Mode}
	}
	if report.Status == down {
		c.gin.Header("Retry-After", "1")
		c.gin.Status(http.StatusServiceUnavailable)
	}
	return report, nil
}

func (s *Server) currentHealth(ctx context.Context) health {
	s.health.Lock()
	defer s.health.Unlock()
	if time.Now().After(s.health.until) {
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
		defer cancel()
		s.health.report, s.health.until = s.probe(ctx), time.Now().Add(100*time.Millisecond)
	}
	return s.health.report
}

func (s *Server) probe(ctx context.Context) health {
	report := health{Status: healthy, Mode: s.Config.Mode}
	report.add("ledger", s.Ledger.Ping(ctx), down)
	report.add("temporal", s.Workflows.Ready(ctx), down)
	if recent, err := s.Ledger.RecentEvidence(ctx, time.Now().Add(-healthWindow), healthSample); err == nil {
		report.APIs = healthOfAPIs(recent)
		report.add("operator", failing(report.APIs), degraded)
	}
	if s.Redis != nil { // last, as it may hang for the rest of the time
		report.add("redis", s.Redis.Ping(ctx), degraded)
	}
	return report
}

// add records a part, and what the whole is without it.
func (h *health) add(name string, err error, without healthStatus) {
	part := partHealth{Name: name, Up: err == nil}
	if err != nil {
		part.Detail = err.Error()
		if h.Status != down {
			h.Status = without
		}
	}
	h.Parts = append(h.Parts, part)
}
