package customer_test

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
)

var tries = flag.Int("thief.tries", 1500, "how many plans the search tries for each thief")

// move is one sale, with all that surrounds it.
type move struct {
	pause     time.Duration
	card      payment.CardID
	amount    int64
	shop      string
	entry     payment.Entry
	onClarify payment.OnClarify
	// place is what the network says of the phone's place, and empty if it cannot say.
	place payment.Result
	// swapped means that the SIM and the handset are the thief's. A check of either can fail.
	swapped, simFails, handsetFails bool
	// reply is given at once, or with late, after all the other sales of the next minute.
	reply payment.Intent
	late  bool
	// reversed is how much of the sale is given back.
	reversed  int64
	monitored bool
}

// shopper is one number with its cards, played through the real scorer and record.
type shopper struct {
	policy    risk.Policy
	record    *customer.Record
	now       time.Time
	swappedAt time.Time
	sales     int
}

func newShopper(policy risk.Policy) *shopper {
	start := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	return &shopper{policy: policy, record: &customer.Record{LinkedAt: start}, now: start}
}

func (s *shopper) pay(m move) *payment.Payment {
	s.now, s.sales = s.now.Add(m.pause+time.Second), s.sales+1
	p := &payment.Payment{State: payment.Admitted(s.now.Add(2 * time.Minute)), Purchase: payment.Purchase{
		ID: payment.ID(strconv.Itoa(s.sales)), Caller: "host", ShopID: m.shop, Card: m.card, ArrivedAt: s.now,
		Amount: payment.Money{Minor: m.amount, Currency: "EUR"}, Entry: m.entry, OnClarify: m.onClarify, Authenticated: m.swapped,
		Place: payment.Place{Point: payment.Point{Latitude: 41, Longitude: 2}}, Monitored: m.monitored,
	}}
	var answers []payment.Answer
	for !p.Scored() {
		for _, ask := range risk.Decide(risk.Policies{Live: s.policy}, s.record, p, answers, s.now) {
			answers = append(answers, s.answer(m, ask.Check)...)
		}
	}
	if !m.late {
		s.reply(p, m.reply)
	}
	if m.reversed > 0 {
		_ = s.record.AddMovement(p, payment.Movement{ID: "1", Type: payment.Reversal, Minor: &m.reversed})
	}
	s.record.Tidy(s.now)
	return p
}

func (s *shopper) reply(p *payment.Payment, intent payment.Intent) {
	switch {
	case p.Assessment.Decision != payment.Clarify, p.Assessment.ReviewRule != "":
	case intent == payment.SaysNo:
		s.record.Disown(p, s.now)
	case intent == payment.SaysYes && s.now.Before(p.ExpiresAt):
		s.record.Settle(p, payment.Outcome{Decision: payment.Approve, By: payment.ByCustomer}, nil, s.now)
	case intent == payment.SaysYes:
		s.record.TimeOut(p, s.now)
		s.record.LateYes(*p, payment.Origin{}, s.now)
	}
}

func (s *shopper) answer(m move, check payment.Check) []payment.Answer {
	answer := payment.Answer{Check: check, Result: payment.No}
	date, isSwap := check.Date()
	switch {
	case check == payment.LocationVerification && m.place != "":
		answer.Result = m.place
	case check.Locates(), check == payment.SIMSwap && m.simFails, check == payment.DeviceSwap && m.handsetFails:
		answer = payment.Answer{Check: check, Unknown: payment.Unavailable}
	case isSwap && m.swapped:
		return []payment.Answer{{Check: check, Result: payment.Yes}, {Check: date, At: s.swappedAt}}
	}
	return []payment.Answer{answer}
}

// thief holds card A. Its owner goes on paying with card B, and reports nothing.
type thief struct {
	// hasSIM means that he has taken over the number, so the phone is beside him, passes 3-D Secure and says yes.
	hasSIM bool
	// callsFail lets him pick the moments at which the network cannot answer.
	callsFail bool
	// approvesFirst means that the caller may send onClarify: approve.
	approvesFirst bool
	// stranger keeps him from the owner's own shop.
	stranger bool
	// within is how long he has, and bound the most that the manual says he gets in that time.
	within time.Duration
	bound  int64
}

func choose[T any](random *rand.Rand, from ...T) T { return from[random.IntN(len(from))] }

func (t thief) randomMove(random *rand.Rand) move {
	m := move{
		pause: choose(random, 0, 0, 0, 10*time.Minute, t.within/8, t.within/3), shop: choose(random, "usual", "usual", "one", "two"),
		simFails: t.callsFail && random.IntN(4) > 0, handsetFails: t.callsFail && random.IntN(4) > 0, swapped: t.hasSIM,
	}
	if !t.hasSIM && random.IntN(4) == 0 { // the owner
		m.card, m.amount, m.place, m.reply = "B", choose[int64](random, 300, 6000), payment.Yes, payment.SaysYes
		return m
	}
	m.card, m.amount = "A", choose[int64](random, 0, 100, 1000, 1500, 4500, 5000, 5000, 10_000, 24_000, 25_000, 90_000)
	if t.stranger {
		m.shop = choose(random, "one", "two")
	}
	m.entry = choose(random, "", payment.Contactless, payment.Wallet, payment.ATM, payment.Online, payment.Recurring)
	m.onClarify, m.place = choose(random, "", payment.DeclineAndAsk), payment.No
	if t.approvesFirst && random.IntN(2) == 0 {
		m.onClarify = payment.ApproveAndAsk
	}
	if t.hasSIM {
		m.place, m.reply, m.late = payment.Yes, payment.SaysYes, random.IntN(3) == 0
	}
	if t.callsFail && random.IntN(2) == 0 {
		m.place = ""
	}
	if random.IntN(8) == 0 {
		m.reversed = choose(random, m.amount, m.amount/2)
	}
	return m
}

// play gives what a plan gets. The later charges of a subscription are outside every bound, as the manual says.
func (t thief) play(policy risk.Policy, plan []move) (got int64) {
	s := newShopper(policy)
	for _, card := range cardIDs[1:] {
		s.pay(move{card: card, amount: 6000, shop: "usual", place: payment.Yes})
	}
	s.now = s.now.Add(2 * day)
	s.swappedAt = s.now.Add(time.Millisecond)
	var taken, unanswered []*payment.Payment
	answerAll := func() {
		for _, p := range unanswered {
			s.reply(p, payment.SaysYes)
		}
		unanswered = nil
	}
	for _, m := range plan {
		if m.pause > 0 {
			answerAll()
		}
		if s.now.Add(m.pause+time.Minute).Sub(s.swappedAt) >= t.within {
			break
		}
		p := s.pay(m)
		if m.card == "A" && !customer.IsSubscription(p.Purchase, p.Evidence.Memory) {
			taken = append(taken, p)
		}
		if m.late {
			unanswered = append(unanswered, p)
		}
	}
	answerAll()
	for _, p := range taken {
		if p.Decision() == payment.Approve {
			got += p.Held().Minor
		}
	}
	return got
}

// search climbs from random plans, changing a few moves at a time and keeping whatever gets no less.
func (t thief) search(policy risk.Policy) (most int64, best []move) {
	const length, climb = 24, 300
	random := rand.New(rand.NewPCG(1, 2))
	for range max(*tries/climb, 1) {
		plan, got := make([]move, length), int64(0)
		for i := range plan {
			plan[i] = t.randomMove(random)
		}
		for range climb {
			next := slices.Clone(plan)
			for range 1 + random.IntN(3) {
				next[random.IntN(length)] = t.randomMove(random)
			}
			if gets := t.play(policy, next); gets >= got {
				plan, got = next, gets
			}
		}
		if got > most {
			most, best = got, plan
		}
	}
	return most, best
}

func TestTheBestThiefGetsNoMoreThanTheBound(t *testing.T) {
	ruled := policy.Retail()
	ruled.Rules = []risk.Rule{always("ask", risk.Clarifies)}
	const week, year = 7 * day, 365 * day
	for name, c := range map[string]struct {
		policy risk.Policy
		thief
	}{
		"default, far away":                    {policy.Default(), thief{callsFail: true, within: year}},
		"default, far away, approved first":    {policy.Default(), thief{callsFail: true, approvesFirst: true, within: year, bound: 25_000}},
		"default, with the SIM":                {policy.Default(), thief{hasSIM: true, approvesFirst: true, within: week}},
		"default, with the SIM in an outage":   {policy.Default(), thief{hasSIM: true, callsFail: true, within: day, bound: 25_000}},
		"retail, far away":                     {policy.Retail(), thief{within: year, bound: 15_000}},
		"retail, far away in an outage":        {policy.Retail(), thief{callsFail: true, approvesFirst: true, within: year, bound: 25_000}},
		"retail, with the SIM":                 {policy.Retail(), thief{hasSIM: true, approvesFirst: true, within: week, bound: 15_000}},
		"retail, with the SIM in an outage":    {policy.Retail(), thief{hasSIM: true, callsFail: true, approvesFirst: true, within: day, bound: 50_000}},
		"a rule that asks, the SIM, an outage": {ruled, thief{hasSIM: true, callsFail: true, within: day, bound: 25_000}},
		"issuer, far away, for a day":          {policy.Issuer(), thief{within: day, bound: 20_000}},
		"issuer, far away in an outage":        {policy.Issuer(), thief{callsFail: true, approvesFirst: true, within: day, bound: 25_000}},
		"issuer, at strange shops for a week":  {policy.Issuer(), thief{stranger: true, within: week, bound: 30_000}},
		"issuer, with the SIM, for a day":      {policy.Issuer(), thief{hasSIM: true, approvesFirst: true, within: day, bound: 20_000}},
		"issuer, with the SIM in an outage":    {policy.Issuer(), thief{hasSIM: true, callsFail: true, approvesFirst: true, within: day, bound: 50_000}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			most, plan := c.search(c.policy)
			t.Logf("the best plan gets %d of %d", most, c.bound)
			require.LessOrEqual(t, most, c.bound, "rule 16 is broken by %+v", plan)
			assert.GreaterOrEqual(t, most, c.bound*9/10, "a search that comes nowhere near the bound shows nothing")
		})
	}
}
