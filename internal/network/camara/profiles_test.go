package camara_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

func TestEachProfileReadsItsProvidersAnswersAndCallsNothingElse(t *testing.T) {
	const clean, none = "+999100000001", payment.Result("")
	// Each check has a number for which it says yes, and one for which it says no.
	numbers := map[payment.Check][2]payment.Phone{
		payment.LocationVerification: {clean, "+999200000001"}, payment.LocationRetrieval: {clean, "+999200000001"},
		payment.SIMSwap: {"+999300000001", clean}, payment.SIMSwapDate: {"+999300000001", clean},
		payment.DeviceSwap: {"+999310000001", clean}, payment.DeviceSwapDate: {"+999310000001", clean},
		payment.KYCMatch: {clean, "+999400000001"}, payment.Reachability: {clean, "+999630000001"}, payment.Roaming: {"+999600000001", clean},
		payment.CallForwarding: {"+999610000001", clean}, payment.NumberRecycling: {"+999620000001", clean},
		payment.ScamSignal: {"+999650000001", clean}, "tenure": {clean, "+999660000001"},
	}
	says := func(a payment.Answer) bool {
		switch {
		case a.Area != nil:
			return a.Area.DistanceM == 0
		case a.Matches != nil:
			return a.Matches["familyName"].Result == payment.Yes
		case a.Result == none:
			return time.Since(a.At) < 72*time.Hour
		default:
			return a.Result == payment.Yes
		}
	}
	offered := map[string]int{
		"nokia": 12, "camara": 12, "telefonica": 8, "orange": 2, "orange_playground": 9, "vodafone": 2,
		"infobip": 4, "konera": 7, "vonage": 8,
	}
	for _, name := range profile.Names() {
		t.Run(name, func(t *testing.T) {
			s := simulate(t, name)
			if name == "infobip" {
				s.Profile = s.Profile.WithPaths(map[payment.Check]string{payment.LocationVerification: "/camara/location/v0/verify"})
			}
			client, answered := connect(t, s.Provider), 0
			for check, pair := range numbers {
				for i, number := range pair {
					q := question(check)
					q.Phone, q.MaxAge, q.KYC = number, 72*time.Hour, payment.KYC{"familyName": "TEST"}
					if !s.Profile.Offers(check) {
						assert.Equal(t, camara.Failure{Reason: payment.Unsupported}, requireFailure(t.Context(), t, client, q))
						continue
					}
					answer, err := client.Ask(t.Context(), q)
					require.NoError(t, err, check)
					assert.Empty(t, answer.Unknown, check)
					assert.Equal(t, i == 0, says(answer), check)
					answered++
				}
			}
			assert.Equal(t, 2*offered[name], answered)
		})
	}
}

func TestASwapCheckByDateNeverReadsAMissingDateAsClean(t *testing.T) {
	at := func(age time.Duration) string {
		return fmt.Sprintf(`{"lastSimSwapDate":%q}`, time.Now().Add(-age).Format(time.RFC3339))
	}
	for body, want := range map[string]payment.Answer{
		at(47 * time.Hour): {Result: payment.Yes}, at(-time.Hour): {Result: payment.Yes}, at(49 * time.Hour): {Result: payment.No},
		`{"lastSimSwapDate":null}`:                     {Unknown: payment.Inconclusive},
		`{"latestSimChange":null,"monitoredPeriod":1}`: {Unknown: payment.Inconclusive},
		`{"latestSimChange":null,"monitoredPeriod":2}`: {Result: payment.No},
		`{"lastSimSwapDate":"soon"}`:                   {Unknown: payment.Malformed},
	} {
		provider := camara.Nokia(serve(t, replying(200, body)), "", "key")
		provider.Profile.APIs = profile.Named("konera").APIs
		answer, _ := connect(t, provider).Ask(t.Context(), camara.Question{Check: payment.SIMSwap, Phone: phone, MaxAge: 48 * time.Hour})
		assert.Equal(t, want, payment.Answer{Result: answer.Result, Unknown: answer.Unknown}, body)
	}
}

func TestAVonageLocationNeedsItsTimeAndAGoodStatus(t *testing.T) {
	at := time.Now().Format(time.RFC3339)
	for insight, want := range map[string]payment.Answer{
		`"is_verified":"true","latest_location_at":"` + at + `","status":{"code":"ok"}`: {Result: payment.Yes},
		`"is_verified":"TRUE","status":{"code":"OK"}`:                                   {Unknown: payment.Inconclusive},
		`"is_verified":"TRUE","status":{"code":"UNAUTHORIZED"}`:                         {Unknown: payment.Refused},
		`"is_verified":"TRUE","status":{"code":"SOMETHING_NEW"}`:                        {Unknown: payment.Rejected},
		`"is_verified":"TRUE"`: {Unknown: payment.Malformed},
	} {
		provider := camara.Nokia(serve(t, replying(200, `{"insights":{"location_verification":{`+insight+`}}}`)), "", "key")
		provider.Profile.APIs = profile.Named("vonage").APIs
		answer, _ := connect(t, provider).Ask(t.Context(), question(payment.LocationVerification))
		assert.Equal(t, want, payment.Answer{Result: answer.Result, Unknown: answer.Unknown}, insight)
	}
}

// A signal is named in three packages, and this holds them to one spelling.
func TestEachOptionalCheckHasACallAndASimulatedAnswer(t *testing.T) {
	for _, check := range slices.DeleteFunc(risk.AllChecks(), func(c payment.Check) bool { return !c.Optional() }) {
		offering := slices.DeleteFunc(profile.Names(), func(name string) bool { return !profile.Named(name).Offers(check) })
		assert.NotEmpty(t, offering, "no profile has %s", check)
		for _, name := range offering {
			answer, err := connect(t, simulate(t, name).Provider).Ask(t.Context(), question(check))
			require.NoError(t, err, "%s at %s", check, name)
			assert.Empty(t, answer.Unknown, "%s at %s", check, name)
		}
	}
}
