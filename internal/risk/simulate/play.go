package simulate

import (
	"iter"
	"time"

	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/report"
)

// Played is what became of one sale.
type Played struct {
	payment.Payment
	// Reviewed means that staff had to decide it.
	Reviewed bool
}

// Summary is the sale as a report counts it.
func (p Played) Summary(fraud bool) report.Sale {
	return report.Sale{
		Amount: p.Purchase.Billed(), Fraud: fraud, First: p.Assessment.Decision, Approved: p.Decision() == payment.Approve,
		Reviewed: p.Reviewed, Calls: report.CallsOf(p.Evidence),
	}
}

// Play takes one customer's sales through a policy, in order. It ends early once a thief has had the card blocked.
func Play(policy risk.Policy, sales []Sale) iter.Seq2[Sale, Played] {
	return func(yield func(Sale, Played) bool) {
		player := NewPlayer(policy)
		for _, sale := range sales {
			played := player.Pay(sale)
			blocked := sale.Thief != nil && played.Decision() == payment.Deny && (played.Outcome.SuggestBlock || played.Reviewed)
			if !yield(sale, played) || blocked {
				return
			}
		}
	}
}

// Player plays one enrolled customer through the real choice of checks, scorer and record.
type Player struct {
	policy risk.Policy
	record *customer.Record
	now    time.Time
}

// NewPlayer begins with a customer of whom nothing is known.
func NewPlayer(policy risk.Policy) *Player {
	return &Player{policy: policy, record: &customer.Record{LinkedAt: time.Unix(1, 0)}}
}

// tick keeps sales of one moment, and their answers, in order.
const tick = 2 * time.Millisecond

// Pay plays the customer's next sale to its end.
func (pl *Player) Pay(sale Sale) (played Played) {
	pl.now = pl.now.Add(tick)
	if sale.Purchase.ArrivedAt.After(pl.now) {
		pl.now = sale.Purchase.ArrivedAt
	}
	sale.Purchase.ArrivedAt = pl.now
	p := &played.Payment
	p.Purchase, p.State = sale.Purchase, payment.Admitted(time.Time{})
	var answers []payment.Answer
	for !p.Scored() {
		for _, ask := range risk.Decide(risk.Policies{Live: pl.policy}, pl.record, p, answers, pl.now) {
			answers = append(answers, sale.answer(ask, pl.policy.Swap.Window)...)
		}
	}
	if p.Open() {
		pl.now = pl.now.Add(tick)
		played.Reviewed = pl.ask(sale, p)
	}
	pl.record.Tidy(pl.now)
	return played
}

// ask settles a payment as its customer would, or else as staff who know the truth.
func (pl *Player) ask(sale Sale, p *payment.Payment) (reviewed bool) {
	switch {
	case p.Assessment.ReviewRule != "":
	case sale.CannotAnswer:
		pl.record.TimeOut(p, pl.now)
	case sale.Thief != nil && !sale.Thief.hasPhone:
		pl.record.Disown(p, pl.now)
	default:
		pl.record.Settle(p, payment.Outcome{Decision: payment.Approve, By: payment.ByCustomer}, nil, pl.now)
	}
	reviewed = p.Open()
	if reviewed {
		review := payment.Review{Approved: sale.Thief == nil}
		pl.record.Settle(p, review.Outcome(), review.Label(), pl.now)
	}
	if p.Fraud() {
		pl.record.StopCard(p.Purchase.Card, pl.now)
	}
	return reviewed
}

// answer is what an operator that works would say, followed by a change's date.
func (s Sale) answer(ask risk.Ask, window time.Duration) []payment.Answer {
	now := s.Purchase.ArrivedAt
	answer := payment.Answer{Check: ask.Check, Result: payment.No, Since: ask.Since}
	switch ask.Check {
	case payment.LocationVerification:
		answer.Result = verified[s.Place]
		if answer.Result == "" {
			answer.Unknown = payment.Inconclusive
		}
	case payment.LocationRetrieval:
		answer.Result, answer.Area = "", areas[s.Place]
		if answer.Area == nil {
			answer.Unknown = payment.Inconclusive
		}
	case payment.SIMSwap, payment.DeviceSwap:
		changedAt := s.SIMChangedAt
		if ask.Check == payment.DeviceSwap {
			changedAt = s.HandsetChangedAt
		}
		if !ask.Since.IsZero() {
			window = now.Sub(ask.Since).Truncate(time.Hour) + time.Hour
		}
		if date, _ := ask.Check.Date(); now.Sub(changedAt) <= window {
			answer.Result = payment.Yes
			return []payment.Answer{answer, {Check: date, At: changedAt}}
		}
	case payment.Reachability:
		answer.Result = payment.Yes
	default:
	}
	return []payment.Answer{answer}
}

var (
	verified = map[Place]payment.Result{Present: payment.Yes, Elsewhere: payment.No}
	areas    = map[Place]*payment.Area{Present: {RadiusM: 600}, WideCell: {RadiusM: 8000}, Elsewhere: {DistanceM: 500_000, RadiusM: 600}}
)
