package e2e

import (
	"crypto/rand"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/api/health"
	"simshield/internal/payment"
	"simshield/internal/sandbox/processors"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// patientDoors keeps a busy machine from causing stand-in answers.
func patientDoors() rig.Env {
	return rig.Doors().With(rig.Env{"SIMSHIELD_HOOK_DEADLINE": "20s", "SIMSHIELD_DEADLINE": "20s"})
}

// cardSale is a sale on a new card, whose number the issuer has registered with consent.
func cardSale(t *testing.T, s *rig.System, scenario string) processors.Sale {
	t.Helper()
	sale := unregisteredSale(scenario)
	s.RegisterCard(t, sale.Card, sale.Phone)
	return sale
}

func unregisteredSale(scenario string) processors.Sale {
	return processors.Sale{ID: rand.Text(), Card: rand.Text(), Phone: rig.Number(scenario), Cents: 5999}
}

func nextSale(sale processors.Sale) processors.Sale {
	sale.ID = rand.Text()
	return sale
}

func paymentsOf(t *testing.T, s *rig.System, transaction string) []wire.Payment {
	t.Helper()
	answer := s.Get(t, rig.OpsKey, "/api/payments?transactionId="+url.QueryEscape(transaction))
	return rig.As[struct{ Payments []wire.Payment }](t, answer).Payments
}

func paymentOf(t *testing.T, s *rig.System, transaction string) wire.Payment {
	t.Helper()
	found := paymentsOf(t, s, transaction)
	require.Len(t, found, 1)
	return rig.As[wire.Payment](t, s.Get(t, rig.OpsKey, "/api/payments/"+string(found[0].ID)))
}

// exposedCents is the exposure of a number's first card.
func exposedCents(t *testing.T, s *rig.System, number string) int64 {
	t.Helper()
	answer := s.Post(t, rig.OpsKey, "/api/customers/lookup", rig.JSON{"phoneNumber": number})
	return rig.As[struct {
		Cards []struct{ Exposure payment.Exposure }
	}](t, answer).Cards[0].Exposure.Amounts["EUR"]
}

func TestProcessorDoors(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, patientDoors())
	for _, p := range rig.Processors(s.URL) {
		for name, test := range map[string]func(*testing.T, *rig.System, rig.Processor){
			"from a decline to a dispute": doorFromDeclineToDispute, "events in any order": doorTakesEventsInAnyOrder,
			"increments": doorTellsIncrementsFromResends, "cards": doorFollowsCards, "bad input": doorRefusesBadInput,
			"phones": doorRegistersAndMovesCards,
		} {
			t.Run(p.Name+"/"+name, func(t *testing.T) { test(t, s, p) })
		}
	}
	t.Run("Adyen's own refusal stands", func(t *testing.T) {
		adyen := rig.Processors(s.URL)[2]
		body := adyen.Body(t, processors.Authorisation, cardSale(t, s, "clean"))
		assert.False(t, adyen.Approved(t, adyen.Post(t, strings.Replace(body, "Authorised", "Refused", 1))))
	})
	t.Run("the command sends a sample", func(t *testing.T) {
		output, code := rig.Run(t, t.TempDir(), rig.Doors(), "hooks", "send", "stripe", "--url", s.URL, "--phone", rig.Number("away"))
		assert.Zero(t, code, output)
		assert.Contains(t, output, `200 {"approved":false}`)
		output, _ = rig.Run(t, t.TempDir(), rig.Doors().With(rig.Env{"SIMSHIELD_PUBLIC_URL": "https://bank.example"}), "doctor")
		assert.Contains(t, output, "paste https://bank.example/hooks/lithic")
	})
	assert.NotContains(t, s.Output(), "Sample Cardholder")
	assert.NotContains(t, s.Output(), "+999")
}

func doorFromDeclineToDispute(t *testing.T, s *rig.System, p rig.Processor) {
	sale := cardSale(t, s, "away")
	sale.At = time.Now() // a resend repeats its time
	customer := s.Enrol(t, sale.Phone)
	require.False(t, p.Authorise(t, sale))
	first := paymentOf(t, s, sale.ID)
	requireResolved(t, first, payment.Deny, payment.ByAsking)
	assert.Equal(t, []any{p.Name, payment.Contactless, "mid-5001"}, []any{first.Merchant, first.Entry, first.ShopID})
	p.Tell(t, sale, processors.Declined)
	customer.AwaitText("HARBOUR BOOKS")
	customer.Press("yes", first.ID)
	rig.Eventually(t, "the yes", func() bool { return paymentOf(t, s, sale.ID).Question.Confirmed })
	assert.False(t, p.Authorise(t, sale), "a resend keeps its answer")

	repeat := nextSale(sale)
	require.True(t, p.Authorise(t, repeat))
	repeat.Cents = 6500
	p.Tell(t, repeat, processors.Capture, processors.Dispute)
	settled := paymentOf(t, s, repeat.ID)
	requireResolved(t, settled, payment.Approve, payment.ByRetryPass)
	require.Len(t, settled.Events, 1)
	assert.Equal(t, []any{payment.Capture, int64(6500)}, []any{settled.Events[0].Type, *settled.Events[0].Minor})
	require.NotNil(t, settled.Label)
	assert.True(t, settled.Label.Fraud)
	assert.False(t, p.Authorise(t, nextSale(sale)), "the yes let one sale through")
}

// onlineSale is approved, and stays in the exposure because it confirms nobody's presence.
func onlineSale(t *testing.T, s *rig.System) processors.Sale {
	t.Helper()
	sale := cardSale(t, s, "clean")
	sale.Online, sale.Cents = true, 500
	return sale
}

func doorTakesEventsInAnyOrder(t *testing.T, s *rig.System, p rig.Processor) {
	early := onlineSale(t, s)
	p.Tell(t, early, processors.Dispute, processors.Capture, processors.Reversal, processors.Capture)
	require.True(t, p.Authorise(t, early))
	rig.Eventually(t, "the early dispute", func() bool { return paymentOf(t, s, early.ID).Label != nil })
	assert.EqualValues(t, 500, exposedCents(t, s, early.Phone))

	for _, kind := range []processors.Kind{processors.Reversal, processors.Declined} {
		sale := onlineSale(t, s)
		require.True(t, p.Authorise(t, sale))
		require.EqualValues(t, 500, exposedCents(t, s, sale.Phone))
		p.Tell(t, sale, kind, kind)
		assert.Zero(t, exposedCents(t, s, sale.Phone), kind)
	}

	denied := cardSale(t, s, "away")
	require.False(t, p.Authorise(t, denied))
	p.Tell(t, denied, processors.Capture)
	assert.EqualValues(t, 5999, exposedCents(t, s, denied.Phone), "the processor approved it after a timeout")
}

func doorTellsIncrementsFromResends(t *testing.T, s *rig.System, p rig.Processor) {
	sale := onlineSale(t, s)
	sale.At = time.Now()
	require.True(t, p.Authorise(t, sale))
	require.True(t, p.Authorise(t, sale))
	assert.Empty(t, paymentsOf(t, s, sale.ID+"/2"))
	sale.Cents = 200
	require.True(t, p.Authorise(t, sale))
	assert.EqualValues(t, 700, exposedCents(t, s, sale.Phone))
	sale.Cents = 650
	p.Tell(t, sale, processors.Capture)
	assert.EqualValues(t, 650, exposedCents(t, s, sale.Phone))
	s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": sale.Phone, "what": "sim"})
	sale.Cents = 900_000
	assert.False(t, p.Authorise(t, sale), "an increment does not ride on the first approval")
}

func doorFollowsCards(t *testing.T, s *rig.System, p rig.Processor) {
	sale := cardSale(t, s, "clean")
	replacement := processors.Sale{ID: rand.Text(), Card: rand.Text(), Cents: 5999}
	p.Tell(t, processors.Sale{ID: replacement.Card, Card: sale.Card}, processors.Replaced)
	p.Tell(t, sale, processors.Lost, processors.Lost)
	assert.False(t, p.Authorise(t, sale))
	unreadable := strings.NewReplacer(`"eur"`, `"?"`, `"EUR"`, `"?"`).Replace(p.Body(t, processors.Authorisation, nextSale(sale)))
	assert.False(t, p.Approved(t, p.Post(t, unreadable)), "a stopped card is not stood in for")
	require.True(t, p.Authorise(t, replacement))
	requireResolved(t, paymentOf(t, s, replacement.ID), payment.Approve, payment.ByScore)

	lostFirst := unregisteredSale("clean")
	p.Tell(t, lostFirst, processors.Lost)
	assert.False(t, p.Authorise(t, lostFirst))

	unknown := processors.Sale{ID: rand.Text(), Card: rand.Text(), Cents: 100}
	assert.True(t, p.Authorise(t, unknown))
	assert.Empty(t, paymentsOf(t, s, unknown.ID))
	awaitStandIn(t, s, p.Name, "unknown_card")
}

func awaitStandIn(t *testing.T, s *rig.System, processor, cause string) {
	t.Helper()
	rig.Eventually(t, "a stand-in answer in health", func() bool {
		counts := rig.As[health.Health](t, s.Get(t, rig.OpsKey, "/api/health")).StandIns
		return slices.ContainsFunc(counts, func(c health.StandIns) bool { return c.Processor == processor && c.Cause == cause })
	})
}

func doorRegistersAndMovesCards(t *testing.T, s *rig.System, p rig.Processor) {
	sale := unregisteredSale("clean")
	if p.Name == "lithic" {
		assert.True(t, p.Authorise(t, sale))
		assert.Empty(t, paymentsOf(t, s, sale.ID), "its request has no phone")
		return
	}
	assert.False(t, p.Authorise(t, sale))
	calls := s.OperatorCalls(t, sale.Phone)
	assert.Positive(t, calls["sim_swap"])
	assert.Zero(t, calls["location_verification"]+calls["location_retrieval"]+calls["roaming"])
	s.Post(t, rig.OpsKey, "/api/consents", rig.JSON{"phoneNumber": sale.Phone, "location": true})
	assert.True(t, p.Authorise(t, nextSale(sale)))

	stale, moved := sale, nextSale(sale)
	stale.At, moved.Phone = time.Now().Add(-time.Hour), rig.Number("clean")
	p.Tell(t, moved, processors.NewPhone)
	p.Tell(t, stale, processors.NewPhone)
	assert.NotEmpty(t, lookUp(t, s, moved.Phone).Marks, "the move counts as a swap, and the older event does not undo it")
	s.Post(t, rig.OpsKey, "/api/consents", rig.JSON{"phoneNumber": moved.Phone, "location": true})
	assert.False(t, p.Authorise(t, moved))

	fresh := processors.Sale{ID: rand.Text(), Card: rand.Text(), Phone: moved.Phone, Cents: 5999}
	p.Tell(t, processors.Sale{ID: fresh.Card, Card: sale.Card, Phone: moved.Phone}, processors.Replaced)
	assert.False(t, p.Authorise(t, fresh), "a replacement does not wash the move away")

	other := nextSale(cardSale(t, s, "clean"))
	other.Phone = rig.Number("clean")
	s.RegisterCard(t, rand.Text(), other.Phone)
	assert.False(t, p.Authorise(t, other), "a new phone in a request is a move too")
}

func doorRefusesBadInput(t *testing.T, s *rig.System, p rig.Processor) {
	sale := unregisteredSale("clean")
	impostor := p
	impostor.Secrets, impostor.EventKeys = []string{"whsec_d3Jvbmc="}, [][]byte{{1}}
	for _, kind := range []processors.Kind{processors.Authorisation, processors.Lost} {
		body := p.Body(t, kind, sale)
		wrong := map[string][]string{"missing": nil, "wrong": impostor.Headers(t, body, time.Now())}
		if p.Name != "adyen" {
			wrong["old"] = p.Headers(t, body, time.Now().Add(-6*time.Minute))
			wrong["of another body"] = p.Headers(t, body+" ", time.Now())
		}
		for name, headers := range wrong {
			assert.Equal(t, http.StatusUnauthorized, rig.Do(t, http.MethodPost, p.HookURL(), "", body, headers...).Status, name)
		}
	}
	assert.Empty(t, paymentsOf(t, s, sale.ID))
	assert.Equal(t, http.StatusNotFound, s.Post(t, rig.OpsKey, "/api/customers/lookup", rig.JSON{"phoneNumber": sale.Phone}).Status)
	assert.Equal(t, http.StatusOK, p.Post(t, `{"type": "novel.thing", "event_type": "novel.thing", "data": 7}`).Status)
	assert.Equal(t, http.StatusBadRequest, p.Post(t, `{"type": `).Status)

	s.RegisterCard(t, sale.Card, sale.Phone)
	assert.True(t, p.Approved(t, p.Post(t, `{"novel": [1],`+p.Body(t, processors.Authorisation, sale)[1:])), "the refused stop was not kept")

	// A shop writes these, and must not get the stand-in answer by spoiling them.
	spoil := strings.NewReplacer("BARCELONA", `\u0000+34 900`, "HARBOUR BOOKS", strings.Repeat("é", 900),
		`"5942"`, "5942", `"ES"`, "null", `"ESP"`, `"QZZ"`)
	thief := cardSale(t, s, "sim_swap")
	assert.False(t, p.Approved(t, p.Post(t, spoil.Replace(p.Body(t, processors.Authorisation, thief)))))
}
