package operator

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"simshield/internal/payment"
)

// consent is whether a customer allows one API.
type consent int

const (
	given consent = iota
	pending
	refused
)

// pollEvery is the interval, in seconds, that a backchannel request is told to keep.
const pollEvery = 1

func (s *Simulator) beginBackchannel(d dialect, r *http.Request) response {
	number, hinted := strings.CutPrefix(r.PostFormValue("login_hint"), "tel:")
	asked := grant{phone: payment.Phone(number), scope: r.PostFormValue("scope")}
	switch {
	case !hinted || !e164.MatchString(number):
		return oauthError("invalid_request")
	case !d.knowsScope(asked.scope):
		return oauthError("invalid_scope")
	case !s.subscriberOf(asked.phone).isWith(d):
		return oauthError("unknown_user_id")
	default:
		return success(object{"auth_req_id": s.issue(&s.requests, asked), "expires_in": grantLifetime.Seconds(), "interval": pollEvery})
	}
}

// knowsScope takes one API's scope after the dialect's own lead, and no word more or less.
func (d dialect) knowsScope(scope string) bool {
	if d.root == "" && strings.HasPrefix(scope, d.lead+" ") && strings.HasSuffix(scope, ":create") {
		return true // a subscription
	}
	return slices.ContainsFunc(d.apis, func(a api) bool { return scope == strings.TrimSpace(d.lead+" "+a.scope) })
}

// poll gives the grant of a backchannel request that the customer has agreed to, once.
func (s *Simulator) poll(d dialect, id string) (*grant, response) {
	s.mu.Lock()
	defer s.mu.Unlock()
	asked := s.requests.find(id)
	if !asked.valid() {
		return nil, oauthError("expired_token")
	}
	said := s.lines.get(asked.phone).consentTo(d, asked)
	switch {
	case said == pending:
		return nil, oauthError("authorization_pending")
	case said == refused && d.bareRefusal:
		return nil, response{http.StatusForbidden, object{"code": http.StatusForbidden, "message": "Forbidden"}}
	}
	s.requests.remove(id)
	if said == refused {
		return nil, oauthError("access_denied")
	}
	return asked, response{}
}

// consentTo is the customer's most restrictive consent among the APIs that a grant would open.
func (s subscriber) consentTo(d dialect, g *grant) (worst consent) {
	for _, api := range d.apis {
		if g.opens(api) {
			worst = max(worst, s.consents[api.check])
		}
	}
	return worst
}

func (s subscriber) isWith(d dialect) bool { return s.provider == "" || s.provider == d.name }

func (s *Simulator) setConsent(r *http.Request) (any, error) {
	var in struct {
		PhoneNumber string        `json:"phoneNumber"`
		API         payment.Check `json:"api,omitempty"`
		State       string        `json:"state"`
	}
	if err := decode(r, &in, `{"phoneNumber": "+34600123456", "api": "location_verification", "state": "refused"}`); err != nil {
		return nil, err
	}
	said, known := map[string]consent{"given": given, "pending": pending, "refused": refused}[in.State]
	if !known {
		return nil, errors.New(`state must be "given", "pending" or "refused"`)
	}
	changed := map[payment.Check]consent{}
	if err := s.changeAPIs(in.API, func(state *apiState) { changed[state.name] = said }); err != nil {
		return nil, err
	}
	return in, s.changeLine(in.PhoneNumber, func(l *line) {
		all := map[payment.Check]consent{} // a new map, as calls under way read the old one
		maps.Copy(all, l.consents)
		maps.Copy(all, changed)
		l.consents = all
	})
}

func (s *Simulator) port(r *http.Request) (any, error) {
	var in struct {
		PhoneNumber string `json:"phoneNumber"`
		Provider    string `json:"provider"`
	}
	if err := decode(r, &in, `{"phoneNumber": "+34600123456", "provider": "vodafone"}`); err != nil {
		return nil, err
	}
	var names []string
	for _, d := range dialects() {
		names = append(names, d.name)
	}
	if !slices.Contains(names, in.Provider) {
		return nil, fmt.Errorf("provider must be one of %v", names)
	}
	return in, s.changeLine(in.PhoneNumber, func(l *line) { l.provider = in.Provider })
}
