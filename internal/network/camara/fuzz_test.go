package camara

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/stretchr/testify/require"

	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

func TestEveryShapeThatAProfileMayNameIsBuilt(t *testing.T) {
	for check := range signals() {
		require.Len(t, otherShapes()[check], len(profile.Shapes(check))-1, check)
		for name := range otherShapes()[check] {
			require.Contains(t, profile.Shapes(check), name)
		}
	}
}

func FuzzAnOperatorsAnswerIsStorableOrAFailure(f *testing.F) {
	const at = `"2025-06-01T12:00:00Z"`
	for _, body := range []string{
		`{"swapped":false,"active":true,"phoneNumberRecycled":false,"devicePhoneNumberVerified":true}`,
		`{"latestSimChange":` + at + `,"latestDeviceChange":null}`,
		`{"verificationResult":"TRUE","lastLocationTime":"2025-06-01T12:00:00.5"}`,
		`{"lastLocationTime":` + at + `,"area":{"areaType":"CIRCLE","center":{"latitude":-41.4,"longitude":-177.8},"radius":1e3}}`,
		`{"lastLocationTime":` + at + `,"area":{"areaType":"POLYGON","boundary":[{"latitude":90,"longitude":0},{"latitude":0,"longitude":180},{"latitude":-90,"longitude":0}]}}`,
		`{"simSwapped":true,"match":false,"isRoaming":true,"visitedCountry":"fr","location":{"center":{"latitude":1,"longitude":1},"radiusMeters":9}}`,
		`{"nameMatch":"false","nameMatchScore":92}`,
		`{"roaming":true,"reachable":true,"countryName":["fr"],"lastStatusTime":` + at + `}`,
	} {
		f.Add(http.StatusOK, "", body)
	}
	f.Add(http.StatusTooManyRequests, "7", `{"code":"QUOTA_EXCEEDED","message":"-","detail":[]}`)

	var all []signal
	for check, s := range signals() {
		all = append(all, s)
		for _, s.shape = range otherShapes()[check] {
			all = append(all, s)
		}
	}
	f.Fuzz(func(t *testing.T, status int, retryAfter, body string) {
		got := reply{status: status, header: http.Header{"Retry-After": {retryAfter}}, body: []byte(body)}
		require.NotEmpty(t, got.diagnose())
		for _, s := range all {
			q := query{Question: Question{Shop: payment.Point{Latitude: 41.4, Longitude: 2.2}, KYC: payment.KYC{"name": "A"}}}
			answer, failure := s.answer(t.Context(), q, got)
			if failure != nil {
				require.NotEmpty(t, failure.Reason)
				require.GreaterOrEqual(t, int64(failure.RetryAfter), int64(0))
				continue
			}
			require.NotZero(t, answer, "an answer must say something, if only unknown")
			require.True(t, status == http.StatusOK || status == http.StatusForbidden)
			if area := answer.Area; area != nil {
				require.True(t, area.DistanceM >= 0 && area.RadiusM >= 0 && area.DistanceM < 1e8 && area.RadiusM < 1e8, "%+v", area)
			}
			_, err := json.Marshal(answer)
			require.NoError(t, err)
		}
	})
}

func FuzzAnEventIsStorableOrRefusedWithoutBeingQuoted(f *testing.F) {
	f.Add(`{"id":"1","source":"urn:a","type":"org.camaraproject.sim-swap-subscriptions.v0.swapped","time":"2025-06-01T12:00:00Z","data":{"subscriptionId":"s"}}`)
	f.Add(`{"id":"1","source":"urn:a","type":"subscription-ends","data":null}`)
	f.Fuzz(func(t *testing.T, body string) {
		event, err := ParseEvent([]byte(body))
		if err != nil {
			require.Same(t, errNotAnEvent, err)
			return
		}
		require.True(t, event.ID != "" && event.Source != "" && event.Kind != "")
		stored, err := json.Marshal(event)
		require.NoError(t, err)
		var read Event
		require.NoError(t, json.Unmarshal(stored, &read))
		require.Equal(t, event, read)
	})
}
