package operator

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	"simshield/internal/payment"
)

const maxLatency = time.Minute

// A control gives the body of its answer, or says what is wrong with the request.
type control func(*http.Request) (any, error)

func (c control) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	body, err := c(r)
	if err != nil {
		w.Header().Set("Content-Type", "application/problem+json")
		w.WriteHeader(http.StatusBadRequest)
		// The only failure is a caller that has left.
		_ = json.NewEncoder(w).Encode(object{"title": "Bad Request", "status": http.StatusBadRequest, "detail": err.Error()})
		return
	}
	success(body).write(w)
}

func (s *Simulator) routeControls() {
	s.mux.Handle("GET /sandbox/operator/scenarios", control(listScenarios))
	s.mux.Handle("GET /sandbox/operator/calls", control(s.countCalls))
	s.mux.Handle("POST /sandbox/operator/latency", control(s.setLatency))
	s.mux.Handle("POST /sandbox/operator/outage", control(s.setOutage))
	s.mux.Handle("POST /sandbox/operator/scenario", control(s.setScenario))
	s.mux.Handle("POST /sandbox/operator/swap", control(s.swap))
	s.mux.Handle("POST /sandbox/operator/phone", control(s.setBrowser))
	s.mux.Handle("POST /sandbox/operator/consent", control(s.setConsent))
	s.mux.Handle("POST /sandbox/operator/port", control(s.port))
	s.mux.Handle("POST /sandbox/operator/geofence", control(s.crossGeofence))
	s.mux.Handle("GET /sandbox/operator/subscriptions", control(s.listSubscriptions))
	s.mux.Handle("POST /sandbox/operator/subscriptions/lifetime", control(s.capSubscriptions))
	s.mux.Handle("POST /sandbox/operator/subscriptions/end", control(s.endSubscriptions))
}

func listScenarios(*http.Request) (any, error) {
	type listed struct {
		Scenario
		Example payment.Phone `json:"example"`
	}
	var list []listed
	for _, scenario := range Scenarios() {
		list = append(list, listed{scenario, scenario.Number(1)})
	}
	return list, nil
}

func (s *Simulator) countCalls(r *http.Request) (any, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	calls := map[payment.Check]int{}
	phone, err := phoneInQuery(r)
	if err != nil {
		return nil, err
	}
	if phone != "" {
		if line := s.lines.find(phone); line != nil {
			maps.Copy(calls, line.calls)
		}
	} else {
		for check, state := range s.apis {
			if state.calls > 0 {
				calls[check] = state.calls
			}
		}
	}
	total := 0
	for _, count := range calls {
		total += count
	}
	return object{"total": total, "calls": calls}, nil
}

func (s *Simulator) setLatency(r *http.Request) (any, error) {
	var in struct {
		API     payment.Check `json:"api,omitempty"`
		Latency string        `json:"latency"`
	}
	if err := decode(r, &in, `{"api": "sim_swap", "latency": "300ms"}`); err != nil {
		return nil, err
	}
	latency, err := time.ParseDuration(in.Latency)
	if err != nil || latency < 0 || latency > maxLatency {
		return nil, errors.New(`latency must be a duration from 0s to 1m, such as "300ms"`)
	}
	return in, s.changeAPIs(in.API, func(state *apiState) { state.latency = latency })
}

func (s *Simulator) setOutage(r *http.Request) (any, error) {
	var in struct {
		API  payment.Check `json:"api,omitempty"`
		Down *bool         `json:"down"`
	}
	if err := decode(r, &in, `{"api": "sim_swap", "down": true}`); err != nil {
		return nil, err
	}
	if in.Down == nil {
		return nil, errors.New("down must be true or false")
	}
	return in, s.changeAPIs(in.API, func(state *apiState) { state.down = *in.Down })
}

// changeAPIs changes the named API, or all of them when none is named.
func (s *Simulator) changeAPIs(name payment.Check, change func(*apiState)) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if name != "" && s.apis[name] == nil {
		return fmt.Errorf("api must be left out, to mean all, or be one of %v", slices.Sorted(maps.Keys(s.apis)))
	}
	for check, state := range s.apis {
		if name == "" || name == check {
			change(state)
		}
	}
	return nil
}

func (s *Simulator) setScenario(r *http.Request) (any, error) {
	var in struct {
		PhoneNumber string `json:"phoneNumber"`
		Scenario    string `json:"scenario"`
	}
	if err := decode(r, &in, `{"phoneNumber": "+34600123456", "scenario": "away"}`); err != nil {
		return nil, err
	}
	var names []string
	for _, scenario := range Scenarios() {
		if scenario.Name == in.Scenario {
			scenario.traits.recycledAge = 0 // a number that is in use changes hands now
			return in, s.changeLine(in.PhoneNumber, func(l *line) { l.setTraits(scenario.traits) })
		}
		names = append(names, scenario.Name)
	}
	return nil, fmt.Errorf("scenario must be one of %v", names)
}

func (s *Simulator) swap(r *http.Request) (any, error) {
	var in struct {
		PhoneNumber string `json:"phoneNumber"`
		What        string `json:"what"`
	}
	if err := decode(r, &in, `{"phoneNumber": "+34600123456", "what": "sim"}`); err != nil {
		return nil, err
	}
	// Not rounded: a swap just after a review must be dated after it.
	now := time.Now()
	switch in.What {
	case "sim":
		if err := s.changeLine(in.PhoneNumber, func(l *line) { l.simChangedAt = now }); err != nil {
			return nil, err
		}
		return s.announce(r.Context(), in.PhoneNumber, simSwapped)
	case "handset":
		return in, s.changeLine(in.PhoneNumber, func(l *line) { l.handsetChangedAt = now })
	default:
		return nil, errors.New(`what must be "sim" or "handset"`)
	}
}

func (s *Simulator) changeLine(number string, change func(*line)) error {
	phone, err := parsePhone(number)
	if err != nil {
		return err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	change(s.lines.getToChange(phone))
	return nil
}

// phoneInQuery gives the empty number when the query has none.
func phoneInQuery(r *http.Request) (payment.Phone, error) {
	query := r.URL.Query()
	if !query.Has("phoneNumber") {
		return "", nil
	}
	// A plus sign that was not escaped arrives as a space.
	return parsePhone("+" + strings.TrimLeft(query.Get("phoneNumber"), " +"))
}

func parsePhone(text string) (payment.Phone, error) {
	phone, err := payment.ParsePhone(text, "")
	if err != nil {
		return "", errors.New("phoneNumber must be a number with its country code, such as +34600123456")
	}
	return phone, nil
}

func decode(r *http.Request, into any, example string) error {
	decoder := json.NewDecoder(r.Body)
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return fmt.Errorf("the body must be JSON such as %s: %w", example, err)
	}
	return nil
}
