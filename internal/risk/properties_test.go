package risk_test

import (
	"flag"
	"maps"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"simshield/internal/payment"
	"simshield/internal/risk"
)

func TestMain(m *testing.M) {
	// The command line, parsed later, can still override these.
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "3000", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

type state int

const (
	good state = iota
	unknown
	bad
)

// world is a situation in the rules' own terms. The tests state the rules over
// it, and give the scorer only the operator answers that it leads to.
type world struct {
	location, sim, device, recycled, identity, roaming, forwarding state
	simAge                                                         time.Duration // 0: withheld
	byRetrieval, staleNotDown, travel, burst, fraud                bool
	amount                                                         payment.Money
}

func drawWorld(t *rapid.T) world {
	signal := func(name string) state {
		return rapid.SampledFrom([]state{good, good, good, unknown, bad}).Draw(t, name)
	}
	rarely := func(name string) bool { return rapid.SampledFrom([]bool{false, false, false, true}).Draw(t, name) }
	return world{
		location: signal("location"), sim: signal("sim"), device: signal("device"), recycled: signal("recycled"),
		identity: signal("identity"), roaming: signal("roaming"), forwarding: signal("forwarding"),
		simAge:      rapid.SampledFrom([]time.Duration{0, time.Second, 23 * time.Hour, 24 * time.Hour, 160 * time.Hour}).Draw(t, "simAge"),
		byRetrieval: rarely("byRetrieval"), staleNotDown: rarely("stale"), travel: rarely("travel"), burst: rarely("burst"),
		fraud: rarely("fraud"),
		amount: payment.Money{
			Minor:    rapid.SampledFrom([]int64{0, 5999, 25_000, 25_001, 9_000_000}).Draw(t, "amount"),
			Currency: rapid.SampledFrom([]payment.Currency{"EUR", "EUR", "JPY"}).Draw(t, "currency"),
		},
	}
}

func (w world) assess(policy risk.Policy) payment.Assessment {
	// Each question but the first two is adverse when the operator says yes.
	answer := func(check payment.Check, s state, adverse, fine payment.Result) payment.Answer {
		return map[state]payment.Answer{good: says(check, fine), unknown: down(check), bad: says(check, adverse)}[s]
	}
	location := answer(payment.LocationVerification, w.location, payment.No, payment.Yes)
	switch {
	case w.location == unknown && w.staleNotDown:
		location = payment.Answer{Check: payment.LocationVerification, Result: payment.Yes, At: ago(time.Hour)}
	case w.location != unknown && w.byRetrieval:
		location = payment.Answer{Check: payment.LocationRetrieval, At: now, Area: &payment.Area{RadiusM: 900, DistanceM: int(w.location) * 200_000}}
	}
	identity := down(payment.KYCMatch)
	if w.identity != unknown {
		name := payment.Match{Result: answer("", w.identity, payment.No, payment.Yes).Result}
		identity = payment.Answer{Check: payment.KYCMatch, Matches: map[string]payment.Match{"name": name, "address": {Result: payment.No}}}
	}
	roaming := answer(payment.Roaming, w.roaming, payment.Yes, payment.No)
	roaming.Countries = []string{"BR"}

	evidence := payment.Evidence{At: now, Answers: answers{
		location, identity, roaming,
		answer(payment.SIMSwap, w.sim, payment.Yes, payment.No),
		answer(payment.DeviceSwap, w.device, payment.Yes, payment.No),
		answer(payment.NumberRecycling, w.recycled, payment.Yes, payment.No),
		answer(payment.CallForwarding, w.forwarding, payment.Yes, payment.No),
	}}
	if w.sim == bad && w.simAge > 0 {
		evidence.Answers = append(evidence.Answers, dated(payment.SIMSwapDate, w.simAge))
	}
	if w.travel {
		evidence.Memory.LastPresence = &payment.Presence{Place: payment.Place{Point: madrid}, At: ago(time.Minute)}
	}
	if w.burst {
		evidence.Memory.Recent = make([]int64, 20)
	}
	if w.fraud {
		evidence.Memory.FraudAt = ago(time.Hour)
	}
	purchase := sale
	purchase.Amount = w.amount
	return risk.Assess(policy, purchase, evidence)
}

func (w world) swapAdverse() bool { return w.sim == bad || w.device == bad || w.recycled == bad }

func (w world) denyingGroups() (n int) {
	for _, adverse := range []bool{
		w.location == bad || (w.location == unknown && w.roaming == bad) || w.travel,
		w.swapAdverse(),
		w.sim == bad && w.device == bad && w.simAge > 0 && w.simAge < 24*time.Hour,
		w.identity == bad,
	} {
		if adverse {
			n++
		}
	}
	return n
}

func (w world) inDoubt() bool {
	large := w.amount.Currency != "EUR" || w.amount.Minor > 25_000
	return w.swapAdverse() || w.identity == bad || (w.sim == unknown && w.device == unknown && large)
}

// anyWeights is the default policy with any base and weights that a policy file allows.
func anyWeights(t *rapid.T) risk.Policy {
	policy := standard
	if rapid.Bool().Draw(t, "default weights") {
		return policy
	}
	policy.Base, policy.Weights = rapid.IntRange(-200, 200).Draw(t, "base"), maps.Clone(standard.Weights)
	for _, signal := range risk.Signals() {
		policy.Weights[signal.Name] = rapid.IntRange(0, 100).Draw(t, signal.Name)
		if signal.Impact == payment.Negative {
			policy.Weights[signal.Name] *= -1
		}
	}
	return policy
}

func anyPolicy(t *rapid.T) risk.Policy {
	policy := anyWeights(t)
	policy.Guards = risk.Guards{
		ApproveClean: rapid.Bool().Draw(t, "approve"), DenyTwoGroups: rapid.Bool().Draw(t, "deny"), AskOtherwise: rapid.Bool().Draw(t, "ask"),
	}
	return policy
}

func TestTheGuardsPickTheBandWhateverTheWeights(t *testing.T) {
	seen := map[payment.Decision]int{}
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		cautious := w.forwarding == bad || w.burst || w.fraud
		want := payment.Clarify
		switch {
		case w.location == good && (w.sim == good || w.device == good) && w.denyingGroups() == 0 && !cautious:
			want = payment.Approve
		case w.denyingGroups() >= 2:
			want = payment.Deny
		}
		got := w.assess(anyWeights(t))
		require.Equal(t, want, got.Decision)
		require.Equal(t, want == payment.Deny, got.SuggestBlock)
		seen[want]++
	})
	require.Len(t, seen, 3, "the worlds must reach every decision")
}

func TestAPhoneInDoubtNeverApprovesUnderAnyPolicy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		w := drawWorld(t)
		got := w.assess(anyPolicy(t))
		require.Equal(t, w.inDoubt(), got.InDoubt)
		require.False(t, got.InDoubt && got.Decision == payment.Approve)
	})
}

func TestTheFactorsExplainTheScore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		got := drawWorld(t).assess(anyPolicy(t))
		total := got.Base
		for _, factor := range got.Factors {
			total += factor.Points
			if factor.Impact == payment.Neutral {
				require.Zero(t, factor.Points, "%s is unknown, and so neither good nor adverse", factor.Name)
			}
		}
		require.Equal(t, min(max(total, 0), 100), got.Score)
		require.Equal(t, got.Score >= 70, got.Decision == payment.Approve)
		require.Equal(t, got.Score < 40, got.Decision == payment.Deny)
	})
}

func TestAddingAdverseEvidenceNeverRaisesTheScore(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		policy, before := anyWeights(t), drawWorld(t)
		if rapid.Bool().Draw(t, "weights decide") {
			policy.Guards = risk.Guards{}
		}
		after := before
		signals := []*state{&after.sim, &after.device, &after.recycled, &after.identity, &after.roaming, &after.forwarding, &after.location}
		flags := []*bool{&after.travel, &after.burst, &after.fraud}
		if i := rapid.IntRange(0, len(signals)+len(flags)-1).Draw(t, "worsen"); i < len(signals) {
			*signals[i] = bad
		} else {
			*flags[i-len(signals)] = true
		}
		require.LessOrEqual(t, after.assess(policy).Score, before.assess(policy).Score)
	})
}
