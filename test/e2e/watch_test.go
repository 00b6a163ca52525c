package e2e

import (
	"net/http"
	"net/url"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
	"simshield/internal/wire"
	"simshield/test/rig"
)

type subscription struct {
	ID, Sink, Token string
	ExpiresAt       time.Time
}

// awaitSubscriptions returns a number's subscriptions at the operator, once there are n and none is among the old.
func awaitSubscriptions(t *testing.T, s *rig.System, number string, n int, old ...subscription) (held []subscription) {
	t.Helper()
	rig.Eventually(t, "the operator holds the subscriptions", func() bool {
		held = rig.As[struct{ Subscriptions []subscription }](t,
			get(t, s.SimURL+"/sandbox/operator/subscriptions?phoneNumber="+url.QueryEscape(number))).Subscriptions
		return len(held) == n && !slices.ContainsFunc(held, func(s subscription) bool { return slices.Contains(old, s) })
	})
	return held
}

func awaitAlert(t *testing.T, r *rig.Receiver, kind payment.AlertKind) wire.Alert {
	t.Helper()
	return rig.AwaitEvent(t, r, wire.AlertRaised, func(a wire.Alert) bool { return a.Kind == kind }).Data
}

func TestASwapEventPutsThePhoneInDoubtAndWarnsItsOwner(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.Serve(t, receiver.Env())
	customer := s.Enrol(t, rig.Number("swap_check_down"))
	held := awaitSubscriptions(t, s, customer.Number, 1)[0]
	waiting := customer.Pay()

	event := rig.JSON{"id": "1", "source": "operator", "type": "org.camaraproject.sim-swap-subscriptions.v0.swapped", "data": rig.JSON{"subscriptionId": held.ID}}
	for _, token := range []string{"", "wrong", rig.OpsKey} {
		assert.Equal(t, http.StatusUnauthorized, rig.Do(t, http.MethodPost, held.Sink, token, event).Status)
	}
	assert.NotContains(t, factorNames(customer.Pay()), "sim_swapped")

	for range 3 {
		assert.Equal(t, http.StatusNoContent, rig.Do(t, http.MethodPost, held.Sink, held.Token, event).Status)
	}
	assert.Contains(t, factorNames(customer.Pay()), "sim_swapped")
	customer.Press("yes", waiting.ID)
	assert.Equal(t, inReview, endingOf(s.Await(t, waiting.ID, payment.WaitingReview)), "even a payment that was already waiting")
	assert.Equal(t, true, rig.As[rig.JSON](t, s.Get(t, rig.OpsKey, "/api/payments/"+string(waiting.ID)+"/case"))["phoneInDoubt"])
	for _, page := range []string{"/ops", "/ops/payments/" + string(waiting.ID)} {
		assert.Contains(t, s.Get(t, rig.OpsKey, page).Body, "The phone is in doubt", "its reviewer is told, on %s", page)
	}
	awaitAlert(t, receiver, payment.SIMChanged)

	customer.Do("press", rig.JSON{"button": "no", "messageId": customer.AwaitText("SIM card").ID})
	customer.AwaitText("are stopped")
	awaitAlert(t, receiver, payment.SwapDisowned)
	assert.Len(t, receiver.Deliveries(), 2, "the repeats were dropped")
	assert.Equal(t, deniedBy(payment.ByScore, true), endingOf(s.Pay(t, customer.Number)))

	require.Equal(t, http.StatusNoContent, s.Post(t, rig.OpsKey, "/api/blocks/lift", rig.JSON{"phoneNumber": customer.Number}).Status)
	assert.Equal(t, payment.Clarify, s.Pay(t, customer.Number).Decision)
}

func TestATypedNoAnswersASwapWarningAndNotAnEarlierPayment(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	customer := s.Enrol(t, rig.Number("away"))
	awaitSubscriptions(t, s, customer.Number, 1)
	honest := customer.Pay()
	customer.Press("yes", honest.ID)
	approved := s.Await(t, honest.ID, payment.Resolved)

	s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": customer.Number, "what": "sim"})
	customer.AwaitText("SIM card")
	customer.Do("say", rig.JSON{"text": "that wasn't me"})
	offer := customer.AwaitText("tap the button to stop payments")
	assert.NotContains(t, s.Get(t, rig.OpsKey, "/ops/payments/"+string(honest.ID)).Body, `id="blocked"`, "text alone blocks nothing")
	customer.Do("press", rig.JSON{"button": "no", "messageId": offer.ID})
	customer.AwaitText("are stopped")
	assert.Equal(t, approved, s.Payment(t, honest.ID))
	assert.Contains(t, factorNames(s.Pay(t, customer.Number)), "number_blocked")
}

func TestAWatchIsKeptAliveUntilStop(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	s.Control(t, "/operator/subscriptions/lifetime", rig.JSON{"lifetime": "6s"})
	customer := s.Customer(t, rig.Number("clean"))
	customer.Exchange("contact", rig.JSON{})
	first := awaitSubscriptions(t, s, customer.Number, 1)
	s.Control(t, "/operator/subscriptions/lifetime", rig.JSON{"lifetime": "1h"})

	require.NoError(t, s.Stop())
	s.Start(t)
	renewed := awaitSubscriptions(t, s, customer.Number, 1, first...)

	s.Control(t, "/operator/subscriptions/end", rig.JSON{"phoneNumber": customer.Number})
	awaitSubscriptions(t, s, customer.Number, 1, renewed...)
	s.Control(t, "/operator/swap", rig.JSON{"phoneNumber": customer.Number, "what": "sim"})
	customer.AwaitText("SIM card")

	customer.Say("/stop")
	awaitSubscriptions(t, s, customer.Number, 0)
}

func TestAGeofenceReportsToOperations(t *testing.T) {
	t.Parallel()
	receiver := rig.NewReceiver(t)
	s := rig.NewSystem(t, receiver.Env())
	// Nokia itself, unlike the sandbox's provider, has no SIM-swap events.
	s.Env = s.Env.With(rig.Env{"NOKIA_RAPID_API_KEY": operator.APIKey, "NOKIA_API_BASE_URL": s.SimURL + sandbox.OperatorPath})
	s.Start(t)
	number := rig.Number("clean")
	refused := s.Post(t, rig.OpsKey, "/api/watches", rig.JSON{"phoneNumber": number, "type": "sim_swap"})
	assert.Equal(t, http.StatusConflict, refused.Status)
	assert.Contains(t, refused.Body, "has no sim_swap subscriptions")
	assert.Contains(t, s.Post(t, rig.OpsKey, "/api/watches", rig.JSON{"phoneNumber": number, "type": "geofence"}).Body, "latitude is required")

	id := rig.As[struct{ ID string }](t,
		s.Post(t, rig.OpsKey, "/api/watches", rig.JSON{"phoneNumber": number, "type": "geofence", "latitude": 0, "longitude": 2.17})).ID
	rig.Eventually(t, "the watch is active", func() bool {
		return rig.As[rig.JSON](t, s.Get(t, rig.OpsKey, "/api/watches/"+id))["status"] == "active"
	})
	for event, kind := range map[string]payment.AlertKind{"entered": payment.AreaEntered, "left": payment.AreaLeft} {
		s.Control(t, "/operator/geofence", rig.JSON{"phoneNumber": number, "event": event})
		assert.Equal(t, id, awaitAlert(t, receiver, kind).WatchID)
	}

	assert.Equal(t, http.StatusNoContent, rig.Do(t, http.MethodDelete, s.URL+"/api/watches/"+id, rig.OpsKey, nil).Status)
	awaitSubscriptions(t, s, number, 0)
	assert.Equal(t, http.StatusNotFound, s.Get(t, rig.OpsKey, "/api/watches/"+id).Status)
}
