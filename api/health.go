package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"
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

// apiHealth is drawn from the ledger, which every worker writes to, so it
// costs no operator call and holds when the API runs apart from the workers.
type apiHealth struct {
	Provider    string         `json:"provider"`
	API         payment.Check  `json:"api"`
	Up          bool           `json:"up"`
	Reason      payment.Reason `json:"reason,omitempty" doc:"Why the last call failed, when it is down"`
	Calls       int            `json:"calls" doc:"How many calls this is drawn from"`
	Failures    int            `json:"failures"`
	LatencyMs   int64          `json:"latencyMs" doc:"The median"`
	LastChecked time.Time      `json:"lastChecked"`
}

const (
	// The operator's health is that of the last healthSample payments within healthWindow.
	healthSample = 50
	healthWindow = 10 * time.Minute
	// failuresToDown is how many of an API's latest calls must have failed.
	failuresToDown = 3
)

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

func failing(apis []apiHealth) error {
	var names []string
	for _, api := range apis {
		if !api.Up {
			names = append(names, string(api.API)+" at "+api.Provider)
		}
	}
	if len(names) == 0 {
		return nil
	}
	return errors.New("failing: " + strings.Join(names, ", "))
}

// healthOfAPIs takes the newest evidence first.
func healthOfAPIs(recent []payment.Evidence) []apiHealth {
	type name struct {
		provider string
		check    payment.Check
	}
	calls, lastChecked := map[name][]payment.Answer{}, map[name]time.Time{}
	for _, evidence := range recent {
		for _, answer := range evidence.Answers {
			if answer.Trace.Provider == "" || answer.Trace.Cached || answer.Unknown == payment.Unsupported {
				continue // no call was made
			}
			api := name{answer.Trace.Provider, answer.Check}
			calls[api], lastChecked[api] = append(calls[api], answer), cmp.Or(lastChecked[api], evidence.At)
		}
	}
	var apis []apiHealth
	for api, answers := range calls {
		h := apiHealth{Provider: api.provider, API: api.check, LastChecked: lastChecked[api]}
		h.judge(answers)
		apis = append(apis, h)
	}
	slices.SortFunc(apis, func(a, b apiHealth) int {
		return cmp.Or(cmp.Compare(a.Provider, b.Provider), cmp.Compare(a.API, b.API))
	})
	return apis
}

func (h *apiHealth) judge(newestFirst []payment.Answer) {
	var millis []int64
	for i, answer := range newestFirst {
		if isOutage(answer.Unknown) {
			h.Failures++
		} else if i < failuresToDown {
			h.Up = true
		}
		if answer.Unknown != payment.BreakerOpen {
			millis = append(millis, answer.Trace.Millis)
		}
	}
	if h.Calls = len(newestFirst); !h.Up {
		h.Reason = newestFirst[0].Unknown
	}
	if slices.Sort(millis); len(millis) > 0 {
		h.LatencyMs = millis[len(millis)/2]
	}
}

// isOutage leaves out the reasons that concern one number.
func isOutage(reason payment.Reason) bool {
	return slices.Contains([]payment.Reason{
		payment.Timeout, payment.Unavailable, payment.BreakerOpen, payment.Quota, payment.Refused, payment.Malformed,
	}, reason)
}
