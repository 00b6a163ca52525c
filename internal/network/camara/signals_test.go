package camara_test

import (
	"io"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/network/camara"
	"simshield/internal/payment"
)

func TestRequestsUseEachAPIsUnitsAndBounds(t *testing.T) {
	const number = `"phoneNumber":"+34600123456"`
	for _, tc := range []struct {
		check  payment.Check
		maxAge time.Duration
		want   string
	}{
		{payment.SIMSwap, 90 * time.Minute, `{` + number + `,"maxAge":2}`},
		{payment.DeviceSwap, 9000 * time.Hour, `{` + number + `,"maxAge":2400}`},
		{payment.SIMSwapDate, time.Hour, `{` + number + `}`},
		{payment.LocationRetrieval, time.Second, `{"device":{` + number + `},"maxAge":60}`},
		{payment.LocationVerification, 15 * time.Minute, `{"device":{` + number + `},"maxAge":900,
			"area":{"areaType":"CIRCLE","center":{"latitude":41.3851,"longitude":2.1734},"radius":2000}}`},
		{payment.KYCMatch, 0, `{` + number + `,"name":"TEST","birthdate":"1990-01-01","email":"test@example.com"}`},
		{payment.NumberRecycling, 0, `{` + number + `,"specifiedDate":"2024-03-01"}`},
	} {
		t.Run(string(tc.check), func(t *testing.T) {
			correlator := make(chan string, 1)
			client := clientOf(t, func(_ http.ResponseWriter, r *http.Request) {
				body, _ := io.ReadAll(r.Body)
				assert.JSONEq(t, tc.want, string(body))
				assert.Equal(t, "secret", r.Header.Get("X-Rapidapi-Key"))
				assert.Equal(t, camara.NokiaHost, r.Header.Get("X-Rapidapi-Host"))
				correlator <- r.Header.Get("X-Correlator")
			})
			q := question(tc.check)
			q.MaxAge, q.Since = tc.maxAge, time.Date(2024, 3, 1, 12, 0, 0, 0, time.UTC)
			answer, _ := client.Ask(t.Context(), q)
			assert.Equal(t, <-correlator, answer.Trace.Correlator)
		})
	}
}

func TestAnswersAreRead(t *testing.T) {
	noon := time.Date(2025, 6, 1, 12, 0, 0, 0, time.UTC)
	inconclusive := payment.Answer{Unknown: payment.Inconclusive}
	for _, tc := range []struct {
		check payment.Check
		body  string
		want  payment.Answer
	}{
		{payment.LocationVerification, `{"verificationResult":"TRUE"}`, payment.Answer{Result: payment.Yes}},
		{payment.LocationVerification, `{"verificationResult":false}`, payment.Answer{Result: payment.No}},
		{payment.Reachability, `{"reachabilityStatus":"CONNECTED_SMS"}`, payment.Answer{Result: payment.Yes}},
		{payment.Reachability, `{"reachabilityStatus":"NOT_CONNECTED","lastStatusTime":"2025-06-01T12:00:00Z"}`, payment.Answer{Result: payment.No, At: noon}},
		{payment.KYCMatch, `{"nameMatch":"FALSE","emailMatch":"NOT_AVAILABLE"}`, payment.Answer{Matches: map[string]payment.Match{"name": {Result: payment.No}, "email": {}}}},
		{payment.LocationVerification, `{"verificationResult":"FALSE","lastLocationTime":"2025-06-01T12:00:00.000"}`, payment.Answer{Result: payment.No, At: noon}},
		{payment.LocationVerification, `{"verificationResult":"PARTIAL","matchRate":6}`, inconclusive},
		{payment.LocationVerification, `{"verificationResult":"UNKNOWN"}`, inconclusive},
		{payment.SIMSwap, `{"swapped":true}`, payment.Answer{Result: payment.Yes}},
		{payment.DeviceSwap, `{"swapped":false}`, payment.Answer{Result: payment.No}},
		{payment.SIMSwapDate, `{"latestSimChange":"2025-06-01T14:00:00+02:00"}`, payment.Answer{At: noon}},
		{payment.DeviceSwapDate, `{"latestDeviceChange": null}`, inconclusive},
		{payment.Reachability, `{"reachable":false,"lastStatusTime":"2025-06-01T12:00:00Z"}`, payment.Answer{Result: payment.No, At: noon}},
		{payment.Roaming, `{"roaming":true,"countryName":["FR","mc"],"lastStatusTime":"2025-06-01T12:00:00Z"}`, payment.Answer{Result: payment.Yes, At: noon, Countries: []string{"FR", "MC"}}},
		{payment.Roaming, `{"roaming":true,"countryName":["FR"]}`, payment.Answer{Result: payment.Yes, Countries: []string{"FR"}}},
		{payment.CallForwarding, `{"active":true}`, payment.Answer{Result: payment.Yes}},
		{payment.CallForwarding, `{}`, inconclusive},
		{payment.NumberRecycling, `{"phoneNumberRecycled":true}`, payment.Answer{Result: payment.Yes}},
		{
			payment.KYCMatch,
			`{"nameMatch":"false","nameMatchScore":92,"birthdateMatch":"true","emailMatch":"not_available","idDocumentMatch":"false"}`,
			payment.Answer{Matches: map[string]payment.Match{"name": {Result: payment.No, Score: 92}, "birthdate": {Result: payment.Yes}, "email": {}}},
		},
	} {
		t.Run(string(tc.check), func(t *testing.T) {
			q := question(tc.check)
			q.MaxAge = time.Hour
			answer, err := clientOf(t, replying(200, tc.body)).Ask(t.Context(), q)
			require.NoError(t, err)
			tc.want.Check, tc.want.Trace = tc.check, answer.Trace
			assert.Equal(t, tc.want, answer)
		})
	}
}

func TestALocationWithNoTimeSaysNothingUnlessItsAgeWasLimited(t *testing.T) {
	for check, body := range map[payment.Check]string{
		payment.LocationVerification: `{"verificationResult":true}`,
		payment.LocationRetrieval:    `{"area":{"areaType":"CIRCLE","center":{"latitude":1,"longitude":1},"radius":5}}`,
	} {
		for maxAge, want := range map[time.Duration]payment.Reason{0: payment.Inconclusive, time.Hour: ""} {
			answer, err := clientOf(t, replying(200, body)).Ask(t.Context(), camara.Question{Check: check, Phone: phone, MaxAge: maxAge})
			require.NoError(t, err)
			assert.Equal(t, want, answer.Unknown, check)
		}
	}
}

func TestAMissingOrOddFieldIsNeverFalse(t *testing.T) {
	const fix = `{"lastLocationTime":"2025-06-01T12:00:00Z","area":`
	for check, bodies := range map[payment.Check][]string{
		payment.SIMSwap:              {``, `null`, `[]`, `{}`, `{"simSwapped":false}`, `{"swapped":null}`, `{"swapped":"false"}`},
		payment.SIMSwapDate:          {`{"latestSimChange":"yesterday"}`},
		payment.LocationVerification: {`{}`, `{"verificationResult":"MAYBE"}`, `{"verificationResult":"TRUE","lastLocationTime":"0001-01-01T00:00:00Z"}`},
		payment.KYCMatch:             {`{}`, `{"nameMatch":{}}`},
		payment.Roaming:              {`{}`},
		payment.Reachability:         {`{}`, `{"reachabilityStatus":"MAYBE"}`},
		payment.LocationRetrieval: {
			fix + `{"areaType":"CIRCLE","center":{"longitude":1},"radius":5}}`,
			fix + `{"areaType":"CIRCLE","center":{"latitude":1,"longitude":1}}}`,
			fix + `{"areaType":"POLYGON","boundary":[]}}`,
		},
	} {
		for _, body := range bodies {
			failure := requireFailure(t.Context(), t, clientOf(t, replying(200, body)), question(check))
			assert.Equal(t, camara.Failure{Reason: payment.Malformed, Status: 200}, failure, body)
		}
	}
}

func TestARefusedDocumentIsEvidence(t *testing.T) {
	client := clientOf(t, replying(403, `{"status":403,"code":"KNOW_YOUR_CUSTOMER.ID_DOCUMENT_MISMATCH"}`))
	answer, err := client.Ask(t.Context(), question(payment.KYCMatch))
	require.NoError(t, err)
	assert.Equal(t, payment.No, answer.Result)
}

func TestDistanceIsToTheAreasEdge(t *testing.T) {
	const (
		circle = `{"areaType":"CIRCLE","center":{"latitude":0,"longitude":0},"radius":8000}`
		square = `{"areaType":"POLYGON","boundary":[{"latitude":0.01,"longitude":179.99},{"latitude":0.01,"longitude":-179.99},
			{"latitude":-0.01,"longitude":-179.99},{"latitude":-0.01,"longitude":179.99}]}`
	)
	for name, tc := range map[string]struct {
		area              string
		longitude         float64
		distance, radiusM int
	}{
		"inside a circle":                       {circle, 0.05, 0, 8000},
		"outside a circle":                      {circle, 0.1, 3132, 8000},
		"inside a polygon across the date line": {square, 180, 0, 1575},
		"beside a polygon":                      {square, 179.9, 10_019, 1575},
		"on the far side of the world":          {square, 0, 20_036_000, 1575},
	} {
		t.Run(name, func(t *testing.T) {
			q := question(payment.LocationRetrieval)
			q.Shop = payment.Point{Longitude: tc.longitude}
			client := clientOf(t, replying(200, `{"lastLocationTime":"2025-06-01T12:00:00Z","area":`+tc.area+`}`))
			answer, err := client.Ask(t.Context(), q)
			require.NoError(t, err)
			assert.InDelta(t, tc.distance, answer.Area.DistanceM, float64(tc.distance)/1000)
			assert.Equal(t, tc.radiusM, answer.Area.RadiusM)
		})
	}
}
