package fit

import (
	"iter"
	"slices"
	"time"

	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/backtest"
)

var signals = risk.Signals()

// pattern is a set of signals: bit i stands for signals[i].
type pattern uint64

func (p pattern) has(signal int) bool { return p&(1<<signal) != 0 }

// points sums the weights of the signals in the set.
func (p pattern) points(weights map[string]int) (sum int) {
	for i, signal := range signals {
		if p.has(i) {
			sum += weights[signal.Name]
		}
	}
	return sum
}

// sample is all that is kept of a labelled payment.
type sample struct {
	at      time.Time
	signals pattern
	// live is the live policy's decision.
	live           payment.Decision
	inDoubt, fraud bool
}

func collect(live risk.Policy, history iter.Seq2[payment.Payment, error], labels backtest.Labels) ([]sample, error) {
	var samples []sample
	for p, err := range history {
		if err != nil {
			return nil, err
		}
		truth := labels.Truth(p)
		if !p.Scored() || truth == backtest.Unlabelled {
			continue
		}
		// A block or a pass overrides any weights, and would skew what they are held against.
		p.Evidence.Memory.Blocked, p.Evidence.Memory.Pass = false, nil
		assessment := risk.Rescore(live, p.Purchase, p.Evidence, p.Evidence.Memory.Exposure).Assessment
		s := sample{at: p.Purchase.ArrivedAt, live: assessment.Decision, inDoubt: assessment.InDoubt, fraud: truth == backtest.Fraud}
		for i, signal := range signals {
			if slices.ContainsFunc(assessment.Factors, func(f payment.Factor) bool { return f.Name == signal.Name }) {
				s.signals |= 1 << i
			}
		}
		samples = append(samples, s)
	}
	return samples, nil
}

// split parts samples, which come oldest first, at a moment: none that is
// trained on is as late as any that is tested on.
func split(samples []sample) (train, test []sample) {
	if len(samples) == 0 {
		return nil, nil
	}
	moment := samples[len(samples)*trainPercent/100].at
	cut := slices.IndexFunc(samples, func(s sample) bool { return !s.at.Before(moment) })
	return samples[:cut], samples[cut:]
}

func count(samples []sample, matches func(sample) bool) (n int) {
	for _, s := range samples {
		if matches(s) {
			n++
		}
	}
	return n
}

// auc is the chance that the weights put a good sale above a fraud. Guessing gives 0.5.
func auc(samples []sample, weights map[string]int) float64 {
	scores, good := make([]float64, len(samples)), make([]bool, len(samples))
	for i, s := range samples {
		scores[i], good[i] = float64(s.signals.points(weights)), !s.fraud
	}
	stat.SortWeightedLabeled(scores, good, nil)
	truePositives, falsePositives, _ := stat.ROC(nil, scores, good, nil)
	return integrate.Trapezoidal(falsePositives, truePositives)
}
