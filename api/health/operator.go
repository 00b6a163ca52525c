package health

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"simshield/internal/payment"
)

// APIHealth is drawn from the ledger, which every worker writes to, so it
// costs no operator call and holds when the API runs apart from the workers.
type APIHealth struct {
	Provider     string         `json:"provider"`
	API          payment.Check  `json:"api"`
	Up           bool           `json:"up"`
	Reason       payment.Reason `json:"reason,omitempty" doc:"Why the last call failed, when it is down"`
	Calls        int            `json:"calls" doc:"How many calls this is drawn from"`
	Failures     int            `json:"failures"`
	LatencyMs    int64          `json:"latencyMs" doc:"The median"`
	LatencyP95Ms int64          `json:"latencyP95Ms" doc:"The 95th percentile"`
	LastChecked  time.Time      `json:"lastChecked"`
}

const (
	// The operator's health is that of the last healthSample payments within healthWindow.
	healthSample = 50
	healthWindow = 10 * time.Minute
	// failuresToDown is how many of an API's latest calls must have failed.
	failuresToDown = 3
	// numbersToDown is how many numbers an API must have rejected since it last answered.
	numbersToDown = 5
)

func failing(apis []APIHealth) error {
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

// OfAPIs says how each API has been answering. It takes the newest evidence first.
func OfAPIs(recent []payment.Evidence) []APIHealth {
	type name struct {
		provider string
		check    payment.Check
	}
	calls, lastChecked := map[name][]payment.Answer{}, map[name]time.Time{}
	for _, evidence := range recent {
		for _, answer := range evidence.Answers {
			if answer.Trace.Provider == "" || answer.Trace.Cached || (answer.Unknown == payment.Unsupported && answer.Trace.Rejected == "") {
				continue // no call was made
			}
			api := name{answer.Trace.Provider, answer.Check}
			calls[api], lastChecked[api] = append(calls[api], answer), cmp.Or(lastChecked[api], evidence.At)
		}
	}
	var apis []APIHealth
	for api, answers := range calls {
		h := APIHealth{Provider: api.provider, API: api.check, LastChecked: lastChecked[api]}
		h.judge(answers)
		apis = append(apis, h)
	}
	slices.SortFunc(apis, func(a, b APIHealth) int {
		return cmp.Or(cmp.Compare(a.Provider, b.Provider), cmp.Compare(a.API, b.API))
	})
	return apis
}

func (h *APIHealth) judge(newestFirst []payment.Answer) {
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
	if calls, numbers := latestRejections(newestFirst); numbers >= numbersToDown {
		h.Up, h.Failures = false, h.Failures+calls
	}
	h.Calls = len(newestFirst)
	if !h.Up {
		h.Reason = newestFirst[0].Unknown
	}
	slices.Sort(millis)
	if len(millis) > 0 {
		h.LatencyMs, h.LatencyP95Ms = millis[len(millis)/2], millis[len(millis)*95/100]
	}
}

// latestRejections counts the rejections since the last answer that could be read. Those of a single
// number do not show that the API is failing, however many there are.
func latestRejections(newestFirst []payment.Answer) (calls, numbers int) {
	rejected := map[string]bool{}
	for _, answer := range newestFirst {
		if answer.Unknown == "" || answer.Unknown == payment.Inconclusive {
			break
		}
		if number := answer.Trace.Rejected; number != "" {
			calls, rejected[number] = calls+1, true
		}
	}
	return calls, len(rejected)
}

// isOutage leaves out the reasons that concern one number.
func isOutage(reason payment.Reason) bool {
	return slices.Contains([]payment.Reason{
		payment.Timeout, payment.Unavailable, payment.BreakerOpen, payment.Quota, payment.BudgetSpent, payment.Refused, payment.Malformed,
	}, reason)
}
