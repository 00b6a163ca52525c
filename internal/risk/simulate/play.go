package simulate

import (
	"iter"
	"time"

	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// Played is what became of one sale.
type Played struct {
	payment.Payment
	// Reviewed means that staff had to decide it.
	Reviewed bool
}

// answerTime is how long a customer or a reviewer takes.
const answerTime = 10 * time.Second

// Play takes one enrolled customer's sales through a policy, in order. It ends
// early once a thief has had the card blocked.
func Play(policy risk.Policy, sales []Sale) iter.Seq2[Sale, Played] {
	return func(yield func(Sale, Played) bool) {
		record := &customer.Record{LinkedAt: start.Add(-day)}
		for _, sale := range sales {
			played := play(policy, record, sale)
			if !yield(sale, played) || (sale.Thief != nil && played.Decision() == payment.Deny && (played.Outcome.SuggestBlock || played.Reviewed)) {
				return
			}
		}
	}
}

func play(policy risk.Policy, record *customer.Record, sale Sale) (played Played) {
	p, now := &played.Payment, sale.Purchase.ArrivedAt
	p.Purchase, p.Status = sale.Purchase, payment.Checking
	var answers []payment.Answer
	for !p.Scored() {
		for _, ask := range risk.Decide(risk.Policies{Live: policy}, record, p, answers, now) {
			answers = append(answers, sale.answer(ask, policy.Swap.Window)...)
		}
	}

	now = now.Add(answerTime)
	switch {
	case !p.Open(), p.Assessment.ReviewRule != "":
	case sale.Thief != nil && !sale.Thief.hasPhone:
		record.Disown(p, now)
	default:
		record.Settle(p, payment.Outcome{Decision: payment.Approve, By: payment.ByCustomer}, nil, now)
	}
	played.Reviewed = p.Open()
	if played.Reviewed {
		review := payment.Review{Approved: sale.Thief == nil}
		record.Settle(p, review.Outcome(), review.Label(), now)
	}
	record.Tidy(now)
	return played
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
