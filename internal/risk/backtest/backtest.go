// Package backtest scores stored evidence again under another policy, and says
// what would have changed. It calls no operator. It holds one payment at a time,
// and under a policy with an allowance, each number's exposure.
package backtest

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/report"
)

// examplesPerMove bounds the examples kept of each way in which a decision can move.
const examplesPerMove = 3

// Report compares the first decisions on record with those of a policy.
type Report struct {
	Policy string `json:"policy"`
	// First and Last are the arrivals of the oldest and newest payments covered.
	First   time.Time `json:"first,omitzero"`
	Last    time.Time `json:"last,omitzero"`
	Covered int       `json:"covered"`
	// Unscored payments have no evidence: they ended before a score, or still await one.
	Unscored int `json:"unscored"`
	Changed  int `json:"changed"`
	// Moves counts payments by the decision on record, then by the policy's.
	Moves      map[payment.Decision]map[payment.Decision]int `json:"moves"`
	Fraud      Class                                         `json:"fraud"`
	Good       Class                                         `json:"good"`
	Unlabelled Class                                         `json:"unlabelled"`
	// Estimated counts the payments with any gap in their evidence.
	Estimated int        `json:"estimated"`
	Gaps      []GapCount `json:"gaps"`
	Examples  []Example  `json:"examples"`
	// Rules counts each rule's matches, shadow rules too, in the policy's order.
	Rules []RuleCount `json:"rules,omitempty"`
	// CallsBefore counts the operator calls that were made, and CallsAfter those that the policy would make.
	CallsBefore payment.Calls `json:"callsBefore"`
	CallsAfter  payment.Calls `json:"callsAfter"`
	// The costs are absent unless prices are set.
	CostBefore *payment.Money `json:"costBefore,omitempty"`
	CostAfter  *payment.Money `json:"costAfter,omitempty"`
	// Summary is filled in by Summarise.
	Summary report.Report `json:"summary,omitzero"`

	// The columns are kept for each currency, as it is not known until the end which is the commonest.
	columns map[payment.Currency][2]*report.Column
}

// Price adds the cost of the calls.
func (r *Report) Price(prices payment.Prices) {
	if prices.Known() {
		r.CostBefore, r.CostAfter = new(prices.Bill(r.CallsBefore)), new(prices.Bill(r.CallsAfter))
	}
}

// Class is how the payments of one Truth fare.
type Class struct {
	All    Tally `json:"all"`
	Before Stops `json:"before"`
	After  Stops `json:"after"`
}

// Stops are the payments that were not approved at once: fraud caught, or good sales stopped.
type Stops struct {
	Asked  Tally `json:"asked"`
	Denied Tally `json:"denied"`
}

// Tally counts payments, and sums their minor units by currency.
type Tally struct {
	Count   int                        `json:"count"`
	Amounts map[payment.Currency]int64 `json:"amounts,omitempty"`
}

// RuleCount says how often a rule matched, and what those payments turned out to be.
type RuleCount struct {
	Name    string `json:"name"`
	Matched int    `json:"matched"`
	Fraud   int    `json:"fraud"`
	Good    int    `json:"good"`
	// Failed counts the payments on which it could not be run.
	Failed int `json:"failed"`
}

// GapCount says how many payments have one gap.
type GapCount struct {
	risk.Gap
	Payments int `json:"payments"`
}

// Example is one payment whose decision moves.
type Example struct {
	ID          payment.ID       `json:"id"`
	Amount      payment.Money    `json:"amount"`
	Truth       Truth            `json:"truth"`
	Before      payment.Decision `json:"before"`
	After       payment.Decision `json:"after"`
	ScoreBefore int              `json:"scoreBefore"`
	ScoreAfter  int              `json:"scoreAfter"`
	// Factors are those with points under the policy.
	Factors []payment.Factor `json:"factors"`
}

// Run scores a history, which comes oldest first, under a policy.
func Run(policy risk.Policy, history iter.Seq2[payment.Payment, error], labels Labels) (Report, error) {
	r := Report{Policy: policy.Version, Moves: map[payment.Decision]map[payment.Decision]int{}, Gaps: []GapCount{}, Examples: []Example{}}
	r.CallsBefore, r.CallsAfter = payment.Calls{}, payment.Calls{}
	r.columns = map[payment.Currency][2]*report.Column{}
	exposures := map[string]payment.Exposure{}
	for _, rule := range policy.Rules {
		r.Rules = append(r.Rules, RuleCount{Name: rule.Name})
	}
	for _, before := range decisions {
		r.Moves[before] = map[payment.Decision]int{payment.Approve: 0, payment.Clarify: 0, payment.Deny: 0}
	}
	for p, err := range history {
		if err != nil {
			return Report{}, err
		}
		if !p.Scored() {
			r.Unscored++
			continue
		}
		truth, holder := labels.Truth(p), cardOf(p.Purchase)
		rescored := risk.Rescore(policy, p.Purchase, p.Evidence, exposures[holder])
		if holder != "" && !policy.Allowance.IsZero() {
			exposures[holder] = exposureAfter(p, rescored, exposures[holder])
		}
		r.add(p, truth, rescored.Assessment)
		r.addGaps(rescored.Gaps)
		r.addToColumns(p, truth, rescored)
		r.addRules(truth, rescored.Assessment.Rules)
		for _, answer := range p.Evidence.Answers {
			r.CallsBefore[answer.Check] += answer.Calls()
		}
		for _, check := range rescored.Calls {
			r.CallsAfter[check]++
		}
	}
	slices.SortStableFunc(r.Gaps, func(a, b GapCount) int { return cmp.Compare(b.Payments, a.Payments) })
	return r, nil
}

// exposureAfter gives the exposure after a payment. If the customer was really asked, their real answer is used.
func exposureAfter(p payment.Payment, rescored risk.Rescored, before payment.Exposure) payment.Exposure {
	switch {
	case rescored.Assessment.Decision != payment.Clarify, p.Assessment.Decision != payment.Clarify && !p.Fraud():
		return rescored.Exposure
	case customer.Confirms(p):
		return payment.Exposure{ConfirmedAt: p.Evidence.At}
	case p.Decision() == payment.Approve:
		before = before.Plus(p.Held())
	}
	if rescored.Assessment.Troubled() || p.Fraud() {
		before.AdverseAt = p.Evidence.At
	}
	return before
}

var decisions = []payment.Decision{payment.Approve, payment.Clarify, payment.Deny}

func (r *Report) add(p payment.Payment, truth Truth, after payment.Assessment) {
	before, amount := p.Assessment, p.Purchase.Amount
	r.Covered++
	if r.Covered == 1 {
		r.First = p.Purchase.ArrivedAt
	}
	r.Last = p.Purchase.ArrivedAt

	class := r.class(truth)
	class.All.add(amount)
	class.Before.add(before.Decision, amount)
	class.After.add(after.Decision, amount)

	r.Moves[before.Decision][after.Decision]++
	if before.Decision == after.Decision {
		return
	}
	r.Changed++
	if r.Moves[before.Decision][after.Decision] <= examplesPerMove {
		r.Examples = append(r.Examples, Example{
			ID: p.Purchase.ID, Amount: amount, Truth: truth,
			Before: before.Decision, After: after.Decision, ScoreBefore: before.Score, ScoreAfter: after.Score,
			Factors: slices.DeleteFunc(after.Factors, func(f payment.Factor) bool { return f.Points == 0 }),
		})
	}
}

func (r *Report) class(truth Truth) *Class {
	switch truth {
	case Fraud:
		return &r.Fraud
	case Good:
		return &r.Good
	default:
		return &r.Unlabelled
	}
}

func (r *Report) addRules(truth Truth, matches []payment.RuleMatch) {
	for _, match := range matches {
		count := &r.Rules[slices.IndexFunc(r.Rules, func(c RuleCount) bool { return c.Name == match.Name })]
		if match.Error != "" {
			count.Failed++
			continue
		}
		count.Matched++
		switch truth {
		case Fraud:
			count.Fraud++
		case Good:
			count.Good++
		default:
		}
	}
}

func (r *Report) addGaps(gaps []risk.Gap) {
	if len(gaps) > 0 {
		r.Estimated++
	}
	for _, gap := range gaps {
		if i := slices.IndexFunc(r.Gaps, func(g GapCount) bool { return g.Gap == gap }); i >= 0 {
			r.Gaps[i].Payments++
		} else {
			r.Gaps = append(r.Gaps, GapCount{Gap: gap, Payments: 1})
		}
	}
}

func (s *Stops) add(decision payment.Decision, amount payment.Money) {
	switch decision {
	case payment.Clarify:
		s.Asked.add(amount)
	case payment.Deny:
		s.Denied.add(amount)
	default:
	}
}

func (t *Tally) add(amount payment.Money) {
	if t.Amounts == nil {
		t.Amounts = map[payment.Currency]int64{}
	}
	t.Count++
	t.Amounts[amount.Currency] += amount.Minor
}

// cardOf names the card whose exposure a purchase counts in. It is empty once the customer is erased.
func cardOf(purchase payment.Purchase) string {
	if purchase.Customer == "" {
		return ""
	}
	return cmp.Or(string(purchase.Card), string(purchase.Customer))
}
