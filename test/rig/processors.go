package rig

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/host/config"
	"simshield/internal/sandbox/processors"
)

const (
	stripeSecret = "whsec_stripe-for-tests"
	lithicSecret = "whsec_bGl0aGljLXNlY3JldC1mb3ItdGVzdHMh"
	adyenLogin   = "adyen:pass:word"
)

// Doors is the settings that open every processor's door. Stripe has a second secret, as during a rotation.
func Doors() Env {
	return Env{
		"STRIPE_WEBHOOK_SECRET": "whsec_retired, " + stripeSecret, "LITHIC_WEBHOOK_SECRET": lithicSecret,
		"ADYEN_BASIC_AUTH": adyenLogin, "ADYEN_HMAC_KEY": "0A0b0c0d",
	}
}

// Processor plays a processor whose door was opened with Doors.
type Processor struct{ processors.Player }

// Processors returns Stripe, Lithic and Adyen, in that order, for the SimShield at an address.
func Processors(url string) (all []Processor) {
	for _, door := range []config.Door{
		{Name: config.Stripe, Secrets: []string{stripeSecret}},
		{Name: config.Lithic, Secrets: []string{lithicSecret}},
		{Name: config.Adyen, Secrets: []string{adyenLogin}, EventKeys: [][]byte{{10, 11, 12, 13}}},
	} {
		all = append(all, Processor{processors.Player{Door: door, URL: url}})
	}
	return all
}

// Body writes a message as JSON.
func (p Processor) Body(tb testing.TB, kind processors.Kind, sale processors.Sale) string {
	tb.Helper()
	message, err := p.Message(kind, sale)
	require.NoError(tb, err)
	body, err := json.Marshal(message)
	require.NoError(tb, err)
	return string(body)
}

// Headers signs a body, and gives the headers in the form that Do takes.
func (p Processor) Headers(tb testing.TB, body string, at time.Time) (pairs []string) {
	tb.Helper()
	header, err := p.Sign([]byte(body), at)
	require.NoError(tb, err)
	for name := range header {
		pairs = append(pairs, name, header.Get(name))
	}
	return pairs
}

// Post signs and sends any body.
func (p Processor) Post(tb testing.TB, body string) Answer {
	tb.Helper()
	return Do(tb, http.MethodPost, p.HookURL(), "", body, p.Headers(tb, body, time.Now())...)
}

// Tell sends events about a sale, which must be accepted.
func (p Processor) Tell(tb testing.TB, sale processors.Sale, kinds ...processors.Kind) {
	tb.Helper()
	for _, kind := range kinds {
		As[JSON](tb, p.Post(tb, p.Body(tb, kind, sale)))
	}
}

// Authorise sends a request, and reports whether it was approved.
func (p Processor) Authorise(tb testing.TB, sale processors.Sale) bool {
	tb.Helper()
	return p.Approved(tb, p.Post(tb, p.Body(tb, processors.Authorisation, sale)))
}

// Try sends a message to a door that may be down.
func (p Processor) Try(kind processors.Kind, sale processors.Sale) (Answer, error) {
	request, err := p.Request(context.Background(), kind, sale)
	if err != nil {
		return Answer{}, err
	}
	return send(request)
}

// Approved is Read for an answer that must be a decision.
func (p Processor) Approved(tb testing.TB, answer Answer) bool {
	tb.Helper()
	approved, err := p.Read(answer)
	require.NoError(tb, err)
	return approved
}

// Read reports whether an answer approves. It is an error unless it is a decision in the processor's own form.
func (p Processor) Read(answer Answer) (approved bool, _ error) {
	var read struct {
		Approved              *bool
		Result                string
		AuthorisationDecision struct{ Status string }
	}
	wellFormed := answer.Status == http.StatusOK && json.Unmarshal([]byte(answer.Body), &read) == nil
	switch status := read.AuthorisationDecision.Status; {
	case !wellFormed:
	case p.Name == config.Stripe && read.Approved != nil && answer.Header.Get("Stripe-Version") != "":
		return *read.Approved, nil
	case p.Name == config.Lithic && (read.Result == "APPROVED" || read.Result == "SUSPECTED_FRAUD"):
		return read.Result == "APPROVED", nil
	case p.Name == config.Adyen && (status == "Authorised" || status == "Refused"):
		return status == "Authorised", nil
	}
	return false, fmt.Errorf("%s got no decision: %d %s", p.Name, answer.Status, answer.Body)
}

// RegisterCard ties a card to a number, and records consent to locate its phone.
func (s *System) RegisterCard(tb testing.TB, token, number string) {
	tb.Helper()
	As[JSON](tb, s.Post(tb, OpsKey, "/api/cards", JSON{"cardToken": token, "phoneNumber": number}))
	As[JSON](tb, s.Post(tb, OpsKey, "/api/consents", JSON{"phoneNumber": number, "location": true}))
}
