package e2e

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// rule says what each caller gets from a route, when it names one of the corner shop's records.
type rule struct {
	id                        string
	body                      rig.JSON
	nobody, other, owner, ops int
}

// Beside every GET, these are the routes that are open to staff who are not admins. The first gives a 401 to any key.
var (
	forViewers   = []string{"/api/watches/{id}/events", "/api/denial/status", "/api/customers/lookup", "/api/policies/check", "/api/policies/rules"}
	forReviewers = []string{
		"/api/payments/{id}/review", "/api/payments/{id}/label", "/api/denial/decide", "/api/blocks", "/api/blocks/lift",
		"/api/customers/{id}/clear", "/api/customers/reveal", "/api/cards/stop", "/api/alerts/{id}/close",
		"/api/cases/{id}/take", "/api/cases/{id}/release",
	}
)

func TestEveryRouteHasARuleAndKeepsIt(t *testing.T) {
	t.Parallel()
	const viewerKey, reviewerKey = "secret-of-a-viewer", "secret-of-a-reviewer"
	s := rig.Serve(t, rig.Env{
		"SIMSHIELD_OPS_KEYS":  "fraud-desk:" + rig.OpsKey + ",auditor:" + viewerKey + ",night-desk:" + reviewerKey,
		"SIMSHIELD_OPS_ROLES": "auditor:viewer, night-desk:Reviewer",
	})
	number := rig.JSON{"phoneNumber": rig.Number("clean")}
	waiting := func() string { return string(s.Pay(t, rig.Number("away")).ID) }
	denied := string(s.Pay(t, rig.Number("sim_swap_away")).ID)
	appeal := rig.As[wire.Appeal](t, s.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": denied})).ID
	account := checkAccount(t, s, rig.JSON{"phoneNumber": rig.Number("clean"), "action": "login"}).ID
	watchBody := func() rig.JSON { return rig.JSON{"phoneNumber": rig.Number("clean"), "type": "sim_swap"} }
	watch := func() string {
		return rig.As[struct{ ID string }](t, s.Post(t, rig.OpsKey, "/api/watches", watchBody())).ID
	}
	blocked := rig.JSON{"phoneNumber": rig.Number("clean"), "reason": "a test"}
	s.Post(t, rig.OpsKey, "/api/blocks", blocked)
	exported := rig.Number("clean")
	s.Pay(t, exported)
	marked := rig.JSON{"phoneNumber": rig.Number("sim_swap")}
	s.Pay(t, marked["phoneNumber"].(string))
	profile := lookUp(t, s, marked["phoneNumber"].(string))

	rules := map[string]rule{
		"POST /api/validate-payment":       {"", rig.Sale(rig.Number("clean")), 401, 200, 200, 403},
		"GET /api/payments":                {"", nil, 401, 200, 200, 200},
		"GET /api/payments/{id}":           {denied, nil, 401, 404, 200, 200},
		"GET /api/payments/{id}/case":      {denied, nil, 401, 403, 403, 200},
		"POST /api/payments/{id}/events":   {waiting(), rig.JSON{"eventId": "1", "type": "reversal"}, 401, 404, 200, 403},
		"POST /api/payments/{id}/cancel":   {waiting(), nil, 401, 404, 200, 403},
		"POST /api/payments/{id}/review":   {waiting(), rig.JSON{"approved": true}, 401, 404, 200, 409},
		"POST /api/payments/{id}/label":    {denied, rig.JSON{"fraud": true}, 401, 404, 200, 200},
		"POST /api/denial/submit":          {"", rig.JSON{"id": denied}, 401, 404, 200, 403},
		"POST /api/denial/status":          {"", rig.JSON{"id": appeal}, 401, 404, 200, 200},
		"POST /api/denial/decide":          {"", rig.JSON{"id": appeal, "approved": false}, 401, 403, 403, 200},
		"POST /api/check-account":          {"", rig.JSON{"phoneNumber": rig.Number("clean"), "action": "login"}, 401, 200, 200, 403},
		"GET /api/account-checks/{id}":     {account, nil, 401, 404, 200, 200},
		"POST /api/watches":                {"", watchBody(), 401, 403, 403, 200},
		"GET /api/watches/{id}":            {watch(), nil, 401, 403, 403, 200},
		"DELETE /api/watches/{id}":         {watch(), nil, 401, 403, 403, 204},
		"POST /api/watches/{id}/events":    {watch(), nil, 401, 401, 401, 401},
		"POST /api/blocks":                 {"", rig.JSON{"phoneNumber": rig.Number("clean"), "reason": "a test"}, 401, 403, 403, 204},
		"POST /api/blocks/lift":            {"", blocked, 401, 403, 403, 204},
		"POST /api/enrolments":             {"", number, 401, 403, 403, 200},
		"POST /api/customers/erase":        {"", number, 401, 403, 403, 200},
		"POST /api/customers/reveal":       {"", rig.JSON{"id": denied, "reason": "a test"}, 401, 403, 403, 200},
		"POST /api/customers/lookup":       {"", marked, 401, 403, 403, 200},
		"GET /api/customers/{id}":          {profile.ID, nil, 401, 403, 403, 200},
		"POST /api/customers/{id}/clear":   {profile.ID, rig.JSON{"mark": profile.Marks[0].ID, "reason": "a test"}, 401, 403, 403, 204},
		"POST /api/terminals":              {"", rig.JSON{"merchant": "corner-shop", "terminalId": "1", "latitude": 1, "longitude": 1}, 401, 403, 200, 200},
		"POST /api/cards":                  {"", rig.JSON{"cardToken": "fp_1", "phoneNumber": rig.Number("clean")}, 401, 403, 403, 200},
		"POST /api/customers/move":         {"", rig.JSON{"phoneNumber": rig.Number("clean"), "newPhoneNumber": rig.Number("clean"), "reason": "x"}, 401, 403, 403, 404},
		"POST /api/cards/remove":           {"", rig.JSON{"id": addCard(t, s, "fp_2", rig.Number("clean"), "")["id"]}, 401, 403, 403, 204},
		"POST /api/consents":               {"", rig.JSON{"phoneNumber": rig.Number("clean"), "location": true}, 401, 403, 403, 200},
		"POST /api/labels/import":          {"", nil, 401, 403, 403, 400},
		"POST /api/policies":               {"", rig.JSON{"yaml": "name: default"}, 401, 403, 403, 200},
		"POST /api/policies/check":         {"", rig.JSON{"yaml": "name: other"}, 401, 403, 403, 200},
		"GET /api/policies":                {"", nil, 401, 403, 403, 200},
		"GET /api/policies/{id}":           {"0", nil, 401, 403, 403, 200},
		"POST /api/policies/rules":         {"", rig.JSON{"yaml": "name: other", "name": "low", "when": "score < 5", "then": "deny"}, 401, 403, 403, 200},
		"POST /api/cards/stop":             {"", rig.JSON{"id": addCard(t, s, "fp_3", exported, "4242")["id"], "reason": "a test"}, 401, 403, 403, 200},
		"POST /api/customers/export":       {"", rig.JSON{"phoneNumber": exported, "reason": "a test"}, 401, 403, 403, 200},
		"GET /api/alerts":                  {"", nil, 401, 403, 403, 200},
		"POST /api/alerts/{id}/close":      {"alr_none", rig.JSON{"note": "a test"}, 401, 403, 403, 404},
		"POST /api/cases/{id}/take":        {appeal + "x", rig.JSON{}, 401, 403, 403, 404},
		"POST /api/cases/{id}/release":     {appeal, nil, 401, 403, 403, 204},
		"GET /api/lists/{name}":            {"", nil, 401, 403, 403, 404},
		"POST /api/lists/{name}":           {"", rig.JSON{"add": []string{"till-1"}}, 401, 403, 403, 404},
		"GET /api/figures":                 {"", nil, 401, 403, 403, 200},
		"GET /api/events":                  {"", nil, 401, 403, 403, 200},
		"POST /api/questions/{id}/answer":  {"qst_none", rig.JSON{"answer": "yes"}, 401, 403, 403, 404},
		"GET /api/deliveries":              {"", nil, 401, 403, 403, 200},
		"POST /api/deliveries/{id}/resend": {"evt_none", nil, 401, 403, 403, 404},
		"GET /api/audit":                   {"", nil, 401, 403, 403, 200},
		"GET /api/health":                  {"", nil, 200, 200, 200, 200},
		"GET /api/openapi.json":            {"", nil, 200, 200, 200, 200},
	}

	doc, err := openapi3.NewLoader().LoadFromData([]byte(s.Get(t, "", "/api/openapi.json").Body))
	require.NoError(t, err)
	require.NoError(t, doc.Validate(t.Context()))
	for path, item := range doc.Paths.Map() {
		for method, operation := range item.Operations() {
			name := method + " " + path
			r, ruled := rules[name]
			require.True(t, ruled, "%s has no rule in this test", name)
			delete(rules, name)

			for i, key := range []string{"", rig.OtherShopKey, rig.ShopKey, rig.OpsKey} {
				answer := rig.Do(t, method, s.URL+strings.Replace(path, "{id}", r.id, 1), key, r.body)
				assert.Equal(t, []int{r.nobody, r.other, r.owner, r.ops}[i], answer.Status, "%s with %q: %s", name, key, answer.Body)
				if key == rig.OtherShopKey {
					assert.NotContains(t, answer.Body, "corner-shop", name)
				}
				assertAsDocumented(t, name, operation, answer)
			}
			for key, allowed := range map[string][]string{viewerKey: forViewers, reviewerKey: slices.Concat(forViewers, forReviewers)} {
				status := rig.Do(t, method, s.URL+strings.Replace(path, "{id}", r.id, 1), key, r.body).Status
				assert.Equal(t, method != http.MethodGet && !slices.Contains(allowed, path), status == http.StatusForbidden,
					"%s with %q: %d", name, key, status)
			}
		}
	}
	assert.Empty(t, rules, "these rules name no route")

	for _, path := range []string{"/metrics", "/sandbox/operator/scenarios"} {
		assert.Equal(t, []int{401, 403, 200},
			[]int{s.Get(t, "", path).Status, s.Get(t, rig.ShopKey, path).Status, s.Get(t, rig.OpsKey, path).Status}, path)
	}
	for _, path := range []string{"/sandbox/operator/scenarios", "/payment", "/ops/disputes"} {
		assert.Equal(t, []int{403, 403}, []int{s.Get(t, viewerKey, path).Status, s.Get(t, reviewerKey, path).Status}, path)
	}
	assert.JSONEq(t, `{"status": "ok", "mode": "sandbox"}`, s.Get(t, rig.ShopKey, "/api/health").Body)
}

func assertAsDocumented(t *testing.T, name string, operation *openapi3.Operation, answer rig.Answer) {
	response := operation.Responses.Status(answer.Status)
	if response == nil {
		response = operation.Responses.Default()
	}
	if answer.Status == http.StatusNoContent {
		assert.Empty(t, response.Value.Content, name)
		return
	}
	var body any
	require.NoError(t, json.Unmarshal([]byte(answer.Body), &body), name)
	content := response.Value.Content.Get(answer.Header.Get("Content-Type"))
	require.NotNil(t, content, name)
	assert.NoError(t, content.Schema.Value.VisitJSON(body), name)
}

func TestAKeylessSandboxServesOnlyItsOwnMachine(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_API_KEYS": "", "SIMSHIELD_OPS_KEYS": ""})
	sale := rig.Sale(rig.Number("clean"))
	assert.Equal(t, "sandbox", rig.As[wire.Payment](t, s.Post(t, "", "/api/validate-payment", sale)).Merchant)
	assert.Equal(t, http.StatusForbidden, s.Post(t, "", "/api/validate-payment", sale, "Sec-Fetch-Site", "cross-site").Status)
	assert.Equal(t, http.StatusUnauthorized, s.Post(t, "", "/api/validate-payment", sale, "Host", "rebound.example").Status)
}

func TestCallersAreLimited(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_KEY_RATE": "3", "SIMSHIELD_MAX_DECIDING": "1",
		"SIMSHIELD_API_KEYS": rig.Keys()["SIMSHIELD_API_KEYS"] + ",third-shop:secret-of-a-third-shop"})
	statuses := func(n int, do func() rig.Answer) (all []int) {
		for _, answer := range together(n, func(int) rig.Answer { return do() }) {
			all = append(all, answer.Status)
			if answer.Status == 429 || answer.Status == 503 {
				assert.NotEmpty(t, answer.Header.Get("Retry-After"))
			}
		}
		return all
	}

	s.Control(t, "/operator/latency", rig.JSON{"latency": "2s"})
	assert.ElementsMatch(t, []int{200, 503}, statuses(2, func() rig.Answer {
		return s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale(rig.Number("clean")))
	}), "the second is shed")

	assert.Contains(t, statuses(30, func() rig.Answer { return s.Get(t, rig.OtherShopKey, "/api/payments") }), 429)
	assert.Equal(t, 200, s.Get(t, rig.ShopKey, "/api/payments").Status, "another key has its own allowance")

	assert.Subset(t, statuses(30, func() rig.Answer { return s.Get(t, "one-wrong-key", "/api/payments") }), []int{401, 429})
	assert.Equal(t, 200, s.Get(t, "secret-of-a-third-shop", "/api/payments").Status, "a misconfigured till shuts out nobody else")
	statuses(30, func() rig.Answer { return s.Get(t, rand.Text(), "/api/payments") })
	assert.Equal(t, 429, s.Get(t, rig.OpsKey, "/api/payments").Status, "a right guess tells a guesser nothing")
	assert.Equal(t, 200, s.Get(t, rig.ShopKey, "/api/payments").Status, "a key already in use there keeps working")
}

func TestASignedRequestCannotBeChangedOrReplayed(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_SIGNING_SECRETS": "corner-shop:retiring,corner-shop:secret-for-signing"})
	const path = "/api/validate-payment"
	body, err := json.Marshal(rig.Sale(rig.Number("clean")))
	require.NoError(t, err)
	sign := func(at time.Time, nonce string) []string {
		timestamp := strconv.FormatInt(at.Unix(), 10)
		mac := hmac.New(sha256.New, []byte("secret-for-signing"))
		_, _ = fmt.Fprintf(mac, "%s\n%s\nPOST\n%s\n\n%s", timestamp, nonce, path, body)
		return []string{"SimShield-Timestamp", timestamp, "SimShield-Nonce", nonce, "SimShield-Signature", hex.EncodeToString(mac.Sum(nil))}
	}
	signed := sign(time.Now(), "1")
	assert.Contains(t, s.Post(t, rig.ShopKey, path, string(body)).Body, "must sign")
	assert.Contains(t, s.Post(t, rig.ShopKey, path, strings.Replace(string(body), "5999", "9999", 1), signed...).Body, "does not match")
	assert.Contains(t, s.Post(t, rig.ShopKey, path, string(body), sign(time.Now().Add(-6*time.Minute), "2")...).Body, "from our clock")
	assert.Equal(t, payment.Approve, rig.As[wire.Payment](t, s.Post(t, rig.ShopKey, path, string(body), signed...)).Decision)

	s.Kill()
	s.Start(t)
	assert.Contains(t, s.Post(t, rig.ShopKey, path, string(body), signed...).Body, "has been used")
	assert.Equal(t, http.StatusOK, s.Post(t, rig.OtherShopKey, path, string(body)).Status, "signing is by merchant")
}
