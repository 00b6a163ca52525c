// Package operator simulates a mobile operator that speaks the dialect of each
// provider with a built-in profile. A number's range decides its answers, and
// controls under /sandbox/operator/ change them while it runs.
package operator

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"sync"
	"time"

	"simshield/internal/payment"
)

const (
	maxBodyBytes = 64 << 10
	// longestHang frees a hanging call whose client never gives up.
	longestHang = time.Minute
)

// Options sets how a Simulator starts.
type Options struct {
	// Latency is how long every call takes.
	Latency time.Duration
	// Callbacks, if set, is the client that delivers events.
	Callbacks *http.Client
}

// Simulator serves the operator's paths at the root, and its controls under
// /sandbox/operator/. It starts no goroutine, so it needs no closing.
type Simulator struct {
	mux       *http.ServeMux
	callbacks *http.Client

	mu    sync.Mutex
	apis  map[payment.Check]*apiState
	lines lines
	// tokens are the access tokens given out, codes the unspent authorization codes, and requests the open backchannel requests.
	tokens, codes, requests generations[string, grant]
	subscriptions           subscriptions
}

// apiState is how one API behaves for every number, and how often it was called.
type apiState struct {
	name    payment.Check
	latency time.Duration
	down    bool
	calls   int
}

// New returns a simulator with every API up.
func New(opts Options) *Simulator {
	s := &Simulator{mux: http.NewServeMux(), callbacks: cmp.Or(opts.Callbacks, newCallbackClient()), apis: map[payment.Check]*apiState{}}
	s.apis[backchannel] = &apiState{name: backchannel, latency: opts.Latency}
	for _, d := range dialects() {
		for _, api := range d.apis {
			s.apis[api.check] = &apiState{name: api.check, latency: opts.Latency}
		}
		s.serve(d)
	}
	s.routeNumberCheck()
	s.routeSubscriptions(opts.Latency)
	s.routeControls()
	return s
}

// handle serves an operation to the callers that a gate lets in.
func (s *Simulator) handle(pattern string, admit gate, operation func(*http.Request, caller) response) {
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("X-Correlator", r.Header.Get("X-Correlator"))
		if who, refusal := admit(r); refusal != nil {
			refusal.write(w)
		} else {
			operation(r, who).write(w)
		}
	})
}

// ServeHTTP implements http.Handler.
func (s *Simulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	s.mux.ServeHTTP(w, r)
}

func (s *Simulator) call(d dialect, api api, r *http.Request, who caller) response {
	req, refusal := readRequest(r, api, who)
	if refusal != nil {
		return *refusal
	}
	return s.answer(d, api, r, req)
}

// answer plays a number's scenario, and any outage, for a request that has been read.
func (s *Simulator) answer(d dialect, api api, r *http.Request, req request) response {
	arrived := time.Now()
	state, called, nth := s.admit(api.check, req)
	pause(r.Context(), state.latency, nil)
	switch {
	case state.down, called.failsOnce && nth%2 == 1, called.swapChecksFail && isSwapCheck(api.check):
		return failure(http.StatusServiceUnavailable)
	case !called.isWith(d):
		return problem(http.StatusNotFound, "IDENTIFIER_NOT_FOUND", "The number is not this operator's.")
	case called.status != 0:
		return failure(called.status)
	case called.hangs:
		pause(r.Context(), longestHang, nil)
		return failure(http.StatusGatewayTimeout)
	}
	if api.check == payment.LocationRetrieval && d.has(payment.LocationVerification) {
		called.whereabouts = s.awaitWhereabouts(r.Context(), req.phone, arrived)
	}
	// Only now, so that a call that failed can be made again with the same code.
	if code := r.URL.Query().Get("code"); code != "" {
		req.caller.grant = s.redeem(code)
		if req.caller.grant == nil {
			return invalid("The code is unknown, expired or spent.")
		}
	}
	return api.answer(called, req)
}

func isSwapCheck(check payment.Check) bool {
	return slices.Contains([]payment.Check{payment.SIMSwap, payment.SIMSwapDate, payment.DeviceSwap, payment.DeviceSwapDate}, check)
}

// admit counts a call, and gives what it is answered from: the state of the API
// and of the number, and its place among that number's calls to that API.
func (s *Simulator) admit(check payment.Check, req request) (state apiState, called subscriber, nth int) {
	s.mu.Lock()
	defer s.mu.Unlock()
	line := s.lines.get(req.phone)
	s.apis[check].calls++
	line.calls[check]++
	if center, ok := req.Area.center(); ok {
		line.place(center)
	}
	return *s.apis[check], line.subscriber, line.calls[check]
}

// pause waits for the duration, unless the caller leaves or wake closes first.
func pause(ctx context.Context, duration time.Duration, wake <-chan struct{}) {
	if duration <= 0 {
		return
	}
	select {
	case <-time.After(duration):
	case <-wake:
	case <-ctx.Done():
	}
}

// object is a JSON body.
type object map[string]any

type response struct {
	status int
	body   any
}

func (r response) write(w http.ResponseWriter) {
	if r.body == nil {
		w.WriteHeader(r.status)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(r.status)
	// The only failure is a caller that has left.
	_ = json.NewEncoder(w).Encode(r.body)
}

func success(body any) response { return response{http.StatusOK, body} }

// problem is CAMARA's error body.
func problem(status int, code, message string) response {
	return response{status, object{"status": status, "code": code, "message": message}}
}

func invalid(message string) response {
	return problem(http.StatusBadRequest, "INVALID_ARGUMENT", message)
}

func failure(status int) response {
	codes := map[int]string{
		http.StatusBadRequest:          "INVALID_ARGUMENT",
		http.StatusNotFound:            "IDENTIFIER_NOT_FOUND",
		http.StatusUnprocessableEntity: "SERVICE_NOT_APPLICABLE",
		http.StatusInternalServerError: "INTERNAL",
		http.StatusBadGateway:          "BAD_GATEWAY",
		http.StatusServiceUnavailable:  "UNAVAILABLE",
		http.StatusGatewayTimeout:      "TIMEOUT",
	}
	return problem(status, codes[status], http.StatusText(status))
}
