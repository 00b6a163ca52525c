package customer_test

import (
	"encoding/json"
	"slices"
	"strconv"
	"time"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"simshield/internal/customer"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

const (
	day    = 24 * time.Hour
	window = 7 * day
)

// world is one number's life. Beside the record under test, it keeps its own
// plain account of what has happened, against which the rules are stated.
type world struct {
	*rapid.T
	policy risk.Policy
	record *customer.Record
	now    time.Time

	sales     []*sale
	swaps     []*swap
	undated   bool // the operator never gives a date
	chat      int  // the linked one, or 0
	linkedAt  time.Time
	invitedAt time.Time

	blockedUntil, lostAt, cardLostAt time.Time

	cards map[payment.CardID]*card
	// changedHands is when the number really passed to someone else, and inOtherName whether its KYC data differ.
	changedHands time.Time
	inOtherName  bool
	// exposure lists the sales approved so far, in order.
	approved []*sale
	reached  map[string]int
}

// card is the world's account of one card.
type card struct {
	tiedAt, movedAt, lastReport, mismatchAt, lostAt time.Time
	// recycled means that the product has been told that the number changed hands since tiedAt.
	recycled, stopped bool
	blockedUntil      time.Time
}

var cardIDs = []payment.CardID{"", "A", "B"}

func newWorld(t *rapid.T, policy risk.Policy, now time.Time, reached map[string]int) *world {
	w := &world{T: t, policy: policy, record: &customer.Record{}, now: now, reached: reached, cards: map[payment.CardID]*card{}}
	for _, id := range cardIDs {
		w.cards[id] = &card{}
		if id != "" {
			w.cards[id].tiedAt, w.record.Card(id).TiedAt = now, now
		}
	}
	return w
}

func (w *world) cardOf(s *sale) *card { return w.cards[s.Purchase.Card] }

type sale struct {
	payment.Payment
	askedIn int
	// shown is the time up to which its evidence held every swap, and zero if it held none.
	shown time.Time
	// fraud is for good: a later label does not give back what was taken.
	everFraud              bool
	labelledAt, disownedAt time.Time
	passFrom, passUntil    time.Time
	confirmed              bool
	staffSaidFraud         bool
}

type swap struct {
	at time.Time
	// seen means that the product was told of this very change. It may count until counts, and no longer.
	seen   bool
	counts time.Time
	// clearedBy holds the reviews that were shown it. One with no sale was staff's, on the customer's page.
	clearedBy []clearing
}

type clearing struct {
	*sale
	atTill bool
}

func pick[T any](w *world, name string, from ...T) T { return rapid.SampledFrom(from).Draw(w.T, name) }

func (w *world) rarely(name string) bool { return pick(w, name, false, false, false, true) }

// any picks one of the latest sales that qualify, or skips the step.
func (w *world) any(qualifies func(*sale) bool) *sale {
	found := slices.DeleteFunc(slices.Clone(w.sales), func(s *sale) bool { return !qualifies(s) })
	if len(found) == 0 {
		w.Skip("no such sale")
	}
	return pick(w, "sale", found[max(len(found)-3, 0):]...)
}

func (w *world) steps() map[string]func(*rapid.T) {
	steps := map[string]func(*rapid.T){}
	for name, step := range map[string]func(){
		"sale": w.sell, "another sale": w.sell, "one more sale": w.sell, "time passes": w.wait, "swap": w.swapSIM,
		"tap": w.tap, "tap again": w.tap, "text": w.text, "number check": w.numberCheck, "review": w.review, "appeal": w.appeal,
		"label": w.label, "block": w.block, "enrol": w.enrol, "clear": w.clear, "erase": w.erase, "phone lost": w.losePhone,
		"stop or move": w.stopOrMove, "changes hands": w.changeHands, "a fourth sale": w.sell, "tap once more": w.tap,
	} {
		steps[name] = func(t *rapid.T) {
			w.T, w.now = t, w.now.Add(time.Second)
			w.record.LinkedAt = w.linkedAt
			step()
			w.record.Tidy(w.now)
			w.storeAndLoad()
		}
	}
	return steps
}

func (w *world) storeAndLoad() {
	w.record = stored(w, w.record)
}

// wait also ends the sales that are open: a till does not wait for long.
func (w *world) wait() {
	for _, s := range w.sales {
		w.settle(s, payment.Outcome{Decision: payment.Deny, By: payment.ByTimeout}, nil)
	}
	w.now = w.now.Add(pick(w, "pause", time.Minute, time.Minute, time.Minute, 20*time.Minute, 3*time.Hour, 25*time.Hour, 6*day, 3*day))
}

func (w *world) swapSIM() {
	s := &swap{at: w.now}
	if w.swaps = append(w.swaps, s); w.rarely("watched") {
		s.seen, s.counts = true, s.at.Add(window)
		w.record.SawSwap(payment.SIMSwap, payment.Swap{ChangedAt: s.at}, 0, w.now)
	}
}

func (w *world) sell() {
	s := &sale{askedIn: w.chat}
	s.Status, s.Purchase = payment.Checking, payment.Purchase{
		ID: payment.ID(strconv.Itoa(len(w.sales))), Caller: pick(w, "merchant", "a", "a", "b"), ArrivedAt: w.now,
		Amount: payment.Money{Minor: pick[int64](w, "amount", 4500, 4500, 4500, 90_000), Currency: "EUR"},
		Card:   pick[payment.CardID](w, "card", "A", "A", "A", "B", ""), Holder: "the cardholder",
	}
	s.Purchase.Place.Latitude, s.ExpiresAt = 41, w.now.Add(time.Minute)
	if w.rarely("offline") && w.rarely("really") {
		s.Purchase.OccurredAt = w.now.Add(-5 * time.Hour)
	}
	var before *customer.Record
	if w.rarely("stricter") {
		before = stored(w, w.record)
	}
	w.sales = append(w.sales, s)
	place := pick(w, "place", payment.Yes, payment.Yes, payment.No, "")
	checkFails, dateFails := w.rarely("check fails"), w.undated || w.rarely("date fails")

	var answers []payment.Answer
	for !s.Scored() {
		for _, ask := range risk.Decide(risk.Policies{Live: w.policy}, w.record, &s.Payment, answers, w.now) {
			answer := payment.Answer{Check: ask.Check, Result: payment.No}
			switch ask.Check {
			case payment.LocationVerification:
				answer.Result = place
			case payment.SIMSwap:
				answers = append(answers, w.checkSIM(s, ask, checkFails, dateFails)...)
				continue
			case payment.NumberRecycling:
				answer = w.checkRecycling(s)
			case payment.KYCMatch:
				answer = w.checkIdentity(s, checkFails)
			default:
			}
			answers = append(answers, answer)
		}
	}
	for _, known := range w.swaps {
		if !known.counts.IsZero() && known.at.After(s.shown) {
			s.shown = known.at
		}
	}
	if !slices.Contains(s.Assessment.Swapped, payment.SIMSwap) {
		s.shown = time.Time{}
	}
	if !s.Purchase.OccurredAt.IsZero() && s.shown.After(s.Purchase.OccurredAt) {
		s.shown = s.Purchase.OccurredAt
	}
	if before != nil {
		w.checkStricterRule(s, before)
	}
	w.checkScore(s)
	if !s.Open() {
		w.checkDecision(s)
	}
}

// checkSIM answers as an operator does, in whole hours.
func (w *world) checkSIM(s *sale, ask risk.Ask, fails, dateFails bool) []payment.Answer {
	answer, back := payment.Answer{Check: payment.SIMSwap, Result: payment.No, Since: ask.Since}, window
	if !ask.Since.IsZero() {
		back = w.now.Sub(ask.Since).Truncate(time.Hour) + time.Hour
	}
	if fails {
		return []payment.Answer{{Check: payment.SIMSwap, Unknown: payment.Unavailable}}
	}
	if len(w.swaps) == 0 || w.now.Sub(w.swaps[len(w.swaps)-1].at) >= back {
		return []payment.Answer{answer}
	}
	last, date := w.swaps[len(w.swaps)-1], payment.Answer{Check: payment.SIMSwapDate, Unknown: payment.Unavailable}
	answer.Result, s.shown = payment.Yes, w.now
	switch {
	case !dateFails:
		date, last.seen, last.counts = payment.Answer{Check: payment.SIMSwapDate, At: last.at}, true, last.at.Add(window)
	case last.counts.IsZero():
		// With no date, a change can be told only from none. It was within the window when last seen.
		last.seen = len(w.swaps) == 1 || last.at.Sub(w.swaps[len(w.swaps)-2].at) > 2*window+time.Hour
		last.counts = last.at.Add(2 * window)
	}
	return []payment.Answer{answer, date}
}

func (w *world) settle(s *sale, outcome payment.Outcome, label *payment.Label) {
	if !s.Open() {
		return
	}
	if w.record.Settle(&s.Payment, outcome, label, w.now); !s.Open() {
		w.noteLabel(s)
		w.checkDecision(s)
	}
}

// noteLabel follows the payment's own label, which is what its merchant and staff see.
func (w *world) noteLabel(s *sale) {
	if l := s.Label; l != nil && l.At.Equal(w.now) {
		if s.labelledAt = (time.Time{}); l.Fraud {
			s.everFraud, s.confirmed, w.cardOf(s).lastReport = true, false, w.now
		}
		if l.Fraud && l.Source == payment.FromCustomer {
			s.disownedAt = w.now
		} else if l.Fraud {
			s.labelledAt = w.now
		}
	}
}

func (w *world) tap() {
	s := w.any(func(s *sale) bool {
		return s.askedIn != 0 && s.Assessment.Decision == payment.Clarify && w.now.Sub(s.Purchase.ArrivedAt) < day
	})
	w.answer(s, s.askedIn, pick(w, "button", payment.SaysYes, payment.SaysYes, payment.SaysYes, payment.SaysNo))
}

func (w *world) answer(s *sale, chat int, intent payment.Intent) {
	switch {
	case intent == payment.SaysNo:
		w.record.Disown(&s.Payment, w.now)
		w.noteLabel(s)
	case intent != payment.SaysYes:
	case s.Open():
		w.settle(s, payment.Outcome{Decision: payment.Approve, By: payment.ByCustomer}, &payment.Label{Source: payment.FromCustomer})
		w.holds(10, s.Decision() != payment.Approve || chat == w.chat, "a chat that is no longer linked approved")
	case w.record.LateYes(s.Payment, payment.Origin{}, w.now):
		w.holds(10, chat == w.chat, "a chat that is no longer linked got a pass")
		w.checkPhoneTrusted(s)
		if s.passFrom.IsZero() {
			s.passFrom, s.passUntil = w.now, w.now.Add(15*time.Minute)
		}
	}
}

func (w *world) text() {
	chat := max(w.chat-pick(w, "chat", 0, 0, 0, 1), 1)
	view, open := customer.Chat{Linked: chat == w.chat}, 0
	text := pick(w, "text", customer.Text{Intent: payment.SaysYes}, customer.Text{Intent: payment.SaysNo}, customer.Text{},
		customer.Text{Loss: payment.Loss{Phone: true}},
		customer.Text{Intent: payment.SaysNo, Reports: true, Loss: payment.Loss{Card: true}},
		customer.Text{Intent: payment.SaysNo, Reports: true, Loss: payment.Loss{Card: true, Phone: true}})
	text.At = w.now
	for _, s := range slices.Backward(w.sales) {
		if s.Open() && (view.Linked || s.askedIn == chat) {
			open++
		}
		if s.Open() && view.Linked {
			view.Waiting = append(view.Waiting, s.Purchase.ID)
		}
		if s.askedIn == chat && s.Assessment.Decision == payment.Clarify && w.now.Sub(s.Purchase.ArrivedAt) < day {
			q := customer.Question{Payment: s.Purchase.ID, AskedAt: s.Purchase.ArrivedAt, ShownAt: s.Purchase.ArrivedAt, Open: s.Open()}
			view.Asked = append(view.Asked, q)
		}
	}
	if len(view.Asked) > 0 && rapid.Bool().Draw(w.T, "replies") {
		text.IsReply, text.Names = true, pick(w, "to", view.Asked...).Payment
	}

	routing := view.Route(text)
	switch {
	case text.Names != "" && !text.Loss.Any():
		w.holds(5, slices.Equal(routing.To, []payment.ID{text.Names}), "a reply went to a payment that it did not name")
	case text.Names == "" && open == 0:
		w.holds(5, (len(routing.To) == 0 || routing.Intent == "") && !routing.Loss.Any(), "text alone changed something")
	}
	for _, id := range routing.To {
		n, _ := strconv.Atoi(string(id))
		w.answer(w.sales[n], chat, routing.Intent)
	}
	if text.Reports && view.Linked {
		w.holds(10, !slices.ContainsFunc(w.sales, func(s *sale) bool { return s.Open() }), "a report left a payment open")
	}
	if slices.Contains(routing.Prompts, customer.ConfirmLoss) && rapid.Bool().Draw(w.T, "taps") {
		routing.Loss = text.Loss
	}
	if routing.Loss.Any() && view.Linked {
		w.reportLoss(routing.Loss)
	}
}

func (w *world) reportLoss(loss payment.Loss) {
	w.record.ReportLoss(loss, w.now)
	for _, c := range w.cards {
		c.lastReport = w.now
	}
	if loss.Card {
		w.cardLostAt = w.now
	}
	if loss.Phone {
		w.lostAt = w.now
	}
}

// losePhone comes between a trusted phone's question and its answer, where chance alone seldom puts a loss.
func (w *world) losePhone() {
	w.any(func(s *sale) bool { return s.Open() && !s.Assessment.InDoubt })
	w.reportLoss(payment.Loss{Phone: true})
}

func (w *world) numberCheck() {
	w.settle(w.any(func(s *sale) bool { return s.Open() }), payment.Outcome{Decision: payment.Approve, By: payment.ByNumberCheck}, nil)
}

// stored is a copy of a record, as the ledger would give it back.
func stored(t require.TestingT, record *customer.Record) *customer.Record {
	type rows struct {
		Record *customer.Record
		Cards  map[payment.CardID]*customer.Card
	}
	text, err := json.Marshal(rows{record, record.Cards})
	require.NoError(t, err)
	var read rows
	require.NoError(t, json.Unmarshal(text, &read))
	read.Record.Cards, read.Record.LinkedAt = read.Cards, record.LinkedAt
	return read.Record
}
