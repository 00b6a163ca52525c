package e2e

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
	"simshield/test/rig"
)

func TestThePagesWorkUnderAProxysPath(t *testing.T) {
	t.Parallel()
	const base = "/fraud/shield"
	browser, identities := startBrowser(t), startIdentityProvider(t)
	identities.says(rig.JSON{"preferred_username": "desk-1", "roles": []string{"admin"}}, nil)
	s := rig.NewSystem(t, identities.settings("", "").With(rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "10m"}))
	// Like a proxy that hosts other sites too, it passes on nothing outside the path.
	sites := http.NewServeMux()
	sites.Handle(base+"/", http.StripPrefix(base, httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: s.Env["SIMSHIELD_ADDR"]})))
	// Temporal UI names its icon only from a script, so the browser first asks for the host's own.
	sites.HandleFunc("/favicon.ico", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) })
	proxy := httptest.NewServer(sites)
	t.Cleanup(func() { proxy.CloseClientConnections(); proxy.Close() })
	public := proxy.URL + base
	s.Env["SIMSHIELD_PUBLIC_URL"] = public
	s.Start(t)

	waiting, byPhone := s.Pay(t, rig.Number("away")), s.Pay(t, rig.Number("unlocatable"))
	assert.Contains(t, confirmLink(t, byPhone.VerifyURL), "approved")

	link := regexp.MustCompile(`(?:href|src|action)="(/[^"]*)"`)
	for _, path := range []string{
		"/", "/reference", "/payment", "/ops", "/ops/payments", "/ops/payments/" + string(waiting.ID), "/ops/dashboard",
		"/ops/policy", "/ops/disputes", "/ops/deliveries", "/ops/audit", "/temporal/",
	} {
		links := link.FindAllStringSubmatch(rig.Do(t, http.MethodGet, public+path, rig.OpsKey, nil).Body, -1)
		assert.NotEmpty(t, links, path)
		for _, found := range links {
			assert.Regexp(t, "^"+base+"/", found[1], path)
		}
	}

	page := openWindow(browser, t, public+"/ops")
	page.click("#single")
	page.sees("header", "desk-1")
	later := s.Pay(t, rig.Number("away"), rig.JSON{"merchantName": "A later shop"})
	page.sees("main", later.MerchantName)
	page.close()

	page = openWindow(browser, t, public+"/reference")
	page.sees("main", "/api/validate-payment")
	page = openWindow(browser, t, public+"/temporal/namespaces/default/workflows/"+string(waiting.ID))
	page.sees("body", "Running")
}

func TestCallersBehindAProxyThatAddsPortsAreLockedOutOneByOne(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_TRUSTED_PROXIES": "127.0.0.1"})
	status := func(key, from string) int {
		return rig.Do(t, http.MethodGet, s.URL+"/api/audit", key, nil, "X-Forwarded-For", from).Status
	}
	tries := 0
	rig.Eventually(t, "the caller with wrong keys is locked out", func() bool {
		tries++
		return status(fmt.Sprint("wrong-", tries), fmt.Sprint("203.0.113.7:", 1000+tries)) == http.StatusTooManyRequests
	})
	assert.Equal(t, http.StatusOK, status(rig.OpsKey, "203.0.113.8:1000"))
}

func TestLiveModeWithNoPublicURLOffersNoNumberCheck(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, nil)
	s.Env = s.Env.With(rig.Env{"NOKIA_RAPID_API_KEY": operator.APIKey, "NOKIA_API_BASE_URL": s.SimURL + sandbox.OperatorPath})
	s.Start(t)
	p := s.Pay(t, rig.Number("unlocatable"))
	assert.Equal(t, []payment.Action{payment.IDCheck}, p.NextActions)
	assert.Empty(t, p.VerifyURL)
}
