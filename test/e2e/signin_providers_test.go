package e2e

import (
	"cmp"
	"crypto/rand"
	"crypto/rsa"
	"encoding/base64"
	"encoding/json"
	"html"
	"io"
	"maps"
	"net/http"
	"net/http/cookiejar"
	"net/http/httptest"
	"net/url"
	"regexp"
	"sync"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

const signInClient = "simshield.bank.example"

// identityProvider is an OpenID Connect provider that says whatever a test has it say.
type identityProvider struct {
	url string
	key *rsa.PrivateKey

	mu              sync.Mutex
	token, userInfo rig.JSON
	// asked and left are the queries of the last sign-in and the last sign-out.
	asked, left url.Values
}

func startIdentityProvider(t *testing.T) *identityProvider {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	p := &identityProvider{key: key}
	server := httptest.NewServer(p)
	t.Cleanup(server.Close)
	p.url = server.URL
	return p
}

func (p *identityProvider) settings(claim, roles string) rig.Env {
	return rig.Env{
		"SIMSHIELD_OIDC_ISSUER": p.url, "SIMSHIELD_OIDC_CLIENT_ID": signInClient, "SIMSHIELD_OIDC_CLIENT_SECRET": "secret",
		"SIMSHIELD_OIDC_ROLE_CLAIM": claim, "SIMSHIELD_OIDC_ROLES": roles,
	}
}

func (p *identityProvider) says(token, userInfo rig.JSON) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.token, p.userInfo = token, userInfo
}

func (p *identityProvider) queries() (asked, left url.Values) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.asked, p.left
}

func (p *identityProvider) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	answer := rig.JSON{}
	switch r.URL.Path {
	case "/.well-known/openid-configuration":
		answer = rig.JSON{
			"issuer": p.url, "authorization_endpoint": p.url + "/authorize", "token_endpoint": p.url + "/token",
			"jwks_uri": p.url + "/keys", "userinfo_endpoint": p.url + "/userinfo", "end_session_endpoint": p.url + "/leave?tenant=bank",
		}
	case "/keys":
		answer["keys"] = []rig.JSON{{"kty": "RSA", "e": "AQAB", "n": base64.RawURLEncoding.EncodeToString(p.key.N.Bytes())}}
	case "/authorize":
		p.asked = r.URL.Query()
		http.Redirect(w, r, p.asked.Get("redirect_uri")+"?"+url.Values{"code": {"1"}, "state": {p.asked.Get("state")}}.Encode(),
			http.StatusFound)
		return
	case "/token":
		claims := jwt.MapClaims{"iss": p.url, "aud": signInClient, "sub": "u-17", "exp": time.Now().Add(time.Hour).Unix(), "nonce": p.asked.Get("nonce")}
		maps.Copy(claims, p.token)
		signed, _ := jwt.NewWithClaims(jwt.SigningMethodRS256, claims).SignedString(p.key) // the program refuses an empty token
		answer = rig.JSON{"access_token": "1", "token_type": "Bearer", "id_token": signed}
	case "/userinfo":
		answer["sub"] = "u-17"
		maps.Copy(answer, p.userInfo)
	case "/leave":
		p.left = r.URL.Query()
		_, _ = io.WriteString(w, "<html><h1>You have left the provider</h1>")
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(answer)
}

// signInThrough signs in from a new browser, and returns the last page's status and text.
func signInThrough(t *testing.T, s *rig.System) (int, string) {
	jar, err := cookiejar.New(nil)
	require.NoError(t, err)
	r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+"/ops/sign-in/begin", nil)
	require.NoError(t, err)
	response, err := (&http.Client{Jar: jar}).Do(r)
	require.NoError(t, err)
	defer func() { _ = response.Body.Close() }()
	page, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	return response.StatusCode, html.UnescapeString(string(page))
}

func TestEachProvidersClaimsGiveTheRightRole(t *testing.T) {
	t.Parallel()
	const (
		ana, zitadelRoles = "ana@bank.example", "urn:zitadel:iam:org:project:roles"
		unverified        = "does not say that it has verified"
		directoryGroup    = `CN=Fraud\, cards,OU=Groups,DC=bank`
	)
	type attempt struct {
		token, userInfo rig.JSON
		// The person gets the role, under the name. With no role, they and the log are told why.
		role, name, why string
	}
	for provider, tc := range map[string]struct {
		claim, roles string
		attempts     []attempt
	}{
		"Keycloak": {"resource_access." + signInClient + ".roles", "reviewer:desk,admin:leads", []attempt{
			{role: "reviewer", token: rig.JSON{"email": ana, "email_verified": true, "resource_access": rig.JSON{
				"simshield": rig.JSON{"roles": []string{"leads"}}, signInClient: rig.JSON{"roles": []string{"desk"}},
			}}},
			{role: "admin", name: "u-17", token: rig.JSON{"email": ana, "preferred_username": ana, "email_verified": false,
				"resource_access": rig.JSON{signInClient: rig.JSON{"roles": []string{"desk", "leads"}}}}},
			{why: "sent no claim", token: rig.JSON{"email": ana, "realm_access": rig.JSON{"roles": []string{"leads"}}}},
		}},
		"Entra": {"groups", "viewer:" + directoryGroup + ",admin:0a1b2c3d-0000-4000-8000-000000000001", []attempt{
			{role: "admin", token: rig.JSON{"preferred_username": ana, "groups": []string{"0a1b2c3d-0000-4000-8000-000000000001"}}},
			{role: "viewer", token: rig.JSON{"preferred_username": ana, "groups": []string{directoryGroup}}},
			{why: "No value of", token: rig.JSON{"preferred_username": ana, "groups": []string{"OU=Groups"}}},
			{why: "too many groups", token: rig.JSON{
				"preferred_username": ana, "_claim_names": rig.JSON{"groups": "src1"},
				"_claim_sources": rig.JSON{"src1": rig.JSON{"endpoint": "http://127.0.0.1:1"}},
			}},
		}},
		"Okta": {"groups", "reviewer:Fraud Desk", []attempt{
			{role: "reviewer", userInfo: rig.JSON{"email": ana, "email_verified": true, "groups": []string{"Everyone", "Fraud Desk"}}},
			{why: "sent no claim", userInfo: rig.JSON{"sub": "someone else", "groups": []string{"Fraud Desk"}}},
		}},
		"Google": {"email", "admin:" + ana, []attempt{
			{role: "admin", token: rig.JSON{"email": ana, "email_verified": true, "hd": "bank.example"}},
			{role: "admin", token: rig.JSON{"email": ana, "email_verified": "true"}},
			{role: "admin", token: rig.JSON{"email": ana, "xms_edov": true}},
			{role: "admin", token: rig.JSON{"email": ana}, userInfo: rig.JSON{"email": ana, "email_verified": true}},
			{why: unverified, token: rig.JSON{"email": ana, "email_verified": false}},
			{why: unverified, token: rig.JSON{"email": ana, "email_verified": "false"}},
			{why: unverified, token: rig.JSON{"email": ana}},
			{why: unverified, token: rig.JSON{"email": ana}, userInfo: rig.JSON{"email_verified": true}},
			{why: unverified, token: rig.JSON{"email": "other@bank.example", "email_verified": true}, userInfo: rig.JSON{"email": ana}},
		}},
		"Zitadel": {zitadelRoles, "", []attempt{
			{role: "reviewer", token: rig.JSON{zitadelRoles: rig.JSON{"reviewer": rig.JSON{"2093": "bank.example"}, "admin": false}},
				userInfo: rig.JSON{"email": ana, "email_verified": true}},
		}},
	} {
		t.Run(provider, func(t *testing.T) {
			identities := startIdentityProvider(t)
			s := rig.Serve(t, identities.settings(tc.claim, tc.roles))
			for i, a := range tc.attempts {
				identities.says(a.token, a.userInfo)
				logged := len(s.Output())
				status, page := signInThrough(t, s)
				if a.role != "" {
					require.Equal(t, http.StatusOK, status, "attempt %d: %s", i, page)
					assert.Contains(t, s.Get(t, rig.OpsKey, "/api/audit?limit=1").Body,
						`"actor":"`+cmp.Or(a.name, ana)+`","action":"staff.signed_in","subject":"`+a.role+`"`, "attempt %d", i)
					continue
				}
				require.Equal(t, http.StatusForbidden, status, "attempt %d", i)
				assert.Contains(t, page, a.why, "attempt %d", i)
				rig.Eventually(t, "the refusal is logged", func() bool { return refusalLine.MatchString(s.Output()[logged:]) })
				line := refusalLine.FindString(s.Output()[logged:])
				assert.Contains(t, line, a.why)
				for claim := range a.token {
					assert.Contains(t, line, claim)
				}
			}
			assert.NotContains(t, s.Output(), "@bank.example")
			assert.NotContains(t, s.Output(), "u-17")
		})
	}
}

var refusalLine = regexp.MustCompile(`A sign-in was refused.*\n`)

func TestSigningOutLeavesNothingForTheNextPersonAtTheDesk(t *testing.T) {
	t.Parallel()
	browser, identities := startBrowser(t), startIdentityProvider(t)
	s := rig.Serve(t, identities.settings("", ""))
	identities.says(rig.JSON{"preferred_username": "desk-1", "roles": []string{"viewer"}}, nil)
	for _, prompt := range []string{"", "login"} {
		page := openWindow(browser, t, s.URL+"/ops")
		page.click("#single")
		page.sees("header", "desk-1")
		page.click("#sign-out")
		page.sees("h1", "You have left the provider")
		page.close()

		asked, left := identities.queries()
		assert.Equal(t, prompt, asked.Get("prompt"))
		assert.Equal(t, []string{"bank", signInClient}, []string{left.Get("tenant"), left.Get("client_id")})
		_, err := jwt.Parse(left.Get("id_token_hint"), func(*jwt.Token) (any, error) { return identities.key.Public(), nil })
		assert.NoError(t, err)
	}
}
