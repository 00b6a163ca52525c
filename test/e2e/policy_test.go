package e2e

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
	"simshield/internal/sandbox/operator"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// denyAway is a policy that denies a phone left at home, where the default one asks.
const denyAway = "name: strict\nguards: {ask_otherwise: false}\nweights: {location_mismatch: -60}\n"

var madrid = rig.JSON{"posLatitude": 40.4168, "posLongitude": -3.7038}

func writeFile(t *testing.T, dir, name, text string) {
	t.Helper()
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600))
}

// succeeds runs a command with a system's settings, and returns what it printed.
func succeeds(t *testing.T, s *rig.System, args ...string) string {
	t.Helper()
	output, code := rig.Run(t, s.Dir, s.Env, args...)
	require.Zero(t, code, output)
	return output
}

func fails(t *testing.T, s *rig.System, args ...string) string {
	t.Helper()
	output, code := rig.Run(t, s.Dir, s.Env, args...)
	require.Equal(t, 1, code, output)
	return output
}

func backtestOf(t *testing.T, s *rig.System, text string) (report backtest.Report) {
	t.Helper()
	writeFile(t, s.Dir, "candidate.yaml", text)
	require.NoError(t, json.Unmarshal([]byte(succeeds(t, s, "policy", "backtest", "candidate.yaml", "--json")), &report))
	return report
}

func payElsewhere(t *testing.T, s *rig.System, number string, changes ...rig.JSON) wire.Payment {
	t.Helper()
	return rig.As[wire.Payment](t, s.Post(t, rig.OtherShopKey, "/api/validate-payment", rig.Sale(number, changes...)))
}

// onEachLedger runs a test on SQLite and on PostgreSQL.
func onEachLedger(t *testing.T, test func(*testing.T, *rig.System)) {
	// Fifteen payments at once must not run into the deadline on a busy machine.
	settings := rig.Env{"SIMSHIELD_DEADLINE": "20s"}
	t.Run("sqlite", func(t *testing.T) { test(t, rig.NewSystem(t, settings)) })
	t.Run("postgres", func(t *testing.T) {
		database := rig.Env{"DATABASE_URL": rig.Postgres(t).Database(t, "ledger"), "SIMSHIELD_MASTER_KEY": seal.NewKey().Export()}
		test(t, rig.NewSystem(t, settings.With(database)))
	})
}

func TestThePastCountsAsEvidence(t *testing.T) {
	t.Parallel()
	onEachLedger(t, func(t *testing.T, s *rig.System) {
		writeFile(t, s.Dir, "default.yaml", succeeds(t, s, "policy", "show"))
		writeFile(t, s.Dir, "empty.csv", "payment id\n")
		for _, command := range [][]string{{"policy", "backtest", "default.yaml"}, {"policy", "fit"}, {"labels", "import", "empty.csv"}} {
			assert.Contains(t, fails(t, s, command...), "there is no sandbox ledger")
		}
		assert.NoDirExists(t, filepath.Join(s.Dir, "data"))
		s.Start(t)

		for name, test := range map[string]func(*testing.T, *rig.System){
			"simultaneous payments are a burst":        simultaneousPaymentsAreABurst,
			"the eleventh is a burst, resends aside":   theEleventhPaymentIsABurst,
			"travel counts at one merchant":            travelCountsAtOneMerchant,
			"a merchant's label counts only there":     aMerchantsLabelCountsOnlyThere,
			"a customer's no counts everywhere":        aCustomersNoCountsEverywhere,
			"chargebacks are imported beside a server": chargebacksAreImported,
		} {
			t.Run(name, func(t *testing.T) { test(t, s) })
		}
		t.Run("a backtest reproduces all of it", func(t *testing.T) { aBacktestReproducesEveryDecision(t, s) })
	})
}

func simultaneousPaymentsAreABurst(t *testing.T, s *rig.System) {
	number := rig.Number("clean")
	answers := together(15, func(int) rig.Answer {
		answer, err := rig.Try(http.MethodPost, s.URL+"/api/validate-payment", rig.ShopKey, rig.Sale(number))
		assert.NoError(t, err)
		return answer
	})
	caught := slices.DeleteFunc(answers, func(answer rig.Answer) bool {
		p := rig.As[wire.Payment](t, answer)
		return p.Decision == payment.Approve || !slices.Contains(factorNames(p), "payment_burst")
	})
	t.Logf("%d of 15 were stopped", len(caught))
	assert.GreaterOrEqual(t, len(caught), 5)
}

func theEleventhPaymentIsABurst(t *testing.T, s *rig.System) {
	number := rig.Number("clean")
	for i := range 20 {
		require.Equal(t, payment.Approve, s.Pay(t, number, rig.JSON{"transactionId": fmt.Sprint("burst-", i/2)}).Decision)
	}
	assert.Equal(t, payment.Approve, payElsewhere(t, s, number).Decision)

	eleventh := s.Pay(t, number)
	assert.Equal(t, payment.Clarify, eleventh.Decision)
	assert.Contains(t, factorNames(eleventh), "payment_burst")
}

func travelCountsAtOneMerchant(t *testing.T, s *rig.System) {
	traveller, absent := rig.Number("clean"), rig.Number("away")
	s.Pay(t, traveller)
	assert.NotContains(t, factorNames(payElsewhere(t, s, traveller, madrid)), "impossible_travel")
	far := s.Pay(t, traveller, madrid)
	assert.Equal(t, payment.Clarify, far.Decision)
	assert.Contains(t, factorNames(far), "impossible_travel")
	assert.Contains(t, factorNames(s.Pay(t, traveller, madrid)), "impossible_travel", "trying again gains nothing")
	require.Equal(t, http.StatusOK, s.Post(t, rig.OpsKey, route(far, "review"), rig.JSON{"approved": true}).Status)
	assert.Equal(t, payment.Approve, s.Pay(t, traveller, madrid).Decision)

	s.Pay(t, absent)
	assert.NotContains(t, factorNames(s.Pay(t, absent, madrid)), "impossible_travel", "the network never placed it at the first shop")
}

func aMerchantsLabelCountsOnlyThere(t *testing.T, s *rig.System) {
	number := rig.Number("clean")
	label := route(s.Pay(t, number), "label")
	require.Equal(t, http.StatusOK, s.Post(t, rig.ShopKey, label, rig.JSON{"fraud": true}).Status)
	assert.Contains(t, factorNames(s.Pay(t, number)), "recent_fraud")
	assert.Equal(t, payment.Approve, payElsewhere(t, s, number).Decision)

	require.Equal(t, http.StatusOK, s.Post(t, rig.ShopKey, label, rig.JSON{"fraud": false}).Status)
	assert.Equal(t, payment.Approve, s.Pay(t, number).Decision)
}

func aCustomersNoCountsEverywhere(t *testing.T, s *rig.System) {
	customer := s.Enrol(t, rig.Number("away"))
	stolen := customer.Pay()
	customer.Press("no", stolen.ID)
	s.Await(t, stolen.ID, payment.Resolved)

	next := payElsewhere(t, s, customer.Number)
	assert.Contains(t, factorNames(next), "recent_fraud")
	assert.Equal(t, payment.Clarify, next.Decision, "caution never helps deny")
}

func chargebacksAreImported(t *testing.T, s *rig.System) {
	disputed := s.Pay(t, rig.Number("clean"), rig.JSON{"transactionId": "año-7"})
	writeFile(t, s.Dir, "disputes.csv", "Contracargos\r\n\r\nComercio;Operaci\xf3n\r\nCorner-Shop;a\xf1o-7\r\ncorner-shop;4,00012E+18\r\n")
	assert.Contains(t, fails(t, s, "labels", "import", "disputes.csv"), "--charset windows-1252")

	for _, counts := range []string{"1 labelled, 0 already so", "0 labelled, 1 already so"} {
		output := fails(t, s, "labels", "import", "disputes.csv", "--charset", "windows-1252")
		assert.Contains(t, output, counts)
		assert.Contains(t, output, "line 5: a spreadsheet has rounded the id")
	}
	assert.Equal(t, payment.FromChargeback, s.Payment(t, disputed.ID).Label.Source)
}

func aBacktestReproducesEveryDecision(t *testing.T, s *rig.System) {
	large := rig.JSON{"amountCents": 90_000, "posCountry": "ES", "kycData": rig.JSON{"name": "JOHN DOE"}}
	for _, scenario := range operator.Scenarios() {
		if scenario.Name != "operator_hangs" && scenario.Name != "operator_down" {
			number := rig.Number(scenario.Name)
			s.Pay(t, number)
			s.Pay(t, number, large)
		}
	}
	unanswered := rig.Number("operator_down")
	s.Pay(t, unanswered, large)
	calls := s.OperatorCalls(t, unanswered)

	same := backtestOf(t, s, policy.DefaultFile)
	t.Logf("%d payments: %v", same.Covered, same.Moves)
	assert.Zero(t, same.Changed, same.Examples)
	assert.Empty(t, same.Gaps)
	for decision, to := range same.Moves {
		assert.Positive(t, to[decision], "no payment was a %s", decision)
	}

	other := backtestOf(t, s, denyAway+"swap: {window: 30d}\nchecks: {roaming: always}\n")
	assert.Positive(t, other.Moves[payment.Clarify][payment.Deny])
	assert.Regexp(t, `(?s)estimates.*sim_swap was asked about a shorter window.*roaming was not asked`,
		succeeds(t, s, "policy", "backtest", "candidate.yaml"))
	assert.Equal(t, calls, s.OperatorCalls(t, unanswered))
}

func TestAShadowPolicyIsRecordedAndNeverObeyed(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, rig.Env{"SIMSHIELD_SHADOW_POLICY": "shadow.yaml"})
	writeFile(t, s.Dir, "shadow.yaml", denyAway+"checks: {roaming: always}\n")
	s.Start(t)

	number := rig.Number("away")
	p := s.Pay(t, number)
	assert.Equal(t, []any{payment.Clarify, policy.Default().Version}, []any{p.Decision, p.PolicyVersion})
	assert.Zero(t, s.OperatorCalls(t, number)["roaming"])
	assert.NotContains(t, s.Get(t, rig.ShopKey, "/api/payments/"+string(p.ID)).Body, "strict")

	shadow := rig.As[struct{ Shadow payment.Assessment }](t, s.Get(t, rig.OpsKey, route(p, "case"))).Shadow
	assert.Equal(t, payment.Deny, shadow.Decision)
	assert.Contains(t, shadow.PolicyVersion, "strict-")
}

func TestARunningWorkflowKeepsThePolicyItBeganWith(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	customer := s.Enrol(t, rig.Number("away"))
	asked := customer.Pay()

	require.NoError(t, s.Stop())
	writeFile(t, s.Dir, "strict.yaml", denyAway)
	s.Env["SIMSHIELD_POLICY"] = "strict.yaml"
	s.Start(t)

	fresh := s.Pay(t, rig.Number("away"))
	requireResolved(t, fresh, payment.Deny, payment.ByScore)
	assert.Contains(t, succeeds(t, s, "policy", "check", "strict.yaml"), fresh.PolicyVersion)

	customer.Press("yes", asked.ID)
	settled := s.Await(t, asked.ID, payment.Resolved)
	requireResolved(t, settled, payment.Approve, payment.ByCustomer)
	assert.Equal(t, []any{asked.PolicyVersion, asked.Score}, []any{settled.PolicyVersion, settled.Score})
}

func TestShowAndCheckNeedNoValidSettings(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, rig.Env{"SIMSHIELD_DEADLINE": "soon", "SIMSHIELD_POLICY": "missing.yaml"})
	writeFile(t, s.Dir, "shown.yaml", succeeds(t, s, "policy", "show"))
	assert.Contains(t, succeeds(t, s, "policy", "check", "shown.yaml"), policy.Default().Version)

	writeFile(t, s.Dir, "unsafe.yaml", "guards:\n  phone_in_doubt: false\n")
	assert.Contains(t, fails(t, s, "policy", "check", "unsafe.yaml"), "unsafe.yaml: line 2: guards.phone_in_doubt")
	assert.Contains(t, fails(t, s, "policy", "chek", "shown.yaml"), "unknown command")
	assert.Contains(t, fails(t, s, "keys", "rotat"), "unknown command")
}

func TestFitProposesAPolicyAndLeavesItAtThat(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_KEY_RATE": "0"})
	chargebacks := "payment id\n"
	for range 80 {
		s.Pay(t, rig.Number("clean"))
		chargebacks += string(s.Pay(t, rig.Number("sim_swap_away")).ID) + "\n"
	}
	writeFile(t, s.Dir, "chargebacks.csv", chargebacks)
	succeeds(t, s, "labels", "import", "chargebacks.csv")
	assert.Contains(t, fails(t, s, "policy", "fit"), "too few labels")
	assert.NoFileExists(t, filepath.Join(s.Dir, "proposed-policy.yaml"))

	output := succeeds(t, s, "policy", "fit", "--good-after", "0")
	assert.Contains(t, output, "AUC in the test: 1.000")
	assert.Contains(t, output, "Payments covered: 48,")
	assert.Contains(t, succeeds(t, s, "policy", "check", "proposed-policy.yaml"), "fitted-")
	assert.Contains(t, fails(t, s, "policy", "fit", "--good-after", "0"), "exists already")
	assert.Equal(t, policy.Default().Version, s.Pay(t, rig.Number("clean")).PolicyVersion)
}
