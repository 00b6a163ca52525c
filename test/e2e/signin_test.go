package e2e

import (
	"net/http"
	"net/http/cookiejar"
	"net/url"
	"testing"

	"github.com/oauth2-proxy/mockoidc"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/test/rig"
)

func TestStaffSignInAtTheirProviderAndGetTheirRole(t *testing.T) {
	t.Parallel()
	browser := startBrowser(t)
	provider, err := mockoidc.Run()
	require.NoError(t, err)
	t.Cleanup(func() { _ = provider.Shutdown() })
	s := site{browser: browser, System: rig.Serve(t, rig.Env{
		"SIMSHIELD_OIDC_ISSUER": provider.Issuer(), "SIMSHIELD_OIDC_CLIENT_ID": provider.ClientID,
		"SIMSHIELD_OIDC_CLIENT_SECRET": provider.ClientSecret,
		"SIMSHIELD_OIDC_SCOPES":        "openid profile email groups", "SIMSHIELD_OIDC_ROLE_CLAIM": "groups",
		"SIMSHIELD_OIDC_ROLES": "viewer:audit,reviewer:fraud-desk,admin:platform", "SIMSHIELD_CLARIFY_TIMEOUT": "10m",
	})}

	for _, c := range []struct {
		group string
		// want is the status of a read, a review signal, a terminate and a new card.
		want []int
	}{{"audit", []int{200, 403, 403, 403}}, {"fraud-desk", []int{200, 200, 403, 403}}, {"platform", []int{200, 200, 200, 200}}} {
		t.Run(c.group, func(t *testing.T) {
			name := c.group + "@bank.example"
			user := &mockoidc.MockUser{Subject: c.group, Email: name, EmailVerified: true, Groups: []string{"everyone", c.group}}
			provider.QueueUser(user)
			p, other := s.Pay(t, rig.Number("away")), s.Pay(t, rig.Number("away"))
			run := s.URL + "/temporal/namespaces/default/workflows/" + string(p.ID)
			const signedOut = "status of 401" // a page may ask once more as its session ends
			page := openWindow(browser, t, run, signedOut)
			page.click("#single")
			page.sees("body", "Running")
			page.sees("body", string(p.ID))

			session := []string{"Cookie", page.cookies()}
			const runs = "/temporal/api/v1/namespaces/default/workflows/"
			assert.Equal(t, c.want, []int{
				rig.Do(t, http.MethodGet, s.URL+runs+string(p.ID), "", nil, session...).Status,
				s.Post(t, "", runs+string(p.ID)+"/signal/review",
					rig.JSON{"input": []any{rig.JSON{"approved": true, "reviewer": "a false name"}}}, session...).Status,
				s.Post(t, "", runs+string(other.ID)+"/terminate", rig.JSON{}, session...).Status,
				s.Post(t, "", "/api/cards", rig.JSON{"cardToken": "fp_1", "phoneNumber": rig.Number("clean")}, session...).Status,
			})
			if c.want[1] == http.StatusOK {
				assert.Equal(t, name+" (in Temporal UI)", s.Await(t, p.ID, payment.Resolved).Review.Reviewer)
				assert.Regexp(t, `"actor":"`+name+`","action":"temporal.signal"`, s.Get(t, rig.OpsKey, "/api/audit").Body)
			}

			signOut := func() {
				page.close() // or Temporal UI would go on loading, without a session
				ops := openWindow(browser, t, s.URL+"/ops", signedOut)
				ops.sees("header", name)
				ops.click("#sign-out")
				ops.sees("h1", "Sign in")
			}
			signOut()
			assert.Equal(t, http.StatusUnauthorized, rig.Do(t, http.MethodGet, s.URL+"/api/audit", "", nil, session...).Status,
				"a copy of the cookie")

			// This is where Temporal UI sends the browser when it finds the session gone.
			provider.QueueUser(user)
			page = openWindow(browser, t, s.URL+"/temporal/login?"+url.Values{"returnUrl": {run}}.Encode())
			page.click("#single")
			page.sees("body", string(p.ID))
			signOut()
		})
	}

	t.Run("someone with no role gets nothing", func(t *testing.T) {
		provider.QueueUser(&mockoidc.MockUser{Subject: "none", PreferredUsername: "contractor", Groups: []string{"admin"}})
		jar, err := cookiejar.New(nil)
		require.NoError(t, err)
		get := func(path string) int {
			r, err := http.NewRequestWithContext(t.Context(), http.MethodGet, s.URL+path, nil)
			require.NoError(t, err)
			response, err := (&http.Client{Jar: jar}).Do(r)
			require.NoError(t, err)
			require.NoError(t, response.Body.Close())
			return response.StatusCode
		}
		assert.Equal(t, []int{403, 401, 400}, []int{get("/ops/sign-in/begin"), get("/api/audit"), get("/ops/sign-in/return?code=1&state=1")})
	})
	t.Run("Temporal UI is closed to all but staff, and to other namespaces", func(t *testing.T) {
		for _, path := range []string{"/temporal/", "/temporal/api/v1/settings", "/temporal/_app/version.json"} {
			assert.Equal(t, []int{401, 403, 200},
				[]int{s.Get(t, "", path).Status, s.Get(t, rig.ShopKey, path).Status, s.Get(t, rig.OpsKey, path).Status}, path)
		}
		assert.Equal(t, http.StatusForbidden, s.Get(t, rig.OpsKey, "/temporal/api/v1/namespaces/temporal-system/workflows").Status)
		assert.Contains(t, s.Get(t, rig.OpsKey, "/temporal/login").Body, "Go back to carry on", "where the UI goes after a refusal")
	})
}
