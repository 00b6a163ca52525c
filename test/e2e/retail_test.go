package e2e

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
	"simshield/internal/risk/simulate"
	"simshield/internal/wire"
	"simshield/test/rig"
)

var retail = rig.Env{"SIMSHIELD_POLICY": "retail"}

func apis(p wire.Payment) (asked []payment.Check) {
	for _, timing := range p.APITimings {
		asked = append(asked, timing.API)
	}
	return asked
}

func TestRetailAsksOnlyWhatMatters(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, retail.With(rig.Env{"SIMSHIELD_OPERATOR_PRICES": "sim_swap:0.5, *:0.25"}))
	become := func(number, scenario string) {
		s.Control(t, "/operator/scenario", rig.JSON{"phoneNumber": number, "scenario": scenario})
	}
	firstRound := []payment.Check{payment.LocationVerification, payment.SIMSwap}
	confirmed := func(t *testing.T) string {
		number := rig.Number("clean")
		require.Equal(t, firstRound, apis(s.Pay(t, number, cents(1000))))
		return number
	}

	t.Run("the dashboard shows the calls and the bill", func(t *testing.T) {
		s.Pay(t, confirmed(t), cents(1000))
		row := regexp.MustCompile(`<[^>]*>|\s+`).ReplaceAllString(s.Get(t, rig.OpsKey, "/ops/dashboard").Body, " ")
		assert.Regexp(t, `corner-shop +2 +0.0% +2 +1.00 +€0.75`, row)
	})
	t.Run("small sales need no call, up to five", func(t *testing.T) {
		number := confirmed(t)
		for range 5 {
			p := payElsewhere(t, s, number, cents(1000))
			requireResolved(t, p, payment.Approve, payment.ByScore)
			assert.Equal(t, []string{"small_sale"}, factorNames(p))
			assert.NotEmpty(t, s.History(t, string(p.ID)).GetEvents())
		}
		assert.Equal(t, 1, s.OperatorCalls(t, number)["sim_swap"])
		assert.Equal(t, firstRound, apis(s.Pay(t, number, cents(1000))))
		assert.NotEmpty(t, apis(s.Pay(t, number, cents(5001))))
		assert.NotEmpty(t, apis(s.Pay(t, number, rig.JSON{"amountCents": 1, "currency": "GBP"})))
	})
	t.Run("each round follows from the last", func(t *testing.T) {
		rest := []payment.Check{payment.DeviceSwap, payment.NumberRecycling}
		for scenario, more := range map[string][]payment.Check{
			"rural_cell": {payment.LocationRetrieval}, "away": rest, "sim_swap_away": {payment.SIMSwapDate}, "swap_check_down": nil,
		} {
			assert.Equal(t, slices.Concat(firstRound, more), apis(s.Pay(t, rig.Number(scenario))), scenario)
		}
		assert.Subset(t, apis(s.Pay(t, rig.Number("clean"), cents(25_000))), rest)
	})
	t.Run("sixteen taps at once get no more than sixteen in a row", func(t *testing.T) {
		for scenario, most := range map[string]int{"away": 3, "unlocatable": 5} {
			number := confirmed(t)
			become(number, scenario)
			decisions := together(16, func(i int) payment.Decision {
				key := []string{rig.ShopKey, rig.OtherShopKey}[i%2]
				return rig.As[wire.Payment](t, s.Post(t, key, "/api/validate-payment", rig.Sale(number, cents(5000)))).Decision
			})
			assert.Len(t, slices.DeleteFunc(decisions, func(d payment.Decision) bool { return d != payment.Approve }), most, scenario)
		}
	})
	t.Run("a thief who was seen far away gains nothing from an outage", func(t *testing.T) {
		number := confirmed(t)
		become(number, "away")
		require.Equal(t, payment.Clarify, s.Pay(t, number).Decision)
		become(number, "operator_down")
		assert.Equal(t, payment.Clarify, s.Pay(t, number, cents(100)).Decision)
		assert.Contains(t, factorNames(s.Pay(t, rig.Number("operator_hangs"))), "unknown_allowed")
	})
	t.Run("a staff review counts at every merchant, and an ID check at its own", func(t *testing.T) {
		for key, want := range map[string]payment.Decision{rig.OpsKey: payment.Approve, rig.ShopKey: payment.Clarify} {
			number := rig.Number("sim_swap")
			review(t, s, key, s.Pay(t, number))
			assert.Equal(t, want, payElsewhere(t, s, number).Decision)
		}
	})
}

func TestMonitorModeApprovesAndRecordsTheRealDecision(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, retail.With(rig.Env{"SIMSHIELD_MONITOR": "corner-shop"}))
	for scenario, want := range map[string]payment.Decision{"clean": payment.Approve, "away": payment.Clarify, "sim_swap_away": payment.Deny} {
		c := s.Enrol(t, rig.Number(scenario))
		p := s.Pay(t, c.Number)
		assert.Equal(t, approvedBy(payment.ByMonitor), endingOf(p))
		assert.Equal(t, []payment.Decision{want, payment.Approve}, []payment.Decision{p.WouldBe, p.InitialDecision})
		s.History(t, string(p.ID))
		assert.Len(t, c.Heard(), 1, "nobody is asked")

		next := payElsewhere(t, s, c.Number, cents(100))
		assert.Equal(t, []any{want, payment.Decision("")}, []any{next.Decision, next.WouldBe}, "the approval earned no trust")
	}
	var report backtest.Report
	require.NoError(t, json.Unmarshal([]byte(run(t, s, "policy", "backtest", "retail", "--json")), &report))
	assert.Equal(t, []int{6, 0, 2}, []int{report.Covered, report.Changed, report.Moves[payment.Deny][payment.Deny]})
	assert.Equal(t, report.CallsBefore, report.CallsAfter)
}

func TestPastTheDailyLimitACheckIsUnknownAndOneAlertIsRaised(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env().With(rig.Env{"SIMSHIELD_OPERATOR_DAILY_LIMIT": "4"}))
	first := s.Pay(t, rig.Number("clean"))
	require.Equal(t, payment.Approve, first.Decision)
	for range 2 {
		number := rig.Number("clean")
		p := s.Pay(t, number)
		if p.CreatedAt.Day() != first.CreatedAt.Day() {
			t.Skip("a new day has begun")
		}
		assert.Contains(t, p.Factors[0].Description, "budget_spent")
		assert.Empty(t, s.OperatorCalls(t, number))
		awaitAlert(t, receiver, payment.BudgetReached)
		require.NoError(t, s.Stop())
		s.Start(t)
	}
	assert.Equal(t, 1, strings.Count(s.Get(t, rig.OpsKey, "/ops").Body, "limit on operator calls"))
}

// The population is eventful, so that a few hundred sales take every path. Its
// days are fewer than a swap's window, so that nothing turns on the real run being quicker.
func TestTheSimulationAgreesWithTheBuiltProgram(t *testing.T) {
	t.Parallel()
	population, err := simulate.Parse([]byte(
		"{seed: 3, customers: 40, habit_days: 0, answers_from_afar: 100%, days: 1, sales_per_year: 2900, merchants: 2, wide_cell: 10%, unlocatable: 20%, elsewhere: 10%, new_sim: 25%, new_handset: 25%}"))
	require.NoError(t, err)
	cases := loadDecisionCases(t)
	operator := newStandIn(t, cases.Answers)
	s := serveLive(t, nokiaAt(operator.URL).With(retail).With(rig.Env{"SIMSHIELD_OPERATOR_CACHE": "number_recycling:0,roaming:0"}))

	seen := map[string]int{}
	for n := range population.Customers {
		c, dates := s.Enrol(t, operator.number(map[string]cannedAnswer{})), map[time.Time]time.Time{}
		for sale, want := range simulate.Play(policy.Retail(), population.InPerson().Customer(n)) {
			operator.play(c.Number, sale, dates)
			key := map[string]string{"shop-0": rig.ShopKey, "shop-1": rig.OtherShopKey}[sale.Purchase.Caller]
			body := rig.Sale(c.Number, rig.JSON{"amountCents": sale.Purchase.Amount.Minor, "posCountry": "ES", "shopId": sale.Purchase.ShopID})
			got := rig.As[wire.Payment](t, s.Post(t, key, "/api/validate-payment", body))
			if slices.Contains(factorNames(got), "payment_burst") {
				break // a day's sales have come within seconds
			}
			require.Equal(t, want.Assessment.Decision, got.Decision, "customer %d, sale %s", n, sale.Purchase.ID)
			if got.Decision == payment.Clarify {
				c.Press("yes", got.ID)
				after := s.Await(t, got.ID, payment.WaitingReview)
				require.Equal(t, want.Reviewed, after.Status == payment.WaitingReview)
				if want.Reviewed {
					review(t, s, rig.OpsKey, got)
				}
			}
			var calls []payment.Check
			for _, answer := range want.Evidence.Answers {
				calls = append(calls, answer.Check)
			}
			require.Equal(t, calls, apis(got), "customer %d, sale %s", n, sale.Purchase.ID)
			seen[fmt.Sprint(want.Assessment.Decision, want.Reviewed, len(calls) > 0)]++
			if got.Decision == payment.Deny {
				break // a denial counts against the next sales for less than a day
			}
		}
	}
	assert.Len(t, seen, 5, "approved unchecked and checked, asked, reviewed and denied: %v", seen)
}

// play has a number answer as its phone is at a simulated sale. Each change keeps the real date that it is first given.
func (o *standIn) play(number string, sale simulate.Sale, dates map[time.Time]time.Time) {
	body := func(format string, args ...any) cannedAnswer {
		return cannedAnswer{Body: fmt.Appendf(nil, format, args...)}
	}
	verified := map[simulate.Place]string{simulate.Present: "TRUE", simulate.Elsewhere: "FALSE"}[sale.Place]
	o.set(number, "locationVerification", body(`{"verificationResult": %q, "lastLocationTime": "{{-1m}}"}`, cmp.Or(verified, "UNKNOWN")))
	o.set(number, "locationRetrieval",
		cannedAnswer{Status: http.StatusUnprocessableEntity, Body: []byte(`{"code": "LOCATION_RETRIEVAL.UNABLE_TO_LOCATE"}`)})
	if sale.Place == simulate.WideCell {
		o.set(number, "locationRetrieval", body(`{"lastLocationTime": "{{-1m}}",
			"area": {"areaType": "CIRCLE", "center": {"latitude": 41.39, "longitude": 2.17}, "radius": 8000}}`))
	}
	for call, changedAt := range map[string]time.Time{"sim": sale.SIMChangedAt, "device": sale.HandsetChangedAt} {
		age := sale.Purchase.ArrivedAt.Sub(changedAt)
		if _, known := dates[changedAt]; !known && !changedAt.IsZero() {
			dates[changedAt] = time.Now().Add(-age)
		}
		date := dates[changedAt]
		o.set(number, call+"SwapDate", body(`{"latestSimChange": %[1]q, "latestDeviceChange": %[1]q}`, date.Format(time.RFC3339Nano)))
		o.set(number, call+"SwapCheck", cannedAnswer{serve: func(w http.ResponseWriter, r *http.Request) {
			var asked struct{ MaxAge float64 }
			_ = json.NewDecoder(r.Body).Decode(&asked)
			_, _ = fmt.Fprintf(w, `{"swapped": %t}`, time.Since(date).Hours() <= asked.MaxAge)
		}})
	}
}
