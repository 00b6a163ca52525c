package e2e

import (
	"bufio"
	"context"
	"encoding/csv"
	"io"
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/seal"
	"simshield/test/rig"
)

func postForm(tb testing.TB, target string, form url.Values, headers ...string) rig.Answer {
	tb.Helper()
	return rig.Do(tb, http.MethodPost, target, "", form.Encode(), append(headers, "Content-Type", "application/x-www-form-urlencoded")...)
}

// signIn returns the value of a Cookie header.
func signIn(tb testing.TB, base string) string {
	tb.Helper()
	answer := postForm(tb, base+"/ops/sign-in", url.Values{"key": {rig.OpsKey}})
	require.Equal(tb, http.StatusSeeOther, answer.Status, answer.Body)
	cookie, _, _ := strings.Cut(answer.Header.Get("Set-Cookie"), ";")
	return cookie
}

func getPage(tb testing.TB, target, cookie string) rig.Answer {
	tb.Helper()
	return rig.Do(tb, http.MethodGet, target, "", nil, "Cookie", cookie)
}

func TestThePagesOverHTTP(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	number := rig.Number("clean")
	p := s.Pay(t, number, rig.JSON{"merchantName": "=1+1", "transactionId": "@sum", "terminalId": "-2"})
	s.Pay(t, rig.Number("clean"))
	cookie := signIn(t, s.URL)
	name, token, _ := strings.Cut(cookie, "=")
	expiry, hash, _ := strings.Cut(token, ".")

	t.Run("only staff are let in", func(t *testing.T) {
		for _, route := range []string{
			"GET /payment", "GET /ops", "GET /ops/payments", "GET /ops/payments/" + string(p.ID), "GET /ops/dashboard", "GET /ops/audit",
			"GET /ops/events", "POST /ops/payments", "POST /ops/export",
			"POST /ops/find", "GET /ops/alerts", "GET /ops/shop", "GET /ops/lists", "GET /ops/dashboard.csv",
		} {
			method, path, _ := strings.Cut(route, " ")
			for _, wrong := range []string{"", name + "=" + rig.OpsKey, name + "=9" + expiry + "." + hash, name + "=" + expiry + "." + strings.Repeat("0", len(hash))} {
				answer := rig.Do(t, method, s.URL+path, "", nil, "Cookie", wrong)
				if path == "/ops/events" {
					assert.Equal(t, http.StatusUnauthorized, answer.Status)
				} else {
					assert.Regexp(t, "^/ops/sign-in", answer.Header.Get("Location"), route)
				}
				assert.NotContains(t, answer.Body, "corner-shop", route)
			}
			assert.Equal(t, http.StatusForbidden, rig.Do(t, method, s.URL+path, rig.ShopKey, nil).Status, route)
		}
		for _, path := range []string{"/", "/reference", "/ops/sign-in", "/static/till.js"} {
			assert.Equal(t, http.StatusOK, getPage(t, s.URL+path, "").Status, path)
		}
		assert.Contains(t, getPage(t, s.URL+"/ops", cookie).Header.Get("Content-Security-Policy"), "default-src 'self'")
	})

	t.Run("another site cannot use a session or start one", func(t *testing.T) {
		for _, path := range []string{"/ops/sign-in", "/ops/sign-out", "/ops/payments", "/ops/export", route(p, "label"), "/api/customers/reveal"} {
			for _, from := range [][]string{{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"}, {"Origin", "https://other.example"}} {
				answer := postForm(t, s.URL+path, url.Values{"key": {rig.OpsKey}}, append(from, "Cookie", cookie)...)
				assert.Equal(t, http.StatusForbidden, answer.Status, path)
				assert.Empty(t, answer.Header.Get("Set-Cookie"), path)
			}
		}
	})

	t.Run("signing in gives a guarded cookie, and leads only to our own pages", func(t *testing.T) {
		for next, want := range map[string]string{
			"/ops/dashboard?period=week": "/ops/dashboard?period=week", "//other.example": "/ops", `/\other.example`: "/ops",
			"https://other.example": "/ops",
		} {
			answer := postForm(t, s.URL+"/ops/sign-in", url.Values{"key": {rig.OpsKey}, "next": {next}}, "Origin",
				"https://"+s.Env["SIMSHIELD_ADDR"])
			assert.Equal(t, want, answer.Header.Get("Location"))
			assert.Contains(t, answer.Header.Get("Set-Cookie"), "HttpOnly; Secure; SameSite=Strict")
		}
		assert.NotContains(t, cookie, rig.OpsKey)
		assert.Equal(t, http.StatusForbidden, postForm(t, s.URL+"/ops/sign-in", url.Values{"key": {rig.ShopKey}}).Status)
	})

	t.Run("a searched number stays out of the URL, the page and the log", func(t *testing.T) {
		target := postForm(t, s.URL+"/ops/payments", url.Values{"phoneNumber": {number}}, "Cookie", cookie).Header.Get("Location")
		page := getPage(t, s.URL+target, cookie).Body
		assert.Equal(t, 1, strings.Count(page, "/ops/payments/pay_"))
		assert.NotContains(t, target+page+s.Output(), number[1:])

		target = postForm(t, s.URL+"/ops/payments", url.Values{"phoneNumber": {rig.Number("clean")}}, "Cookie", cookie).Header.Get("Location")
		assert.Contains(t, getPage(t, s.URL+target, cookie).Body, "No payment matches")
		assert.Equal(t, http.StatusBadRequest, postForm(t, s.URL+"/ops/payments", url.Values{"phoneNumber": {"soon"}}, "Cookie", cookie).Status)
	})

	t.Run("an export follows the search, holds no formula or number, and is audited", func(t *testing.T) {
		answer := postForm(t, s.URL+"/ops/export", url.Values{"transaction": {"@sum"}}, "Cookie", cookie)
		rows, err := csv.NewReader(strings.NewReader(answer.Body)).ReadAll()
		require.NoError(t, err)
		require.Len(t, rows, 2)
		assert.Subset(t, rows[1], []string{string(p.ID), "'=1+1", "'@sum", "'-2", "5999"})
		assert.NotContains(t, answer.Body, number[1:])
		assert.Contains(t, s.Get(t, rig.OpsKey, "/api/audit").Body, "payments.exported")
	})

	t.Run("an erased customer's payment still opens, and their id no longer finds it", func(t *testing.T) {
		search, err := url.Parse(postForm(t, s.URL+"/ops/payments", url.Values{"phoneNumber": {number}}, "Cookie",
			cookie).Header.Get("Location"))
		require.NoError(t, err)
		found := func() []bool {
			return []bool{
				strings.Contains(getPage(t, s.URL+search.String(), cookie).Body, string(p.ID)),
				strings.Contains(postForm(t, s.URL+"/ops/export", search.Query(), "Cookie", cookie).Body, string(p.ID)),
			}
		}
		require.Equal(t, []bool{true, true}, found(), "listed and exported")

		s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": number})
		assert.Equal(t, []bool{false, false}, found(), "listed and exported")
		for _, path := range []string{"/ops/payments", "/ops/payments/" + string(p.ID)} {
			assert.Contains(t, getPage(t, s.URL+path, cookie).Body, "Erased", path)
		}
	})

	t.Run("guessing keys is slowed", func(t *testing.T) {
		rig.Eventually(t, "a guess is refused unread", func() bool {
			return postForm(t, s.URL+"/ops/sign-in", url.Values{"key": {"a guess"}}).Status == http.StatusTooManyRequests
		})
	})
}

func TestASandboxWithoutKeysIsOpenToLocalhostOnly(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_API_KEYS": "", "SIMSHIELD_OPS_KEYS": ""})
	for _, path := range []string{"/payment", "/ops", "/ops/dashboard"} {
		assert.Equal(t, http.StatusOK, getPage(t, s.URL+path, "").Status, path)
		assert.Equal(t, http.StatusUnauthorized, rig.Do(t, http.MethodGet, s.URL+path, "", nil, "Host", "other.example").Status, path)
	}
}

func TestLiveModeHasNoTillAndASessionCannotPay(t *testing.T) {
	t.Parallel()
	s := serveLive(t, nokiaAt("http://"+rig.FreeAddr(t)))
	cookie := signIn(t, s.URL)
	assert.Equal(t, http.StatusNotFound, getPage(t, s.URL+"/payment", cookie).Status)
	assert.NotContains(t, getPage(t, s.URL+"/", cookie).Body, `"/payment"`)
	assert.Equal(t, http.StatusForbidden, s.Post(t, "", "/api/validate-payment", rig.Sale("+34600123456"), "Cookie", cookie).Status)
}

func TestASessionAndItsEventsSpanProcesses(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"DATABASE_URL": rig.Postgres(t).Database(t, "ledger"), "SIMSHIELD_MASTER_KEY": seal.NewKey().Export()})
	startAPI := func(settings rig.Env) *rig.Process {
		return rig.Start(t, t.TempDir(),
			s.Env.With(rig.Env{"SIMSHIELD_ADDR": rig.FreeAddr(t), "TEMPORAL_ADDRESS": s.Temporal}).With(settings), "api")
	}
	other, cookie := startAPI(nil), signIn(t, s.URL)

	ctx, cancel := context.WithTimeout(t.Context(), rig.Patience)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, other.URL+"/ops/events", nil)
	require.NoError(t, err)
	request.Header.Set("Cookie", cookie)
	response, err := http.DefaultClient.Do(request)
	require.NoError(t, err)
	defer func() { _ = response.Body.Close() }()
	events := bufio.NewReader(response.Body)
	awaitEvent := func() {
		for line := ""; !strings.HasPrefix(line, "data:"); {
			line, err = events.ReadString('\n')
			require.NoError(t, err)
		}
	}

	awaitEvent()
	id := queuedForReview(t, s)
	awaitEvent()
	for _, path := range []string{"/ops", "/ops/payments?decision=clarify", "/ops/payments/" + string(id)} {
		assert.Contains(t, getPage(t, other.URL+path, cookie).Body, id, path)
	}
	assert.Contains(t, getPage(t, other.URL+"/ops/dashboard", cookie).Body, "Still waiting")

	require.NoError(t, other.Stop(), "an open stream must not hold up a stop")
	_, err = io.ReadAll(events)
	require.NoError(t, err)

	rotated := startAPI(rig.Env{"SIMSHIELD_OPS_KEYS": "fraud-desk:another-secret-of-the-fraud-desk"})
	assert.Equal(t, http.StatusSeeOther, getPage(t, rotated.URL+"/ops", cookie).Status, "a session ends with its key")
}
