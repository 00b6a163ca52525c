package operator

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
)

const (
	anyone = "+34600123456"
	sydney = `,"area":{"areaType":"CIRCLE","center":{"latitude":-33.87,"longitude":151.21},"radius":2000}`
)

func send(t *testing.T, s *Simulator, method, path, body string) *httptest.ResponseRecorder {
	t.Helper()
	req := httptest.NewRequestWithContext(t.Context(), method, path, strings.NewReader(body))
	req.Header.Set("X-Rapidapi-Key", APIKey)
	res := httptest.NewRecorder()
	s.ServeHTTP(res, req)
	return res
}

// ask gives an API's answer about a number; more holds the body's other members.
func ask(t *testing.T, s *Simulator, check payment.Check, number, more string) string {
	t.Helper()
	for _, api := range nokia().apis {
		if api.check == check {
			who := fmt.Sprintf(`"phoneNumber":%q`, number)
			if api.number == inDevice {
				who = `"device":{` + who + `}`
			}
			return send(t, s, http.MethodPost, api.path, "{"+who+more+"}").Body.String()
		}
	}
	return ""
}

func set(t *testing.T, s *Simulator, name, body string) {
	t.Helper()
	res := send(t, s, http.MethodPost, "/sandbox/operator/"+name, body)
	require.Equal(t, http.StatusOK, res.Code, res.Body.String())
}

func TestNumbersAnswerAsTheirScenarioSays(t *testing.T) {
	for _, tc := range []struct {
		number     string
		check      payment.Check
		more, want string
	}{
		{anyone, payment.LocationVerification, sydney, `"TRUE"`},
		{anyone, payment.SIMSwap, `,"maxAge":2400`, `"swapped":false`},
		{anyone, payment.KYCMatch, `,"name":"ANY"`, `"nameMatch":"true"`},
		{"+999200000001", payment.LocationVerification, sydney, `"FALSE"`},
		{"+999210000001", payment.LocationRetrieval, "", `DEVICE_NOT_FOUND`},
		{"+999230000001", payment.LocationVerification, sydney, `"PARTIAL"`},
		{"+999300000001", payment.SIMSwap, `,"maxAge":3`, `"swapped":true`},
		{"+999300000001", payment.SIMSwap, `,"maxAge":1`, `"swapped":false`},
		{"+999300000001", payment.DeviceSwap, "", `"swapped":false`},
		{"+999310000001", payment.DeviceSwap, "", `"swapped":true`},
		{"+999340000001", payment.SIMSwapDate, "", `"latestSimChange":null`},
		{"+999400000001", payment.KYCMatch, `,"name":"ANY"`, `"nameMatch":"false"`},
		{"+999500000001", payment.SIMSwap, "", `"status":503`},
		{"+999600000001", payment.Roaming, "", `["BR"]`},
		{"+999610000001", payment.CallForwarding, "", `"active":true`},
		{"+999620000001", payment.NumberRecycling, `,"specifiedDate":"2020-01-01"`, `"phoneNumberRecycled":true`},
		{"+999620000001", payment.NumberRecycling, sinceDaysAgo(4), `"phoneNumberRecycled":true`},
		{"+999620000001", payment.NumberRecycling, sinceDaysAgo(1), `"phoneNumberRecycled":false`},
		{"+999640000001", payment.NumberRecycling, sinceDaysAgo(0), `"phoneNumberRecycled":true`},
		{"+999100000001", payment.NumberRecycling, sinceDaysAgo(1000), `"phoneNumberRecycled":false`},
		{"+999630000001", payment.Reachability, "", `"reachable":false`},
		{"+34640030004", payment.KYCMatch, `,"name":"Test Cardholder"`, `"nameMatch":"true"`},
		{"+34640030004", payment.KYCMatch, `,"name":"ANOTHER"`, `"nameMatch":"false"`},
		{"+99999991000", payment.DeviceSwap, "", `"swapped":true`},
		{"+99999991001", payment.LocationRetrieval, "", `"latitude":47.4979`},
		{"+99999990422", payment.Roaming, "", `"status":422`},
		{"600123456", payment.SIMSwap, "", `INVALID_ARGUMENT`},
		{anyone, payment.SIMSwap, `,"maxAge":2401`, `OUT_OF_RANGE`},
		{anyone, payment.LocationVerification, strings.Replace(sydney, "2000", "500", 1), `INVALID_ARGUMENT`},
		{anyone, payment.KYCMatch, `,"nationality":"ES"`, `INVALID_ARGUMENT`},
	} {
		assert.Contains(t, ask(t, New(Options{}), tc.check, tc.number, tc.more), tc.want, "%s %s", tc.number, tc.check)
	}
}

func TestAWrongKeyIsRefusedAsTheGatewayDoes(t *testing.T) {
	req := httptest.NewRequestWithContext(t.Context(), http.MethodPost, nokia().apis[0].path, nil)
	req.Header.Set("X-Rapidapi-Key", "wrong")
	res := httptest.NewRecorder()
	New(Options{}).ServeHTTP(res, req)
	assert.Equal(t, http.StatusForbidden, res.Code)
}

func TestARetrievalThatComesFirstStillFindsThePhoneNearTheShop(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s, retrieved := New(Options{}), make(chan string)
		go func() { retrieved <- ask(t, s, payment.LocationRetrieval, "+999230000001", "") }()
		synctest.Wait()
		ask(t, s, payment.LocationVerification, "+999230000001", sydney)
		assert.Contains(t, <-retrieved, `"longitude":151.21`)
	})
}

func TestLatencyIsPerAPIAndSwapDatesHoldStill(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := New(Options{Latency: time.Second})
		set(t, s, "latency", `{"api":"sim_swap_date","latency":"30s"}`)
		began := time.Now()
		first := ask(t, s, payment.SIMSwapDate, "+999300000001", "")
		ask(t, s, payment.SIMSwap, "+999300000001", "")
		assert.Equal(t, 31*time.Second, time.Since(began), "on the test's fake clock")
		assert.Equal(t, first, ask(t, s, payment.SIMSwapDate, "+999300000001", ""))
	})
}

func TestAFlakyNumberFailsEachCallOnce(t *testing.T) {
	s := New(Options{})
	for _, check := range []payment.Check{payment.SIMSwap, payment.DeviceSwap, payment.SIMSwap} {
		assert.Contains(t, ask(t, s, check, "+999520000001", ""), "UNAVAILABLE")
		assert.Contains(t, ask(t, s, check, "+999520000001", ""), `"swapped":false`)
	}
}

func TestControlsChangeTheNextAnswer(t *testing.T) {
	s := New(Options{})
	set(t, s, "scenario", `{"phoneNumber":"+34 600 12 34 56","scenario":"away"}`)
	set(t, s, "swap", `{"phoneNumber":"+34600123456","what":"sim"}`)
	set(t, s, "outage", `{"api":"sim_swap","down":true}`)
	assert.Contains(t, ask(t, s, payment.LocationVerification, anyone, sydney), "FALSE")
	assert.Contains(t, ask(t, s, payment.SIMSwap, anyone, ""), "UNAVAILABLE")
	set(t, s, "outage", `{"down":false}`)
	assert.Contains(t, ask(t, s, payment.SIMSwap, anyone, ""), `"swapped":true`)
	assert.Contains(t, ask(t, s, payment.SIMSwap, "+34600000000", ""), `"swapped":false`)

	assert.JSONEq(t, `{"total":4,"calls":{"location_verification":1,"sim_swap":3}}`,
		send(t, s, http.MethodGet, "/sandbox/operator/calls", "").Body.String())
	assert.JSONEq(t, `{"total":3,"calls":{"location_verification":1,"sim_swap":2}}`,
		send(t, s, http.MethodGet, "/sandbox/operator/calls?phoneNumber="+anyone, "").Body.String())
}

func TestControlsSayWhatIsWrong(t *testing.T) {
	for _, tc := range []struct{ name, body, want string }{
		{"latency", `{"latency":"300"}`, "300ms"},
		{"latency", `{"api":"sim","latency":"1s"}`, "sim_swap_date"},
		{"outage", `{}`, "down must be"},
		{"outage", `{"up":true}`, "unknown field"},
		{"scenario", `{"phoneNumber":"+34600123456","scenario":"?"}`, "rural_cell"},
		{"swap", `{"phoneNumber":"600123456","what":"sim"}`, "country code"},
	} {
		res := send(t, New(Options{}), http.MethodPost, "/sandbox/operator/"+tc.name, tc.body)
		assert.Equal(t, http.StatusBadRequest, res.Code)
		assert.Contains(t, res.Body.String(), tc.want)
	}
}

func TestEveryListedExampleIsANumberInItsScenario(t *testing.T) {
	var listed []struct{ Example string }
	require.NoError(t, json.NewDecoder(send(t, New(Options{}), http.MethodGet, "/sandbox/operator/scenarios", "").Body).Decode(&listed))
	require.Len(t, listed, len(Scenarios()))
	for i, scenario := range Scenarios() {
		phone, err := payment.ParsePhone(listed[i].Example, "")
		require.NoError(t, err)
		assert.Equal(t, scenario.traits, traitsOf(phone))
	}
}

func sinceDaysAgo(days int) string {
	return `,"specifiedDate":"` + time.Now().UTC().AddDate(0, 0, -days).Format(time.DateOnly) + `"`
}
