package risk_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
)

var (
	now       = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	barcelona = payment.Point{Latitude: 41.3851, Longitude: 2.1734}
	madrid    = payment.Point{Latitude: 40.4168, Longitude: -3.7038}
	sale      = payment.Purchase{Place: payment.Place{Point: barcelona}, Country: "ES", Amount: payment.Money{Minor: 5999, Currency: "EUR"}}
	standard  = policy.Default()
)

type answers = []payment.Answer

func ago(d time.Duration) time.Time { return now.Add(-d) }

func says(check payment.Check, result payment.Result) payment.Answer {
	return payment.Answer{Check: check, Result: result}
}

func down(check payment.Check) payment.Answer {
	return payment.Answer{Check: check, Unknown: payment.Unavailable}
}

func dated(check payment.Check, age time.Duration) payment.Answer {
	return payment.Answer{Check: check, At: ago(age)}
}

// clean is a present phone with no swap, except for the given answers.
func clean(changes ...payment.Answer) payment.Evidence {
	return payment.Evidence{At: now, Answers: append(changes,
		says(payment.LocationVerification, payment.Yes), says(payment.SIMSwap, payment.No), says(payment.DeviceSwap, payment.No))}
}

func names(a payment.Assessment) (found []string) {
	for _, factor := range a.Factors {
		found = append(found, factor.Name)
	}
	return found
}

func TestRetrievalDecidesFromTheEdgeOfItsArea(t *testing.T) {
	for name, c := range map[string]struct {
		area payment.Area
		age  time.Duration
		want payment.Result
	}{
		"a small cell over the shop":       {payment.Area{RadiusM: 600}, time.Minute, payment.Yes},
		"a small cell beside the shop":     {payment.Area{DistanceM: 300, RadiusM: 600}, time.Minute, payment.Yes},
		"a 10 km cell over the shop":       {payment.Area{RadiusM: 10_000}, time.Minute, payment.Yes},
		"a wider cell proves nothing":      {payment.Area{RadiusM: 10_001}, time.Minute, ""},
		"a wide cell that just misses it":  {payment.Area{DistanceM: 500, RadiusM: 8000}, time.Minute, ""},
		"a wide cell far from it":          {payment.Area{DistanceM: 2001, RadiusM: 30_000}, time.Minute, payment.No},
		"a stale fix at the shop":          {payment.Area{RadiusM: 600}, 16 * time.Minute, ""},
		"a fix from the future":            {payment.Area{RadiusM: 600}, -time.Hour, ""},
		"a fix by a slightly fast clock":   {payment.Area{RadiusM: 600}, -time.Minute, payment.Yes},
		"a stale fix away is no more sure": {payment.Area{DistanceM: 500_000, RadiusM: 600}, 16 * time.Minute, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got, _ := risk.Locate(standard.Place, clean(down(payment.LocationVerification),
				payment.Answer{Check: payment.LocationRetrieval, Area: &c.area, At: ago(c.age)}))
			assert.Equal(t, c.want, got)
		})
	}
}

func TestAFreshVerificationOutranksRetrieval(t *testing.T) {
	far := payment.Answer{Check: payment.LocationRetrieval, Area: &payment.Area{DistanceM: 1_500_000, RadiusM: 600}, At: now}
	assert.Equal(t, payment.Approve, risk.Assess(standard, sale, clean(far)).Decision)
}

func TestRoamingCountsOnlyWithoutALocation(t *testing.T) {
	roaming := func(age time.Duration, countries ...string) payment.Answer {
		return payment.Answer{Check: payment.Roaming, Result: payment.Yes, At: ago(age), Countries: countries}
	}
	lost := down(payment.LocationVerification)
	for want, given := range map[string]answers{
		"roaming_elsewhere": {lost, roaming(time.Minute, "BR")},
		"roaming_here":      {lost, roaming(time.Minute, "AD", "ES")},
		"roaming_unknown":   {lost, roaming(48*time.Hour, "BR")},
		"phone_unreachable": {lost, says(payment.Reachability, payment.No)},
	} {
		assert.Contains(t, names(risk.Assess(standard, sale, clean(given...))), want)
	}
	assert.Equal(t, payment.Approve, risk.Assess(standard, sale, clean(roaming(time.Minute, "BR"))).Decision)

	nowhere := sale
	nowhere.Country = ""
	assert.Contains(t, names(risk.Assess(standard, nowhere, clean(lost, roaming(time.Minute, "BR")))), "roaming_unknown")
}

func TestSwapsAreRememberedUntilCleared(t *testing.T) {
	const hour = time.Hour
	swapped, checkDown := says(payment.SIMSwap, payment.Yes), down(payment.SIMSwap)
	reviewed := payment.Clearance{DatedBefore: ago(hour), UndatedUntil: now.Add(23 * hour)}
	for name, c := range map[string]struct {
		live    answers
		known   payment.Swap
		cleared payment.Clearance
		suspect bool
	}{
		"seen once, check now down":                   {answers{checkDown}, payment.Swap{ChangedAt: ago(48 * hour)}, payment.Clearance{}, true},
		"seen once undated, check now down":           {answers{checkDown}, payment.Swap{UndatedAt: ago(48 * hour)}, payment.Clearance{}, true},
		"seen once, now out of the window":            {nil, payment.Swap{ChangedAt: ago(8 * 24 * hour)}, payment.Clearance{}, false},
		"dated before the review":                     {answers{swapped, dated(payment.SIMSwapDate, 2*hour)}, payment.Swap{}, reviewed, false},
		"a second swap after the review":              {answers{swapped, dated(payment.SIMSwapDate, time.Minute)}, payment.Swap{}, reviewed, true},
		"the second swap's date now missing":          {answers{swapped}, payment.Swap{ChangedAt: ago(time.Minute)}, reviewed, true},
		"undated, and a later check is clean":         {nil, payment.Swap{UndatedAt: ago(48 * hour)}, payment.Clearance{}, false},
		"undated, reviewed, check now down":           {answers{checkDown}, payment.Swap{UndatedAt: ago(2 * hour)}, payment.Clearance{Through: ago(hour)}, false},
		"undated again since the review":              {answers{swapped}, payment.Swap{UndatedAt: ago(2 * hour)}, payment.Clearance{Through: ago(hour)}, true},
		"format 1: undated, within a day of a review": {answers{swapped}, payment.Swap{}, reviewed, false},
		"format 1: undated, a day after it":           {answers{swapped}, payment.Swap{}, payment.Clearance{DatedBefore: ago(25 * hour), UndatedUntil: ago(hour)}, true},
		"a date older than its own window":            {answers{swapped, dated(payment.SIMSwapDate, 9000*hour)}, payment.Swap{}, payment.Clearance{DatedBefore: ago(48 * hour)}, true},
	} {
		t.Run(name, func(t *testing.T) {
			evidence := clean(c.live...)
			evidence.Memory.Swaps = map[payment.Check]payment.Swap{payment.SIMSwap: c.known}
			evidence.Memory.Clearances = map[payment.Check]payment.Clearance{payment.SIMSwap: c.cleared}
			got := risk.Assess(standard, sale, evidence)
			assert.Equal(t, c.suspect, got.InDoubt)
			assert.Equal(t, !c.suspect, got.Decision == payment.Approve)
		})
	}
}

func TestThePastWeighs(t *testing.T) {
	for name, c := range map[string]struct {
		memory payment.Memory
		want   payment.Decision
	}{
		"ten payments in ten minutes":   {payment.Memory{Recent: make([]int64, 10)}, payment.Approve},
		"eleven":                        {payment.Memory{Recent: make([]int64, 11)}, payment.Clarify},
		"the eleventh was long ago":     {payment.Memory{Recent: append(make([]int64, 10), 601)}, payment.Approve},
		"Madrid ten minutes ago":        {payment.Memory{LastPresence: &payment.Presence{Place: payment.Place{Point: madrid}, At: ago(10 * time.Minute)}}, payment.Clarify},
		"Madrid an hour ago":            {payment.Memory{LastPresence: &payment.Presence{Place: payment.Place{Point: madrid}, At: ago(time.Hour)}}, payment.Approve},
		"across town this very instant": {payment.Memory{LastPresence: &payment.Presence{Place: payment.Place{Point: payment.Point{Latitude: 41.45, Longitude: 2.2}}, At: now}}, payment.Approve},
		"fraud this morning":            {payment.Memory{FraudAt: ago(3 * time.Hour)}, payment.Clarify},
		"fraud two days ago":            {payment.Memory{FraudAt: ago(48 * time.Hour)}, payment.Approve},
		"blocked":                       {payment.Memory{Blocked: true, Pass: &payment.Pass{FromStaff: true}}, payment.Deny},
	} {
		t.Run(name, func(t *testing.T) {
			evidence := clean()
			evidence.Memory = c.memory
			assert.Equal(t, c.want, risk.Assess(standard, sale, evidence).Decision)
		})
	}
}

func TestAPassCoversOnlyWhatItsGiverKnew(t *testing.T) {
	away := says(payment.LocationVerification, payment.No)
	stranger := says(payment.KYCMatch, payment.No)
	for name, c := range map[string]struct {
		pass payment.Pass
		live answers
		want bool
	}{
		"the same evidence":                 {payment.Pass{Covers: []string{"location_mismatch"}}, answers{away}, true},
		"the phone is newly away":           {payment.Pass{}, answers{away}, false},
		"a swap since":                      {payment.Pass{FromStaff: true}, answers{says(payment.SIMSwap, payment.Yes)}, false},
		"staff vouched for the identity":    {payment.Pass{FromStaff: true, Covers: []string{"identity_mismatch"}}, answers{stranger}, true},
		"a phone in doubt vouched for self": {payment.Pass{Covers: []string{"identity_mismatch"}}, answers{stranger}, false},
	} {
		t.Run(name, func(t *testing.T) {
			evidence := clean(c.live...)
			evidence.Memory.Pass = &c.pass
			got := risk.Assess(standard, sale, evidence)
			assert.Equal(t, c.want, got.ByPass)
			assert.Equal(t, c.want, got.Decision == payment.Approve)
		})
	}
}

func TestLargerAmountsGetMoreChecks(t *testing.T) {
	at := func(minor int64, currency payment.Currency) []payment.Check {
		return standard.ChecksFor(payment.Purchase{Place: sale.Place, Amount: payment.Money{Minor: minor, Currency: currency}})
	}
	assert.Len(t, at(24_999, "EUR"), 4)
	assert.Len(t, at(25_000, "EUR"), 8)
	assert.Len(t, at(1, "JPY"), 8)
	assert.Contains(t, standard.ChecksFor(payment.Purchase{KYC: "sealed"}), payment.KYCMatch)
}

func BenchmarkAssess(b *testing.B) {
	evidence := clean()
	for b.Loop() {
		risk.Assess(standard, sale, evidence)
	}
}
