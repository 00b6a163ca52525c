package fit_test

import (
	"iter"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/backtest"
	"simshield/internal/risk/fit"
	"simshield/internal/risk/policy"
)

// known are weights far from the default ones. Ten points double the odds of a good sale.
var known = map[string]int{
	"location_match": 12, "location_mismatch": -8, "sim_unchanged": 4, "sim_swapped": -32,
	"device_unchanged": 0, "device_swapped": -5, "identity_match": 15, "identity_mismatch": -12,
}

// generate draws payments whose labels follow from the given weights.
func generate(n int, weights map[string]int) []payment.Payment {
	random, truth := rand.New(rand.NewPCG(1, 2)), policy.Default()
	truth.Base, truth.Weights, truth.Guards, truth.Bands.Approve = 0, weights, risk.Guards{}, math.MaxInt32
	// A fifth go unanswered, which tells a good signal's weight from its adverse twin's.
	draw := func(check payment.Check, yes float64) payment.Answer {
		switch {
		case random.Float64() < 0.2:
			return payment.Answer{Check: check, Unknown: payment.Timeout}
		case random.Float64() < yes:
			return payment.Answer{Check: check, Result: payment.Yes}
		default:
			return payment.Answer{Check: check, Result: payment.No}
		}
	}
	payments := make([]payment.Payment, n)
	for i := range payments {
		p, at := &payments[i], time.Date(2026, 1, 1, 0, i, 0, 0, time.UTC)
		name := draw(payment.KYCMatch, 0.85)
		name.Result, name.Matches = "", map[string]payment.Match{"name": {Result: name.Result}}
		p.Purchase = payment.Purchase{Amount: payment.Money{Minor: 5999, Currency: "EUR"}, ArrivedAt: at}
		p.Purchase.Place.Latitude = 41
		p.Evidence = payment.Evidence{At: at, Scope: truth.Scope(), Answers: []payment.Answer{
			draw(payment.LocationVerification, 0.75), draw(payment.SIMSwap, 0.15), draw(payment.DeviceSwap, 0.15), name,
		}}
		p.Assessment = risk.Assess(truth, p.Purchase, p.Evidence)
		points := 0
		for _, factor := range p.Assessment.Factors {
			points += factor.Points
		}
		p.Label = &payment.Label{Fraud: random.Float64() < 1/(1+math.Exp2(float64(points)/10))}
	}
	return payments
}

func historyOf(payments []payment.Payment) iter.Seq2[payment.Payment, error] {
	return func(yield func(payment.Payment, error) bool) {
		for i := 0; i < len(payments) && yield(payments[i], nil); {
			i++
		}
	}
}

func propose(t *testing.T, payments []payment.Payment) fit.Proposal {
	t.Helper()
	proposal, err := fit.Propose(policy.Default(), historyOf(payments), backtest.Labels{})
	require.NoError(t, err)
	return proposal
}

func TestKnownWeightsAreRecovered(t *testing.T) {
	proposal := propose(t, generate(60_000, known))
	t.Log(proposal)
	for name, want := range known {
		assert.InDelta(t, want, proposal.Policy.Weights[name], 2, name)
	}
	assert.True(t, proposal.BeatsChance())
	assert.Greater(t, proposal.AUC, proposal.LiveAUC)
	assert.NotContains(t, proposal.File, "WARNING")
}

func TestShuffledLabelsDoNoBetterThanChance(t *testing.T) {
	payments := generate(20_000, known)
	rand.New(rand.NewPCG(3, 4)).Shuffle(len(payments), func(i, j int) {
		payments[i].Label, payments[j].Label = payments[j].Label, payments[i].Label
	})
	proposal := propose(t, payments)
	t.Log(proposal.AUC)
	assert.InDelta(t, 0.5, proposal.AUC, 0.02)
	assert.Contains(t, proposal.File, "# WARNING: these weights do no better than chance")
}

func TestTheTestPeriodIsLaterAndTeachesNothing(t *testing.T) {
	payments := generate(3000, known)
	before := propose(t, payments)
	require.True(t, before.Train.Last.Before(before.Test.First))

	for _, p := range payments {
		p.Label.Fraud = p.Label.Fraud != !p.Purchase.ArrivedAt.Before(before.Test.First)
	}
	after := propose(t, payments)
	assert.Equal(t, before.Policy, after.Policy)
	assert.InDelta(t, 1-before.AUC, after.AUC, 1e-9)
}

func TestAProposalStaysWithinWhatAPolicyMayDo(t *testing.T) {
	proposal := propose(t, generate(5000, map[string]int{"sim_swapped": 40, "location_match": -20, "identity_mismatch": -500}))
	weights := proposal.Policy.Weights
	assert.Zero(t, weights["sim_swapped"])
	assert.Zero(t, weights["location_match"])
	assert.Less(t, weights["identity_mismatch"], -40)
	assert.Equal(t, policy.Default().Weights["impossible_travel"], weights["impossible_travel"], "a signal never seen keeps its weight")
	assert.Equal(t, risk.Guards{}, proposal.Policy.Guards)
	assert.Contains(t, proposal.File, "phone_in_doubt: true")
}

func TestAProposalTroublesNoMoreGoodCustomersThanTheLivePolicy(t *testing.T) {
	payments := generate(5000, known)
	proposal := propose(t, payments)
	train := historyOf(payments[:proposal.Train.Fraud+proposal.Train.Good])
	stops := func(p risk.Policy) (all, denied int) {
		report, err := backtest.Run(p, train, backtest.Labels{})
		require.NoError(t, err)
		return report.Good.After.Asked.Count + report.Good.After.Denied.Count, report.Good.After.Denied.Count
	}
	liveStops, liveDenials := stops(policy.Default())
	newStops, newDenials := stops(proposal.Policy)
	assert.LessOrEqual(t, newStops, liveStops)
	assert.LessOrEqual(t, newDenials, liveDenials)
}

func TestTooFewLabelsAreRefused(t *testing.T) {
	without := func(drop func(payment.Payment) bool) []payment.Payment {
		return slices.DeleteFunc(generate(3000, known), drop)
	}
	for name, payments := range map[string][]payment.Payment{
		"none":       nil,
		"a hundred":  generate(100, known),
		"only fraud": without(func(p payment.Payment) bool { return !p.Label.Fraud }),
		"good only where the customer was asked": without(func(p payment.Payment) bool {
			return !p.Label.Fraud && p.Assessment.Present
		}),
	} {
		_, err := fit.Propose(policy.Default(), historyOf(payments), backtest.Labels{})
		assert.ErrorIs(t, err, fit.ErrTooFewLabels, name)
	}
}
