package operator

import (
	"crypto/rand"
	"net/http"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"simshield/internal/payment"
)

// The only credentials that the simulator accepts. They guard nothing real.
const (
	// APIKey opens Nokia's paths.
	APIKey = "sandbox-operator-key"
	// ClientID and ClientSecret get a token for the standard ones.
	ClientID     = "sandbox-client"
	ClientSecret = "sandbox-client-secret"
)

// The OAuth2 endpoints.
const (
	TokenPath     = "/oauth2/token"
	AuthorizePath = "/oauth2/authorize"
)

const grantLifetime = 5 * time.Minute

// grant is what an access token or an authorization code stands for.
type grant struct {
	// phone is empty for the application's own token.
	phone payment.Phone
	// browser and redirectURI are set when a phone has been through AuthorizePath.
	browser     *browser
	redirectURI string
	expiresAt   time.Time
}

func (g *grant) valid() bool { return g != nil && time.Now().Before(g.expiresAt) }

// caller is whoever a request's credential names.
type caller struct {
	// standard says that it came with a token, and so speaks CAMARA's own dialect.
	standard bool
	grant    *grant
}

// A gate identifies a caller, or gives the response that turns it away.
type gate func(*http.Request) (caller, *response)

func (s *Simulator) byKey(r *http.Request) (caller, *response) {
	switch r.Header.Get("X-Rapidapi-Key") {
	case APIKey:
		return caller{}, nil
	case "":
		return caller{}, &response{http.StatusUnauthorized, object{"message": "No API key was sent."}}
	default:
		return caller{}, &response{http.StatusForbidden, object{"message": "This key is not subscribed to this API."}}
	}
}

func (s *Simulator) byToken(r *http.Request) (caller, *response) {
	s.mu.Lock()
	defer s.mu.Unlock()
	granted := s.tokens.find(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
	if !granted.valid() {
		return caller{}, new(problem(http.StatusUnauthorized, "UNAUTHENTICATED", "The access token is missing, unknown or expired."))
	}
	return caller{standard: true, grant: granted}, nil
}

func (s *Simulator) byEither(r *http.Request) (caller, *response) {
	if r.Header.Get("Authorization") != "" {
		return s.byToken(r)
	}
	return s.byKey(r)
}

func (s *Simulator) routeSignIn() {
	s.mux.HandleFunc("POST "+TokenPath, func(w http.ResponseWriter, r *http.Request) { s.issueToken(r).write(w) })
}

func (s *Simulator) issueToken(r *http.Request) response {
	if !isOurClient(r) {
		return response{http.StatusUnauthorized, object{"error": "invalid_client"}}
	}
	var granted *grant
	switch r.PostFormValue("grant_type") {
	case "client_credentials":
		granted = &grant{}
	case "authorization_code":
		if code := s.redeem(r.PostFormValue("code")); code != nil && code.redirectURI == r.PostFormValue("redirect_uri") {
			granted = code
		}
	case "urn:ietf:params:oauth:grant-type:jwt-bearer":
		if number, ok := strings.CutPrefix(subjectOf(r.PostFormValue("assertion")), "tel:"); ok && e164.MatchString(number) {
			granted = &grant{phone: payment.Phone(number)}
		}
	default:
		return response{http.StatusBadRequest, object{"error": "unsupported_grant_type"}}
	}
	if granted == nil {
		return response{http.StatusBadRequest, object{"error": "invalid_grant"}}
	}
	return success(object{"access_token": s.issue(&s.tokens, *granted), "token_type": "Bearer", "expires_in": grantLifetime.Seconds()})
}

func isOurClient(r *http.Request) bool {
	if assertion := r.PostFormValue("client_assertion"); assertion != "" {
		return subjectOf(assertion) == ClientID
	}
	id, secret, inHeader := r.BasicAuth()
	if !inHeader {
		id, secret = r.PostFormValue("client_id"), r.PostFormValue("client_secret")
	}
	return id == ClientID && secret == ClientSecret
}

// subjectOf reads an assertion, and is empty for one that is not in order. No
// key is registered with the simulator, so any signature passes.
func subjectOf(assertion string) string {
	var claims jwt.RegisteredClaims
	if _, _, err := jwt.NewParser().ParseUnverified(assertion, &claims); err != nil ||
		jwt.NewValidator(jwt.WithIssuer(ClientID), jwt.WithExpirationRequired()).Validate(claims) != nil {
		return ""
	}
	return claims.Subject
}

// issue files a grant under a new secret.
func (s *Simulator) issue(among *generations[string, grant], g grant) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	secret := rand.Text()
	g.expiresAt = time.Now().Add(grantLifetime)
	among.put(secret, &g)
	return secret
}

// redeem spends a code. It gives nil for one that is unknown, expired or spent.
func (s *Simulator) redeem(code string) *grant {
	s.mu.Lock()
	defer s.mu.Unlock()
	granted := s.codes.find(code)
	s.codes.remove(code)
	if !granted.valid() {
		return nil
	}
	return granted
}
