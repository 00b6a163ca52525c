package e2e

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func route(p wire.Payment, action string) string {
	return "/api/payments/" + string(p.ID) + "/" + action
}

type paymentCase struct {
	ReviewReason, ReviewNote, AppealNote, PhoneNumber string
	Transcript                                        []payment.Turn
	Evidence                                          []payment.Answer
}

func caseOf(t *testing.T, s *rig.System, p wire.Payment) paymentCase {
	t.Helper()
	return rig.As[paymentCase](t, s.Get(t, rig.OpsKey, route(p, "case")))
}

// ending is a payment's status and decision, what resolved it, and whether a block is suggested.
type ending struct {
	status   payment.Status
	decision payment.Decision
	by       payment.Resolver
	block    bool
}

func endingOf(p wire.Payment) ending {
	return ending{p.Status, p.Decision, p.ResolvedBy, p.SuggestBlockCard}
}

var inReview = ending{status: payment.WaitingReview, decision: payment.Clarify}

func approvedBy(by payment.Resolver) ending {
	return ending{payment.Resolved, payment.Approve, by, false}
}

func deniedBy(by payment.Resolver, block bool) ending {
	return ending{payment.Resolved, payment.Deny, by, block}
}

func TestWhatSettlesAWaitingPayment(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	type act func(*testing.T, rig.Customer, wire.Payment)
	press := func(button string) act {
		return func(_ *testing.T, c rig.Customer, p wire.Payment) { c.Press(button, p.ID) }
	}
	write := func(texts ...string) act {
		return func(_ *testing.T, c rig.Customer, _ wire.Payment) {
			for _, text := range texts {
				c.Say(text)
			}
		}
	}
	post := func(key, action string, body rig.JSON) act {
		return func(t *testing.T, _ rig.Customer, p wire.Payment) {
			rig.As[wire.Payment](t, s.Post(t, key, route(p, action), body))
		}
	}
	signal := func(bodies ...any) act {
		return func(t *testing.T, _ rig.Customer, p wire.Payment) {
			for _, body := range bodies {
				require.NoError(t, s.Client(t).SignalWorkflow(t.Context(), string(p.ID), "", "review", body))
			}
		}
	}
	saidNo := deniedBy(payment.ByCustomer, true)

	for name, row := range map[string]struct {
		act              act
		trusted, inDoubt ending
	}{
		"yes, by button":        {press("yes"), approvedBy(payment.ByCustomer), inReview},
		"yes, typed":            {write("Yes, it was me"), approvedBy(payment.ByCustomer), inReview},
		"no, by button":         {press("no"), saidNo, saidNo},
		"no, typed":             {write("no, don't approve"), saidNo, saidNo},
		"the card is lost":      {write("I lost my card"), saidNo, saidNo},
		"asks for a person":     {write("I want to talk to a person"), inReview, inReview},
		"unclear three times":   {write("hmm", "what", "bananas"), inReview, inReview},
		"unclear twice, then":   {write("hmm", "what", "yes"), approvedBy(payment.ByCustomer), inReview},
		"a reviewer approves":   {post(rig.OpsKey, "review", rig.JSON{"approved": true}), approvedBy(payment.ByReviewer), approvedBy(payment.ByReviewer)},
		"a reviewer denies":     {post(rig.OpsKey, "review", rig.JSON{"approved": false}), deniedBy(payment.ByReviewer, false), deniedBy(payment.ByReviewer, false)},
		"the cashier checks ID": {post(rig.ShopKey, "review", rig.JSON{"approved": true}), approvedBy(payment.ByReviewer), approvedBy(payment.ByReviewer)},
		"the till cancels":      {post(rig.ShopKey, "cancel", nil), deniedBy(payment.ByCancel, false), deniedBy(payment.ByCancel, false)},
		"a signal from Temporal UI, after bad ones": {
			signal("approve", rig.JSON{"aproved": false}, nil, rig.JSON{"approved": true, "reviewer": "night shift"}),
			approvedBy(payment.ByReviewer), approvedBy(payment.ByReviewer),
		},
	} {
		for scenario, want := range map[string]ending{"away": row.trusted, "sim_swap": row.inDoubt} {
			t.Run(name+"/"+scenario, func(t *testing.T) {
				customer := s.Enrol(t, rig.Number(scenario))
				p := customer.Pay()
				row.act(t, customer, p)
				assert.Equal(t, want, endingOf(s.Await(t, p.ID, want.status)))
			})
		}
	}
}

func TestAReviewIsKeptAndClearsTheSwapAtItsMerchant(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	for _, scenario := range []string{"sim_swap", "sim_swap_undated"} {
		customer := s.Enrol(t, rig.Number(scenario))
		p := customer.Pay()
		customer.Say("yes")
		assert.Equal(t, []payment.Action{payment.IDCheck, payment.StaffReview}, s.Await(t, p.ID, payment.WaitingReview).NextActions)

		decision := rig.JSON{"approved": true, "note": "Called them back"}
		reviewed := rig.As[wire.Payment](t, s.Post(t, rig.OpsKey, route(p, "review"), decision))
		assert.Equal(t, &wire.Review{Reviewer: "fraud-desk"}, reviewed.Review)
		assert.NotZero(t, reviewed.ResolvedAt)
		assert.Equal(t, http.StatusConflict, s.Post(t, rig.OpsKey, route(p, "review"), decision).Status)
		assert.Equal(t, http.StatusConflict, s.Post(t, rig.ShopKey, route(p, "cancel"), nil).Status)
		assert.True(t, customer.AwaitText("was approved").Edited, "the question shows its outcome")

		kept := caseOf(t, s, p)
		assert.Equal(t, "Called them back", kept.ReviewNote)
		assert.Contains(t, kept.ReviewReason, "in doubt")
		assert.Equal(t, payment.Turn{From: payment.Cardholder, Text: "yes"}, kept.Transcript[1])

		requireResolved(t, s.Pay(t, customer.Number), payment.Approve, payment.ByScore)
		elsewhere := rig.As[wire.Payment](t, s.Post(t, rig.OtherShopKey, "/api/validate-payment", rig.Sale(customer.Number)))
		assert.Equal(t, payment.Clarify, elsewhere.Decision)
	}
}

func TestWithTheIDCheckOffOnlyStaffReview(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_ID_CHECK": "off"})
	p := s.Pay(t, rig.Number("away"))
	assert.NotContains(t, p.NextActions, payment.IDCheck)
	assert.Equal(t, http.StatusForbidden, s.Post(t, rig.ShopKey, route(p, "review"), rig.JSON{"approved": true}).Status)
	assert.Equal(t, http.StatusOK, s.Post(t, rig.OpsKey, route(p, "review"), rig.JSON{"approved": true}).Status)
}

func TestALinkMadeDuringTheWaitCannotApprove(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	customer := s.Enrol(t, rig.Number("away"))
	p := customer.Pay()
	customer.Say("/stop")
	s.Enrol(t, customer.Number)
	customer.Press("yes", p.ID)
	assert.Equal(t, inReview, endingOf(s.Await(t, p.ID, payment.WaitingReview)))
}

func TestTheListIsFilteredAndPaged(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	number := rig.Number("clean")
	first, second := s.Pay(t, number, rig.JSON{"transactionId": "sale-1"}), s.Pay(t, number)
	waiting, denied := s.Pay(t, rig.Number("away")), s.Pay(t, rig.Number("sim_swap_away"))
	foreign := rig.As[wire.Payment](t, s.Post(t, rig.OtherShopKey, "/api/validate-payment", rig.Sale(number)))

	list := func(key, query string) (ids []payment.ID, next string) {
		page := rig.As[struct {
			Payments   []wire.Payment
			NextCursor string
		}](t, s.Get(t, key, "/api/payments?"+query))
		for _, p := range page.Payments {
			ids = append(ids, p.ID)
		}
		return ids, page.NextCursor
	}
	for query, want := range map[string][]payment.ID{
		"":                         {denied.ID, waiting.ID, second.ID, first.ID},
		"decision=deny":            {denied.ID},
		"status=waiting_customer":  {waiting.ID},
		"transactionId=sale-1":     {first.ID},
		"phoneNumber=" + number:    {second.ID, first.ID},
		"phoneNumber=%2B346001112": nil,
		"merchant=another-shop":    nil,
		"to=2001-01-01":            nil,
	} {
		got, _ := list(rig.ShopKey, query)
		assert.Equal(t, want, got, query)
	}

	page, next := list(rig.OpsKey, "limit=3")
	assert.Equal(t, []payment.ID{foreign.ID, denied.ID, waiting.ID}, page)
	page, next = list(rig.OpsKey, "limit=3&cursor="+next)
	assert.Equal(t, []payment.ID{second.ID, first.ID}, page)
	assert.Empty(t, next)
	assert.Contains(t, s.Get(t, rig.OpsKey, "/api/payments?decision=maybe").Body, "must be one of approve, clarify, deny")
}
