package operator

import (
	"net/http"
	"slices"
	"strings"

	"github.com/golang-jwt/jwt/v5"
	"golang.org/x/oauth2"

	"simshield/internal/payment"
)

// The grant types.
const (
	clientCredentials = "client_credentials"
	authorizationCode = "authorization_code"
	jwtBearer         = "urn:ietf:params:oauth:grant-type:jwt-bearer"
	ciba              = "urn:openid:params:grant-type:ciba"
)

// backchannel is what the controls call CIBA's two requests, as if they were an API.
const backchannel payment.Check = "ciba"

// A proof is a way in which a client shows who it is.
type proof func(*http.Request) bool

func basic(r *http.Request) bool {
	id, secret, _ := r.BasicAuth()
	return id == ClientID && secret == ClientSecret
}

func secretInForm(r *http.Request) bool {
	return r.PostFormValue("client_id") == ClientID && r.PostFormValue("client_secret") == ClientSecret
}

func signedAssertion(r *http.Request) bool {
	return claimsOf(r, "client_assertion").Subject == ClientID
}

type claims struct {
	jwt.RegisteredClaims
	Scope string `json:"scope"`
}

// claimsOf reads an assertion, and gives none for one that is not in order. No
// key is registered with the simulator, so any signature passes.
func claimsOf(r *http.Request, field string) (c claims) {
	_, _, err := jwt.NewParser().ParseUnverified(r.PostFormValue(field), &c)
	if err != nil || jwt.NewValidator(jwt.WithIssuer(ClientID), jwt.WithExpirationRequired()).Validate(c) != nil ||
		!slices.ContainsFunc(c.Audience, func(audience string) bool { return strings.HasSuffix(audience, r.URL.Path) }) {
		return claims{}
	}
	return c
}

func oauthError(code string) response { return response{http.StatusBadRequest, object{"error": code}} }

func (s *Simulator) routeSignIn(d dialect) {
	route := func(path string, operation func(dialect, *http.Request) response) {
		s.mux.HandleFunc("POST "+d.root+path, func(w http.ResponseWriter, r *http.Request) {
			switch {
			case !slices.ContainsFunc(d.proofs, func(proves proof) bool { return proves(r) }):
				response{http.StatusUnauthorized, object{"error": "invalid_client"}}.write(w)
			case (path == d.backchannelPath || r.PostFormValue("grant_type") == ciba) && !s.reachBackchannel(r):
				failure(http.StatusServiceUnavailable).write(w)
			default:
				operation(d, r).write(w)
			}
		})
	}
	route(d.tokenPath, s.issueToken)
	if d.backchannelPath != "" {
		route(d.backchannelPath, s.beginBackchannel)
	}
}

// reachBackchannel takes as long as a round trip, and reports whether CIBA is up.
func (s *Simulator) reachBackchannel(r *http.Request) bool {
	s.mu.Lock()
	state := *s.apis[backchannel]
	s.mu.Unlock()
	pause(r.Context(), state.latency, nil)
	return !state.down
}

func (s *Simulator) issueToken(d dialect, r *http.Request) response {
	granted, refusal := s.grantFor(d, r)
	if granted == nil {
		return refusal
	}
	return success(object{"access_token": s.issue(&s.tokens, *granted), "token_type": "Bearer", "expires_in": grantLifetime.Seconds()})
}

// grantFor gives the grant that a token request asks for, or else its refusal.
func (s *Simulator) grantFor(d dialect, r *http.Request) (*grant, response) {
	switch kind := r.PostFormValue("grant_type"); {
	case !slices.Contains(d.grants, kind):
		return nil, oauthError("unsupported_grant_type")
	case kind == clientCredentials:
		return &grant{scope: r.PostFormValue("scope")}, response{}
	case kind == ciba:
		return s.poll(d, r.PostFormValue("auth_req_id"))
	case kind == authorizationCode:
		code := s.redeem(r.PostFormValue("code"))
		if code != nil && code.redirectURI == r.PostFormValue("redirect_uri") &&
			(code.challenge == "" || code.challenge == oauth2.S256ChallengeFromVerifier(r.PostFormValue("code_verifier"))) {
			return code, response{}
		}
	default:
		asserted := claimsOf(r, "assertion")
		number, ok := strings.CutPrefix(asserted.Subject, "tel:")
		asked := &grant{phone: payment.Phone(number), scope: asserted.Scope}
		if !ok || !e164.MatchString(number) || !s.subscriberOf(asked.phone).isWith(d) {
			break
		}
		if s.subscriberOf(asked.phone).consentTo(d, asked) != given {
			return nil, response{
				http.StatusBadRequest,
				object{"error": "invalid_grant", "error_description": "The subscriber has not given consent."},
			}
		}
		return asked, response{}
	}
	return nil, oauthError("invalid_grant")
}
