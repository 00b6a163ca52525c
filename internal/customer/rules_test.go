package customer_test

import (
	"flag"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
)

func TestMain(m *testing.M) {
	// The command line, parsed later, can still override these.
	for name, value := range map[string]string{
		"rapid.seed": "1", "rapid.checks": "1200", "rapid.steps": "40", "rapid.nofailfile": "true", "rapid.shrinktime": "2s",
	} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func TestTheRulesHoldAfterAnySequenceOfEvents(t *testing.T) {
	unguarded := policy.Default()
	unguarded.Base, unguarded.Guards = 90, risk.Guards{}
	ruled := policy.Retail()
	ruled.Rules = []risk.Rule{{Name: "at_b", Then: risk.Clarifies, Matches: func(f *risk.Facts) (bool, error) { return f.Purchase.Caller == "b", nil }}}
	policies := map[string]risk.Policy{"default": policy.Default(), "retail": policy.Retail(), "unguarded": unguarded, "ruled": ruled, "issuer": policy.Issuer()}
	reached := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		name := rapid.SampledFrom([]string{"retail", "default", "unguarded", "ruled", "issuer"}).Draw(t, "policy")
		w := newWorld(t, policies[name], time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC), reached)
		w.undated, w.chat, w.linkedAt = w.rarely("undated"), 1, w.now
		t.Repeat(w.steps())
	})
	for _, way := range []string{"score", "customer", "number_check", "reviewer", "retry_pass", "small_sale", "unknown_allowed", "a cleared swap"} {
		assert.Greater(t, reached[way], 10, "the sequences must reach approvals by %s", way)
	}
}

// holds states one of the numbered rules in the package's comment.
func (w *world) holds(rule int, so bool, otherwise string) {
	if !so {
		w.Fatalf("rule %d is broken: %s", rule, otherwise)
	}
}

func has(s *sale, factor string) bool {
	return slices.ContainsFunc(s.Assessment.Factors, func(f payment.Factor) bool { return f.Name == factor })
}

// reported says whether a report of the last day counts against a sale.
func (w *world) reported(against *sale) bool {
	lately := func(at time.Time) bool { return w.now.Sub(at) <= day }
	for id, c := range w.cards {
		if lately(c.lostAt) && (id == against.Purchase.Card || (against.Purchase.Card == "" && c.stopped && lately(w.record.Card(id).StoppedAt))) {
			return true
		}
	}
	return lately(w.cardLostAt) || slices.ContainsFunc(w.sales, func(s *sale) bool {
		sameCard, sameCaller := s.Purchase.Card == against.Purchase.Card, s.Purchase.Caller == against.Purchase.Caller
		return sameCard && (lately(s.disownedAt) || (lately(s.labelledAt) && sameCaller))
	})
}

func (w *world) denied(s *sale) bool {
	return w.now.Before(w.blockedUntil) || w.now.Before(w.cardOf(s).blockedUntil) || w.cardOf(s).stopped
}

func (w *world) checkScore(s *sale) {
	reported, memory := w.reported(s), s.Evidence.Memory
	w.holds(6, has(s, "recent_fraud") || !reported, "a report was forgotten")
	w.holds(7, reported || !has(s, "recent_fraud"), "a report counted after it was taken back or had run out")
	w.holds(7, has(s, "phone_lost") == !w.lostAt.IsZero(), "a lost phone")
	c := w.cardOf(s)
	w.holds(1, has(s, "number_recycled") || !c.recycled, "a recycled number was forgotten")
	if s.Purchase.Card != "" && s.Evidence.Answered(payment.NumberRecycling) {
		w.holds(12, !has(s, "number_recycled") || w.changedHands.After(c.tiedAt), "the new subscriber's own card was held in doubt")
	}
	w.holds(12, !has(s, "card_moved") || w.now.Sub(c.movedAt) <= window, "a card was doubted for a move that was verified, or was another's")
	mismatch := has(s, "identity_mismatch") || has(s, "identity_cleared")
	w.holds(13, mismatch || w.now.Sub(c.mismatchAt) > window, "an identity mismatch was forgotten")
	w.holds(15, s.Evidence.Memory.Blocked || !w.denied(s), "a stop or a block was lost")
	w.holds(8, memory.Blocked == w.denied(s), "a block did not last its time")

	if answer, _ := s.Evidence.Answer(payment.SIMSwap); has(s, "sim_swapped") && answer.Result != payment.Yes {
		w.holds(8, slices.ContainsFunc(w.swaps, func(known *swap) bool { return !w.now.After(known.counts) }), "a swap counted past its window")
	}
	if last := memory.LastPresence; last != nil {
		w.holds(3, slices.ContainsFunc(w.sales, func(s *sale) bool { return s.Purchase.At().Equal(last.At) && !s.Fraud() }), "fraud showed presence")
	}
}

func (w *world) checkDecision(s *sale) {
	if s.Decision() != payment.Approve {
		return
	}
	by := s.Outcome.By
	w.reached[string(by)]++
	w.holds(9, !w.denied(s), "a blocked number was approved")
	switch by {
	case payment.ByReviewer:
	case payment.ByRetryPass:
		w.checkPass(s)
		w.checkSwapsCleared(s)
	default:
		w.checkPhoneTrusted(s)
	}
	w.holds(6, by != payment.ByNumberCheck || !w.reported(s), "a number check approved after a report")
	w.checkExposure(s)

	sim, _ := s.Evidence.Answer(payment.SIMSwap)
	byPhone := (by == payment.ByCustomer || by == payment.ByNumberCheck) && s.Evidence.SwapChecked()
	s.confirmed = !s.Fraud() && s.Purchase.OccurredAt.IsZero() && (byPhone ||
		(by == payment.ByReviewer && !s.Outcome.Review.AtTill) || (has(s, "location_match") && sim.Result != "" && by != payment.ByReviewer))
	w.approved = append(w.approved, s)
}

func (w *world) checkPhoneTrusted(s *sale) {
	w.holds(1, w.lostAt.IsZero() && !w.cardOf(s).recycled && !w.denied(s), "a lost, recycled or blocked phone was trusted")
	w.checkSwapsCleared(s)
}

func (w *world) checkSwapsCleared(s *sale) {
	sim, _ := s.Evidence.Answer(payment.SIMSwap)
	for _, known := range w.swaps {
		askedAbout := sim.Result != "" && known.at.Before(s.Evidence.At)
		if w.now.Sub(known.at) >= window || (!known.seen && !askedAbout) {
			continue
		}
		counts := func(c clearing) bool {
			return c.sale == nil || c.Purchase.Caller == s.Purchase.Caller || (w.policy.Swap.ReviewsEverywhere && !c.atTill)
		}
		w.holds(1, slices.ContainsFunc(w.swaps, func(other *swap) bool { return len(other.clearedBy) > 0 }) || w.everReviewed(), "an uncleared swap approved")
		w.holds(2, slices.ContainsFunc(known.clearedBy, counts), "a swap was cleared by a review that was not shown it")
		w.holds(3, slices.ContainsFunc(known.clearedBy, func(c clearing) bool { return counts(c) && (c.sale == nil || !c.everFraud) }),
			"a clearance outlived its sale's fraud")
		w.reached["a cleared swap"]++
	}
}

func (w *world) everReviewed() bool {
	return slices.ContainsFunc(w.sales, func(s *sale) bool {
		return s.passUntil.Sub(s.passFrom) == day || (!s.Open() && s.Outcome.Review != nil)
	})
}

func (w *world) checkPass(s *sale) {
	same := func(other *sale) bool {
		return other.Purchase.Card == s.Purchase.Card && other.Purchase.Caller == s.Purchase.Caller && other.Purchase.Amount == s.Purchase.Amount
	}
	givers := slices.DeleteFunc(slices.Clone(w.sales), func(first *sale) bool {
		return !same(first) || !w.now.Before(first.passUntil) ||
			slices.ContainsFunc(w.approved, func(repeat *sale) bool { return same(repeat) && repeat.Outcome.At.After(first.Purchase.ArrivedAt) })
	})
	w.holds(4, len(givers) > 0, "a pass let a purchase through twice, or came from nowhere")
	w.holds(6, slices.ContainsFunc(givers, func(first *sale) bool { return first.passFrom.After(w.cardOf(s).lastReport) }), "a pass outlived a report")
}

func (w *world) checkExposure(s *sale) {
	total, confirmed := s.Purchase.Amount.Minor, false
	for _, earlier := range slices.Backward(w.sales) {
		if earlier == s || earlier.Purchase.Card != s.Purchase.Card || earlier.Decision() != payment.Approve {
			continue
		}
		if confirmed = earlier.confirmed; confirmed {
			break
		}
		total += earlier.Purchase.Amount.Minor
	}
	for factor, limit := range map[string]int64{"small_sale": 15_000, "unknown_allowed": 25_000} {
		if has(s, factor) && len(w.policy.Allowance.Day) == 0 { // the search for the best thief holds limits by the day
			w.reached[factor]++
			w.holds(3, total <= limit && (confirmed || factor != "small_sale"),
				"the exposure since a confirmation that still stands passed its limit")
		}
	}
}
