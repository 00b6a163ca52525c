package drill

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/workflows"
)

var noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

func at(seconds time.Duration) time.Time { return noon.Add(seconds * time.Second) }

// sound is a sale that a customer's yes approved, with every record in order.
func sound() Sale {
	open := wire.Payment{ID: "pay_1", Decision: payment.Clarify, InitialDecision: payment.Clarify, Score: 50, Status: payment.WaitingCustomer}
	s := Sale{
		Transaction: "sale-1", Scenario: Away, Subscribed: true, Asked: true,
		Answers: []Answer{{open, at(0), at(1)}},
		Replies: []Reply{{Intent: payment.SaysYes, Confirmed: at(3)}},
		Run:     &Run{AskedAtOnce: true, Replies: []workflows.Reply{{ID: "first", Intent: payment.SaysYes}}},
	}
	s.end(payment.Approve, payment.ByCustomer)
	return s
}

// end gives every record the same outcome.
func (s *Sale) end(decision payment.Decision, by payment.Resolver) {
	p := s.Answers[0].Payment
	p.Status, p.Decision, p.ResolvedBy, p.ResolvedAt = payment.Resolved, decision, by, at(4)
	s.Answers = append(s.Answers[:1], Answer{p, at(5), at(6)})
	s.Ledger, s.Webhooks, s.Told = []wire.Payment{p}, []Webhook{{"evt_1", p}, {"evt_1", p}}, []payment.Decision{decision}
	s.Run.Result = &workflows.Result{Decision: decision, ResolvedBy: by, Score: p.Score}
}

func broken(o Observation, least Counts) (rules []Rule) {
	for _, violation := range Check(o, least) {
		rules = append(rules, violation.Rule)
	}
	return rules
}

func TestEachBrokenSaleBreaksItsRuleAndNoOther(t *testing.T) {
	for name, c := range map[string]struct {
		rule  Rule
		spoil func(*Sale)
	}{
		"the payment is gone":   {OneDecision, func(s *Sale) { s.Ledger = nil }},
		"a resend made another": {OneDecision, func(s *Sale) { s.Ledger = append(s.Ledger, s.Ledger[0]) }},
		"it is still open":      {OneDecision, func(s *Sale) { s.Ledger[0] = s.Answers[0].Payment }},

		"the till heard otherwise": {Unchanged, func(s *Sale) { s.Answers[1].Decision = payment.Deny }},
		"it was scored twice":      {Unchanged, func(s *Sale) { s.Answers[0].Score++ }},
		"it was decided twice":     {Unchanged, func(s *Sale) { s.Answers[1].ResolvedAt = at(2) }},
		"it opened again":          {Unchanged, func(s *Sale) { s.Answers[0].Requested = at(7) }},

		"nobody said yes":            {Grounded, func(s *Sale) { s.Replies = nil }},
		"only the model read a yes":  {Grounded, func(s *Sale) { s.Replies[0].Intent = "" }},
		"the phone was in doubt":     {Grounded, func(s *Sale) { s.Scenario = Swapped }},
		"the score let an away pass": {Grounded, func(s *Sale) { s.end(payment.Approve, payment.ByScore) }},
		"nobody cancelled":           {Grounded, func(s *Sale) { s.end(payment.Deny, payment.ByCancel) }},
		"the reviewer refused": {Grounded, func(s *Sale) {
			s.Reviews = []payment.Decision{payment.Deny}
			s.end(payment.Approve, payment.ByReviewer)
		}},

		"a reply stayed at Telegram": {NoLostReply, func(s *Sale) { s.Replies[0].Confirmed = time.Time{} }},
		"a reply reached no run":     {NoLostReply, func(s *Sale) { s.Run.Replies = nil }},
		"a message was never read":   {NoLostReply, func(s *Sale) { s.Replies = append(s.Replies, Reply{Typed: true, Confirmed: at(2)}) }},
		"a yes did nothing":          {NoLostReply, func(s *Sale) { s.end(payment.Deny, payment.ByTimeout) }},
		"the model's no did nothing": {NoLostReply, func(s *Sale) { s.Run.ModelReadNo = true }},
		"a late no left no label": {NoLostReply, func(s *Sale) {
			s.Replies, s.LateReplies = append(s.Replies, Reply{Intent: payment.SaysNo, Confirmed: at(9)}), []string{"second"}
		}},

		"there was no run":           {AllAgree, func(s *Sale) { s.Run, s.LateReplies = nil, []string{"first"} }},
		"the run has another result": {AllAgree, func(s *Sale) { s.Run.Result.Decision = payment.Deny }},
		"no webhook came":            {AllAgree, func(s *Sale) { s.Webhooks = nil }},
		"a retry had a new event id": {AllAgree, func(s *Sale) { s.Webhooks[1].EventID = "evt_2" }},
		"a webhook said otherwise":   {AllAgree, func(s *Sale) { s.Webhooks[1].Decision = payment.Deny }},
		"the customer was not told":  {AllAgree, func(s *Sale) { s.Told = nil }},
		"the customer was misled":    {AllAgree, func(s *Sale) { s.Told = append(s.Told, payment.Deny) }},

		"the app was misled":   {AllAgree, func(s *Sale) { s.AppShows = payment.Deny }},
		"the app was not told": {AllAgree, func(s *Sale) { s.AppShows = payment.Clarify }},

		"the processor heard otherwise": {Unchanged, func(s *Sale) { s.Verdicts = []Verdict{{Decision: payment.Deny}} }},
		"a processor's answer is gone":  {Unchanged, func(s *Sale) { *s = Sale{Verdicts: []Verdict{{Decision: payment.Deny, Killable: true}}} }},
		"a stand-in answer is gone":     {Unchanged, func(s *Sale) { *s = Sale{Verdicts: []Verdict{{Decision: payment.Approve, StandIn: "late"}}} }},
		"nobody was stood in for":       {Grounded, func(s *Sale) { s.end(payment.Approve, payment.ByStandIn) }},
		"a repeat was allowed with no yes": {Grounded, func(s *Sale) {
			s.end(payment.Deny, payment.ByAsking)
			s.Replies, s.Ledger[0].Question = nil, &wire.Question{Confirmed: true, ResolvedBy: payment.ByCustomer}
		}},

		"the API gave a 500": {NoSurprise, func(s *Sale) { s.Surprises = []string{"500"} }},
	} {
		t.Run(name, func(t *testing.T) {
			sale := sound()
			c.spoil(&sale)
			assert.Equal(t, []Rule{c.rule}, broken(Observation{Sales: []Sale{sale}}, nil))
		})
	}
}

func TestAnActFailsAsAWhole(t *testing.T) {
	assert.Equal(t, []Rule{NoneStuck}, broken(Observation{Unfinished: []string{"pay_1"}}, nil))
	assert.Equal(t, []Rule{OneDecision}, broken(Observation{Strays: []payment.ID{"pay_1"}}, nil))
	assert.Equal(t, []Rule{Meaningful}, broken(Observation{Sales: []Sale{sound()}}, Counts{"sales accepted": 2}))
	assert.Equal(t, []Rule{Meaningful}, broken(Observation{}, Counts{"fault: kill serve": 1}))
}

func TestASiteThatTakesOverTooSlowlyFails(t *testing.T) {
	sale := sound()
	sale.Answers[0].CreatedAt, sale.Answers[0].APITimings = at(0), []wire.Timing{{API: payment.SIMSwap}}
	assert.Empty(t, broken(Observation{Sales: []Sale{sale}, Promoted: at(-29)}, nil))
	assert.Equal(t, []Rule{Resumes}, broken(Observation{Sales: []Sale{sale}, Promoted: at(-30)}, nil))
	assert.Equal(t, []Rule{Resumes}, broken(Observation{Sales: []Sale{sale}, Promoted: at(1)}, nil), "an older sale's answer does not count")
}

func TestWhatAFaultMayRightlyLeaveBehindPasses(t *testing.T) {
	neverEntered := Sale{Retries: 1}
	neverStarted := Sale{Retries: 1, Ledger: []wire.Payment{{Status: payment.Resolved, Decision: payment.Deny, ResolvedBy: payment.ByTimeout}}}
	swapUnseen := sound()
	swapUnseen.Scenario, swapUnseen.SwapUnseen = Swapped, true
	lateYes := sound()
	lateYes.Run.Replies, lateYes.LateReplies = nil, []string{"first"}
	lateYes.end(payment.Deny, payment.ByTimeout)

	assert.Empty(t, Check(Observation{Sales: []Sale{sound(), neverEntered, neverStarted, swapUnseen, lateYes}}, Counts{"sales accepted": 3}))
}

func TestAnExposurePastItsLimitAndAnIgnoredRuleAreFound(t *testing.T) {
	approvals := func(cents ...int64) (o Observation) {
		for i, amount := range cents {
			p := wire.Payment{
				Status: payment.Resolved, Decision: payment.Approve, ResolvedBy: payment.ByScore, AmountCents: amount,
				CreatedAt: at(time.Duration(i)), ResolvedAt: at(time.Duration(i)), Factors: []payment.Factor{{Name: "small_sale"}},
			}
			if i == 0 {
				p.Factors = []payment.Factor{{Name: "location_match"}, {Name: "sim_unchanged"}}
			}
			o.Sales = append(o.Sales, Sale{Card: "card", GiftCard: true, Ledger: []wire.Payment{p}})
		}
		return o
	}
	assert.Empty(t, checkCards(approvals(9000, 5000, 5000, 5000)))
	assert.Equal(t, WithinLimit, checkCards(approvals(9000, 5000, 5000, 5000, 1))[0].Rule)
	assert.Equal(t, WithinLimit, checkCards(approvals(1, 1, 1, 1, 1, 1, 1))[0].Rule)
	daily := approvals(10000, 10000, 1)
	daily.Issuer = true
	assert.Equal(t, WithinLimit, checkCards(daily)[0].Rule)
	daily.Sales = daily.Sales[:2]
	assert.Empty(t, checkCards(daily))
	ruled := approvals(1, 1)
	ruled.RuledFrom = at(0)
	assert.Equal(t, []Violation{{Obeyed, "", "a gift card was approved unasked"}}, checkCards(ruled))
}
