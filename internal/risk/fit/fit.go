// Package fit learns factor weights from labelled payments, and proposes a
// policy in which those weights decide. It never puts one in force.
package fit

import (
	"errors"
	"fmt"
	"iter"
	"maps"
	"math"
	"slices"
	"time"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
)

const (
	// pointsPerDoubling is the scale: this many points double the odds that a payment is good.
	pointsPerDoubling = 10
	pointsPerLogOdds  = pointsPerDoubling / math.Ln2

	trainPercent = 70
	// Each period needs this many frauds, and as many good sales.
	minTrain, minTest = 50, 20
	// A signal seen less often than this keeps its live weight. With the guards
	// off, shrinking it to nothing would approve a payment with a rare adverse signal.
	minSightings = 20
	// ridge is a normal prior on each weight, with a deviation of one in log odds.
	ridge = 1
)

// ErrTooFewLabels means that the ledger cannot support a fit yet.
var ErrTooFewLabels = errors.New("too few labels to fit")

// Proposal is a learned policy, and how it fared on payments that it never saw.
type Proposal struct {
	Policy risk.Policy
	// File is the policy as commented YAML.
	File        string
	Train, Test Period
	// AUC and LiveAUC rank the test period by the learned and the live weights.
	AUC, LiveAUC float64
	Weights      []Weight
}

// Period is a stretch of labelled payments.
type Period struct {
	First, Last time.Time
	Fraud, Good int
}

// Weight is what became of one signal.
type Weight struct {
	Name           string
	Live, Proposed int
	// Seen counts the training payments that show the signal.
	Seen int
}

// Kept reports whether the signal was too rare to learn.
func (w Weight) Kept() bool { return w.Seen < minSightings }

// Propose trains on the earlier part of a history, which comes oldest first,
// and tests on the later. Windows, radii and checks stay as the live policy has them.
func Propose(live risk.Policy, history iter.Seq2[payment.Payment, error], labels backtest.Labels) (Proposal, error) {
	samples, err := collect(live, history, labels)
	if err != nil {
		return Proposal{}, err
	}
	train, test := split(samples)
	p := Proposal{Train: periodOf(train), Test: periodOf(test)}
	if err := p.checkLabels(train); err != nil {
		return Proposal{}, err
	}
	p.Weights, err = learn(live, train)
	if err != nil {
		return Proposal{}, err
	}

	proposed := live
	proposed.Guards, proposed.Weights = risk.Guards{}, map[string]int{}
	for _, weight := range p.Weights {
		proposed.Weights[weight.Name] = weight.Proposed
	}
	proposed.Base, proposed.Bands.Clarify = calibrate(proposed, train)
	p.AUC, p.LiveAUC = auc(test, proposed.Weights), auc(test, live.Weights)

	// The policy is read back from its file, so what is backtested is what would run.
	p.File = p.file(proposed, live)
	p.Policy, err = policy.Parse([]byte(p.File))
	return p, err
}

func periodOf(samples []sample) Period {
	if len(samples) == 0 {
		return Period{}
	}
	fraud := count(samples, func(s sample) bool { return s.fraud })
	return Period{First: samples[0].at, Last: samples[len(samples)-1].at, Fraud: fraud, Good: len(samples) - fraud}
}

func (p Proposal) checkLabels(train []sample) error {
	if min(p.Train.Fraud, p.Train.Good) < minTrain || min(p.Test.Fraud, p.Test.Good) < minTest {
		return fmt.Errorf("%w: the earlier period has %d fraud and %d good, and needs %d of each; the later has %d and %d, and needs %d of each",
			ErrTooFewLabels, p.Train.Fraud, p.Train.Good, minTrain, p.Test.Fraud, p.Test.Good, minTest)
	}
	// Customers vouch only for what they were asked about. On those labels alone, looking clean would predict fraud.
	if approved := goodSales(train, payment.Approve); approved < minSightings {
		return fmt.Errorf("%w: of the sales that the live policy approves unasked, %d are known to be good, and %d are needed",
			ErrTooFewLabels, approved, minSightings)
	}
	return nil
}

func goodSales(samples []sample, live payment.Decision) int {
	return count(samples, func(s sample) bool { return !s.fraud && s.live == live })
}

func learn(live risk.Policy, train []sample) ([]Weight, error) {
	weights := make([]Weight, len(signals))
	r := regression{rows: rowsOf(train)}
	coefficient := func(penalty, least, most float64) {
		r.ridge, r.least, r.most = append(r.ridge, penalty), append(r.least, least), append(r.most, most)
	}
	for i, signal := range signals {
		w := Weight{Name: signal.Name, Live: live.Weights[signal.Name], Seen: count(train, func(s sample) bool { return s.signals.has(i) })}
		least, most := policy.WeightRange(signal)
		if w.Kept() {
			least, most = w.Live, w.Live
		}
		weights[i] = w
		coefficient(ridge, float64(least)/pointsPerLogOdds, float64(most)/pointsPerLogOdds)
	}
	coefficient(0, math.Inf(-1), math.Inf(1)) // the intercept

	beta, err := r.solve()
	if err != nil {
		return nil, err
	}
	for i := range weights {
		weights[i].Proposed = int(math.Round(beta[i] * pointsPerLogOdds))
	}
	return weights, nil
}

// rowsOf gathers samples by pattern. The last feature, always 1, is the intercept's.
func rowsOf(samples []sample) []row {
	byPattern := map[pattern]row{}
	for _, s := range samples {
		r := byPattern[s.signals]
		if s.fraud {
			r.fraud++
		} else {
			r.good++
		}
		byPattern[s.signals] = r
	}
	var rows []row
	for _, p := range slices.Sorted(maps.Keys(byPattern)) {
		r := byPattern[p]
		r.features = make([]float64, len(signals)+1)
		for i := range r.features {
			if i == len(signals) || p.has(i) {
				r.features[i] = 1
			}
		}
		rows = append(rows, r)
	}
	return rows
}

// calibrate places the scores so that good customers are troubled no more than
// they are now. The intercept cannot do this: it reflects who gets labelled,
// more than how much fraud there is.
func calibrate(proposed risk.Policy, train []sample) (base, clarify int) {
	var all, approvable []int
	for _, s := range train {
		if s.fraud {
			continue
		}
		points := s.signals.points(proposed.Weights)
		all = append(all, points)
		if !s.inDoubt {
			approvable = append(approvable, points)
		}
	}
	slices.Sort(all)
	slices.Sort(approvable)
	lowestApproved := approvable[len(approvable)-goodSales(train, payment.Approve)]
	lowestNotDenied := all[goodSales(train, payment.Deny)]

	base = min(max(proposed.Bands.Approve-lowestApproved, -policy.MaxBase), policy.MaxBase)
	return base, min(max(base+lowestNotDenied, 1), proposed.Bands.Clarify)
}
