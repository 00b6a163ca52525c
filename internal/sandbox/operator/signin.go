package operator

import (
	"crypto/rand"
	"net/http"
	"strings"
	"time"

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
	// scope is empty for a token that opens every API.
	scope string
	// browser, redirectURI and any PKCE challenge are set when a phone has been through AuthorizePath.
	browser                *browser
	redirectURI, challenge string
	expiresAt              time.Time
}

func (g *grant) valid() bool { return g != nil && time.Now().Before(g.expiresAt) }

func (g *grant) opens(a api) bool {
	return g == nil || g.scope == "" || a.scope == "" || strings.Contains(" "+g.scope+" ", " "+a.scope+" ")
}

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
