// Package operator simulates a mobile operator that speaks Nokia Network as
// Code's wire format. A number's range decides its answers, and controls under
// /sandbox/operator/ change them while it runs.
package operator

import (
	"context"
	"encoding/json"
	"io"
	"net/http"
	"sync"
	"time"

	"simshield/internal/payment"
)

// APIKey is the only key that the simulator accepts.
const APIKey = "sandbox-operator-key" //nolint:gosec // It guards nothing real.

const (
	maxBodyBytes = 64 << 10
	// longestHang frees a hanging call whose client never gives up.
	longestHang = time.Minute
)

// Options sets how a Simulator starts.
type Options struct {
	// Latency is how long every call takes.
	Latency time.Duration
}

// Simulator serves the operator's paths at the root, and its controls under
// /sandbox/operator/. It starts no goroutine, so it needs no closing.
type Simulator struct {
	mux *http.ServeMux

	mu    sync.Mutex
	apis  map[payment.Check]*apiState
	lines lines
}

// apiState is how one API behaves for every number, and how often it was called.
type apiState struct {
	latency time.Duration
	down    bool
	calls   int
}

// New returns a simulator with every API up.
func New(opts Options) *Simulator {
	s := &Simulator{mux: http.NewServeMux(), apis: map[payment.Check]*apiState{}}
	for _, api := range apis() {
		s.apis[api.check] = &apiState{latency: opts.Latency}
		s.mux.HandleFunc("POST "+api.path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("X-Correlator", r.Header.Get("X-Correlator"))
			s.call(api, r).write(w)
		})
	}
	s.routeControls()
	return s
}

// ServeHTTP implements http.Handler.
func (s *Simulator) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	r.Body = http.MaxBytesReader(w, r.Body, maxBodyBytes)
	s.mux.ServeHTTP(w, r)
}

func (s *Simulator) call(api api, r *http.Request) response {
	arrived := time.Now()
	switch r.Header.Get("X-Rapidapi-Key") {
	case APIKey:
	case "":
		return response{http.StatusUnauthorized, object{"message": "No API key was sent."}}
	default:
		return response{http.StatusForbidden, object{"message": "This key is not subscribed to this API."}}
	}
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return invalid("The body is cut off or too large.")
	}
	req, ok := parseRequest(body, api.namesDevice)
	if !ok {
		return invalid("The body must be a JSON object with a phoneNumber in E.164 form.")
	}

	state, called, nth := s.admit(api.check, req)
	pause(r.Context(), state.latency, nil)
	switch {
	case state.down, called.failsOnce && nth%2 == 1:
		return failure(http.StatusServiceUnavailable)
	case called.status != 0:
		return failure(called.status)
	case called.hangs:
		pause(r.Context(), longestHang, nil)
		return failure(http.StatusGatewayTimeout)
	}
	if api.check == payment.LocationRetrieval {
		called.whereabouts = s.awaitWhereabouts(r.Context(), req.phone, arrived)
	}
	return api.answer(called, req)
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
