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
	for _, part := range []struct {
		name  string
		check func(context.Context) error
	}{{"ledger", s.Ledger.Ping}, {"temporal", s.Workflows.Ready}} {
		result := partHealth{Name: part.name, Up: true}
		if err := part.check(ctx); err != nil {
			result.Up, result.Detail, report.Status = false, err.Error(), down
		}
		report.Parts = append(report.Parts, result)
	}
	return report
}
