package customer_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"pgregory.net/rapid"

	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
)

// stopOrMove stops a card, or takes it to another number and back. That number may be blocked, and is then erased.
func (w *world) stopOrMove() {
	id := pick[payment.CardID](w, "card", "A", "B")
	c := w.cards[id]
	switch pick(w, "what", "stop", "move", "move", "nothing", "nothing", "nothing") {
	case "stop":
		if !c.stopped {
			c.stopped, c.lostAt, c.lastReport, w.cards[""].lastReport = true, w.now, w.now, w.now
		}
		w.record.StopCard(id, w.now)
	case "move":
		for _, s := range w.sales {
			if s.Purchase.Card == id {
				w.settle(s, payment.Outcome{Decision: payment.Deny, By: payment.ByTimeout}, nil)
			}
		}
		other, verified := &customer.Record{}, rapid.Bool().Draw(w.T, "verified")
		customer.Move{Card: id, From: w.record, To: other, FromID: "here", Verified: verified}.Apply(w.now)
		if w.blockedUntil.After(c.blockedUntil) {
			c.blockedUntil = w.blockedUntil
		}
		_, goesBack := other.Stranded(w.now)[id]
		w.holds(15, goesBack == (c.stopped || w.now.Before(c.blockedUntil)), "a stop or a block would not outlive an erasure")
		customer.Move{Card: id, From: other, To: w.record, FromID: "other", Verified: verified}.Apply(w.now)
		c.tiedAt, c.movedAt, c.recycled, c.mismatchAt = w.now, w.now, false, time.Time{}
		if verified {
			c.movedAt = time.Time{}
		}
		if w.cardLostAt.After(c.lostAt) {
			c.lostAt = w.cardLostAt
		}
	}
}

func (w *world) changeHands() {
	switch pick(w, "what", "recycled", "name", "name", "", "", "", "", "", "", "") {
	case "recycled":
		w.changedHands = w.now
	case "name":
		w.inOtherName = !w.inOtherName
	}
}

// checkRecycling answers for the date that the product asks about.
func (w *world) checkRecycling(s *sale) payment.Answer {
	since, c := w.record.TiedSince(s.Purchase.Card, window, w.now), w.cardOf(s)
	w.holds(1, s.Purchase.Card == "" || since.Equal(c.tiedAt), "recycling was not asked about from the card's tie")
	if !w.changedHands.After(since) {
		return payment.Answer{Check: payment.NumberRecycling, Result: payment.No}
	}
	c.recycled = true
	return payment.Answer{Check: payment.NumberRecycling, Result: payment.Yes}
}

func (w *world) checkIdentity(s *sale, fails bool) payment.Answer {
	if fails {
		return payment.Answer{Check: payment.KYCMatch, Unknown: payment.Unavailable}
	}
	name := payment.Match{Result: payment.Yes}
	w.cardOf(s).mismatchAt = time.Time{}
	if w.inOtherName {
		name.Result, w.cardOf(s).mismatchAt = payment.No, w.now
	}
	return payment.Answer{Check: payment.KYCMatch, Matches: map[string]payment.Match{"name": name}}
}

// checkStricterRule scores the sale again on the record as it was, with one more rule and the same network.
func (w *world) checkStricterRule(s *sale, before *customer.Record) {
	stricter := w.policy
	stricter.Rules = append(slices.Clone(stricter.Rules),
		always("added", pick(w, "then", risk.Checks, risk.Clarifies, risk.Reviews, risk.Denies)))
	p := payment.Payment{Purchase: s.Purchase, State: payment.Admitted(w.now)}
	var answers []payment.Answer
	for !p.Scored() {
		for _, ask := range risk.Decide(risk.Policies{Live: stricter}, before, &p, answers, w.now) {
			answer, asked := s.Evidence.Answer(ask.Check)
			if !asked {
				answer.Unknown = payment.Unavailable
			}
			answers = append(answers, answer)
			dateCheck, _ := ask.Check.Date()
			if date, dated := s.Evidence.Answer(dateCheck); dated {
				answers = append(answers, date)
			}
		}
	}
	for _, answer := range s.Evidence.Answers {
		_, asked := p.Evidence.Answer(answer.Check)
		w.holds(14, asked, "a stricter rule dropped the check "+string(answer.Check))
	}
	w.holds(14, p.Assessment.Decision != payment.Approve || s.Assessment.Decision == payment.Approve, "a stricter rule approved more")
	if p.Assessment.Decision == payment.Clarify {
		_, sim := p.Evidence.Answer(payment.SIMSwap)
		_, handset := p.Evidence.Answer(payment.DeviceSwap)
		w.holds(14, sim && (handset || p.Evidence.Answered(payment.SIMSwap)), "a person was asked about a phone that was not checked")
	}
}

func always(name string, then risk.Effect) risk.Rule {
	return risk.Rule{Name: name, Then: then, Matches: func(*risk.Facts) (bool, error) { return true, nil }}
}

// One card's sales get the same answers whether or not the other card's are played between them.
func TestTheRulesHoldBetweenCards(t *testing.T) {
	retail := policy.Retail()
	rapid.Check(t, func(t *rapid.T) {
		alone, together := newShopper(retail), newShopper(retail)
		for range 20 {
			step := move{
				card: rapid.SampledFrom(cardIDs[1:]).Draw(t, "card"), amount: rapid.SampledFrom([]int64{300, 4500, 24_000}).Draw(t, "amount"),
				place: rapid.SampledFrom([]payment.Result{payment.Yes, payment.No, ""}).Draw(t, "place"),
				reply: rapid.SampledFrom([]payment.Intent{payment.SaysYes, payment.SaysNo, ""}).Draw(t, "reply"),
				pause: rapid.SampledFrom([]time.Duration{time.Second, time.Hour}).Draw(t, "pause"),
			}
			got := together.pay(step)
			if step.card == "B" {
				alone.now = together.now
				continue
			}
			if want := alone.pay(step); !reflect.DeepEqual(want.Assessment, got.Assessment) {
				t.Fatalf("rule 12 is broken: alone %v, and beside another card %v", want.Assessment, got.Assessment)
			}
		}
	})
}

func TestAnEarlierNoDoesNotUndoASwapThatAnotherSaleFound(t *testing.T) {
	s := newShopper(policy.Default())
	slow := &payment.Payment{Purchase: payment.Purchase{ID: "slow", Card: "A", ArrivedAt: s.now, Amount: payment.Money{Minor: 100, Currency: "EUR"}}}
	slow.Purchase.Place.Latitude = 41
	var answers []payment.Answer
	for _, ask := range risk.Decide(risk.Policies{Live: s.policy}, s.record, slow, nil, s.now) {
		answers = append(answers, s.answer(move{place: payment.Yes}, ask.Check)...)
	}
	s.pay(move{card: "B", amount: 100, place: payment.Yes, swapped: true}) // with no date
	risk.Decide(risk.Policies{Live: s.policy}, s.record, slow, answers, s.now.Add(time.Second))
	assert.True(t, slow.Assessment.InDoubt)
}

func TestMonitorModePresumesAYesOnlyForItself(t *testing.T) {
	s := newShopper(policy.Retail())
	assert.Equal(t, payment.Clarify, s.pay(move{card: "A", amount: 6000, place: payment.No, monitored: true}).Assessment.Decision)
	assert.Equal(t, payment.Approve, s.pay(move{card: "A", amount: 300, place: payment.No, monitored: true}).Assessment.Decision)
	assert.Equal(t, payment.Clarify, s.pay(move{card: "A", amount: 300, place: payment.No}).Assessment.Decision)
}

func TestAShopBecomesFamiliarByStandingAndNotByDoubling(t *testing.T) {
	s := newShopper(policy.Issuer())
	unchecked := func(pause time.Duration, amount int64) bool {
		return len(s.pay(move{pause: pause, card: "A", shop: "market", amount: amount, place: ""}).Evidence.Answers) == 0
	}
	assert.False(t, unchecked(0, 4000), "a card that was never confirmed, at a new shop")
	assert.False(t, unchecked(13*day, 4000))
	assert.True(t, unchecked(day, 8000), "twice the largest")
	assert.False(t, unchecked(2*day, 16_000), "the last sale has not stood yet")
	fraud := s.pay(move{pause: 2 * day, card: "A", shop: "market", amount: 100})
	s.record.Label(fraud, payment.Label{Fraud: true, Source: payment.FromChargeback}, s.now)
	assert.False(t, s.pay(move{pause: 20 * day, card: "A", shop: "market", amount: 100}).Evidence.Memory.Familiar)
}
