package operator

import (
	"errors"
	"net/http"
	"net/url"
	"strings"

	"simshield/internal/payment"
)

// browser is what opens a number check's link. A real network sees that from
// the connection; here the number in login_hint decides.
type browser int

const (
	ownPhone browser = iota
	otherPhone
	onWiFi
)

func (s *Simulator) routeNumberCheck() {
	s.mux.HandleFunc("GET "+AuthorizePath, s.authorize)
	s.handle("GET /oauth2/v1/auth/clientcredentials", s.byKey, func(*http.Request, caller) response {
		return success(object{"client_id": ClientID, "client_secret": ClientSecret})
	})
	s.handle("GET /.well-known/openid-configuration", s.byKey, func(r *http.Request, _ caller) response {
		base := baseURL(r)
		return success(object{
			"authorization_endpoint": base + AuthorizePath, "fast_flow_csp_auth_endpoint": base + AuthorizePath,
			"token_endpoint": base + TokenPath,
		})
	})
}

// baseURL is where the caller found the simulator, with any prefix that it is mounted under.
func baseURL(r *http.Request) string {
	path, _, _ := strings.Cut(r.RequestURI, "?")
	return "http://" + r.Host + strings.TrimSuffix(path, r.URL.Path)
}

// authorize sends the browser straight back, as an operator that knows the connection does.
func (s *Simulator) authorize(w http.ResponseWriter, r *http.Request) {
	query := r.URL.Query()
	back, ok := parseHTTPURL(query.Get("redirect_uri"))
	if !ok || query.Get("client_id") != ClientID {
		invalid("client_id must be the sandbox's, and redirect_uri an http or https URL.").write(w)
		return
	}
	result := back.Query()
	result.Set("state", query.Get("state"))
	number := strings.TrimPrefix(query.Get("login_hint"), "tel:")
	phone, challenge := payment.Phone(number), query.Get("code_challenge")
	if !e164.MatchString(number) || query.Get("response_type") != "code" || (challenge != "" && query.Get("code_challenge_method") != "S256") {
		result.Set("error", "invalid_request")
	} else if holder := s.subscriberOf(phone); holder.consents[payment.NumberVerification] != given {
		result.Set("error", "consent_required")
	} else {
		result.Set("code", s.issue(&s.codes, grant{
			phone: phone, scope: query.Get("scope"), browser: &holder.browser, redirectURI: query.Get("redirect_uri"), challenge: challenge,
		}))
	}
	back.RawQuery = result.Encode()
	http.Redirect(w, r, back.String(), http.StatusFound)
}

func parseHTTPURL(text string) (*url.URL, bool) {
	u, err := url.Parse(text)
	return u, err == nil && u.Host != "" && (u.Scheme == "http" || u.Scheme == "https")
}

// verifyNumber goes by the browser that got the code. It also takes the direct
// call, with no code, which only some real providers do.
func verifyNumber(s subscriber, req request) response {
	seen, sameNumber := s.browser, true
	if g := req.caller.grant; g != nil && g.browser != nil {
		seen, sameNumber = *g.browser, g.phone == req.phone
	}
	if seen == onWiFi {
		return problem(http.StatusForbidden, "NUMBER_VERIFICATION.USER_NOT_AUTHENTICATED_BY_MOBILE_NETWORK", "The phone is not on mobile data.")
	}
	return success(object{"devicePhoneNumberVerified": seen == ownPhone && sameNumber})
}

func (s *Simulator) setBrowser(r *http.Request) (any, error) {
	var in struct {
		PhoneNumber string `json:"phoneNumber"`
		State       string `json:"state"`
	}
	if err := decode(r, &in, `{"phoneNumber": "+34600123456", "state": "wifi"}`); err != nil {
		return nil, err
	}
	state, known := map[string]browser{"own": ownPhone, "other": otherPhone, "wifi": onWiFi}[in.State]
	if !known {
		return nil, errors.New(`state must be "own", "other" or "wifi"`)
	}
	return in, s.changeLine(in.PhoneNumber, func(l *line) { l.browser = state })
}
