package e2e

import (
	"encoding/csv"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

type feedPage struct {
	Events []wire.IssuerEvent[json.RawMessage]
	Next   string
}

func TestTheIssuerHearsOfEverything(t *testing.T) {
	t.Parallel()
	issuer, merchant := rig.NewReceiver(t), rig.NewReceiver(t)
	s := rig.Serve(t, merchant.Env().With(rig.Env{
		"SIMSHIELD_CHANNELS": "app", "SIMSHIELD_ISSUER_WEBHOOK_URL": issuer.URL, "SIMSHIELD_ISSUER_WEBHOOK_SECRET": rig.WebhookSecret,
	}))
	holder := s.Holder(t, "away", true, "")
	p := holder.Pay()
	question := rig.AwaitEvent(t, issuer, wire.QuestionAsked, func(q wire.AppQuestion) bool { return q.PaymentID == p.ID }).Data
	rig.As[wire.AppQuestion](t, s.Post(t, rig.OpsKey, "/api/questions/"+question.ID+"/answer", rig.JSON{"answer": "no"}))

	advice := rig.AwaitEvent(t, issuer, wire.BlockAdvised, func(a wire.BlockAdvice) bool { return a.PaymentID == p.ID }).Data
	assert.Equal(t, holder.Token, advice.Card.Token)
	rig.AwaitEvent(t, issuer, wire.QuestionClosed, func(q wire.AppQuestion) bool { return q.Decision == payment.Deny })
	rig.AwaitEvent(t, merchant, wire.PaymentResolved, func(got wire.Payment) bool { return got.ID == p.ID })
	assert.NotContains(t, string(merchant.Deliveries()[0].Data), "cus_")
	assert.NotContains(t, string(merchant.Deliveries()[0].Data), holder.Token)

	t.Run("the feed has the same events, in order", func(t *testing.T) {
		var types []wire.EventType
		for after := ""; ; {
			page := rig.As[feedPage](t, s.Get(t, rig.OpsKey, "/api/events?limit=2&after="+after))
			if len(page.Events) == 0 {
				assert.Equal(t, after, page.Next)
				break
			}
			for _, event := range page.Events {
				types = append(types, event.Type)
				rig.Eventually(t, "the webhook has "+event.ID, func() bool {
					return slices.ContainsFunc(issuer.Deliveries(), func(d rig.Delivery) bool { return d.ID == event.ID })
				})
			}
			after = page.Next
		}
		assert.Equal(t, []wire.EventType{
			wire.AuditRecorded, wire.QuestionAsked, wire.PaymentResolved, wire.PaymentLabelled, wire.BlockAdvised, wire.QuestionClosed,
		}, types)
		assert.Equal(t, http.StatusForbidden, s.Get(t, rig.ShopKey, "/api/events").Status)
		for _, cursor := range []string{"soon", "-1", "999999"} {
			assert.Equal(t, http.StatusBadRequest, s.Get(t, rig.OpsKey, "/api/events?after="+cursor).Status, cursor)
		}
	})
	t.Run("a refused event can be sent again", func(t *testing.T) {
		issuer.Status.Store(http.StatusGone)
		sale := s.Pay(t, rig.Number("clean"))
		resend := "/api/deliveries/evt_issuer_payment_resolved_" + string(sale.ID) + "/resend"
		rig.Eventually(t, "it is listed", func() bool { return strings.Contains(s.Get(t, rig.OpsKey, "/api/deliveries").Body, string(sale.ID)) })
		issuer.Status.Store(0)
		require.Equal(t, http.StatusNoContent, s.Post(t, rig.OpsKey, resend, nil).Status)
		rig.AwaitEvent(t, issuer, wire.PaymentResolved, func(got wire.IssuerPayment) bool { return got.ID == sale.ID && got.CustomerID != "" })
	})
	t.Run("an erasure reaches the feed", func(t *testing.T) {
		require.Less(t, s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": holder.Number}).Status, 300)
		all := s.Get(t, rig.OpsKey, "/api/events").Body
		assert.Contains(t, all, "customer.erased")
		assert.NotContains(t, all, holder.Token)
		assert.NotContains(t, all, "ending in")
	})
	t.Run("the doctor tries the webhook", func(t *testing.T) {
		out, _ := rig.Run(t, s.Dir, s.Env, "doctor")
		assert.Contains(t, out, "its webhook takes a signed event")
	})
}

func TestInvitationsAreMadeForAWholeFile(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_INVITATION_LIFETIME": "72h"})
	fresh, enrolled := rig.Number("away"), s.Enrol(t, rig.Number("away")).Number
	file := "\ufeffToken;Mobile;Idioma\r\na;" + fresh + ";es\r\nb;" + fresh + ";es\r\nc;" + enrolled + ";\r\nd;12;\r\n"
	require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "cards.csv"), []byte(file), 0o600))

	out, code := rig.Run(t, s.Dir, s.Env, "invitations", "create", "cards.csv", "links.csv")
	assert.Equal(t, 1, code)
	assert.Contains(t, out, "1 invited, 2 enrolled already or repeated, 0 skipped, 1 refused")
	out, _ = rig.Run(t, s.Dir, s.Env, "invitations", "create", "cards.csv", "links.csv")
	assert.Contains(t, out, "exists")

	written, err := os.ReadFile(filepath.Join(s.Dir, "links.csv"))
	require.NoError(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(written))).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 2)
	expires, err := time.Parse(time.RFC3339, rows[1][2])
	require.NoError(t, err)
	assert.WithinDuration(t, time.Now().Add(72*time.Hour), expires, time.Hour)
	assert.Contains(t, s.Customer(t, fresh).Exchange("open", rig.JSON{"url": rows[1][1]}), "número")
}

func TestACardThatStaffStopIsReportedToTheIssuer(t *testing.T) {
	t.Parallel()
	issuer := rig.NewReceiver(t)
	s := rig.Serve(t, rig.Env{"SIMSHIELD_ISSUER_WEBHOOK_URL": issuer.URL, "SIMSHIELD_ISSUER_WEBHOOK_SECRET": rig.WebhookSecret})
	holder := s.Holder(t, "clean", true, "")
	for range 2 {
		rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/cards/stop", rig.JSON{"cardToken": holder.Token, "reason": "Left on a bus"}))
	}
	advice := rig.AwaitEvent(t, issuer, wire.BlockAdvised, func(a wire.BlockAdvice) bool { return a.Reason == "stopped" }).Data
	assert.Equal(t, holder.Token, advice.Card.Token)

	rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": holder.Number}))
	feed := s.Get(t, rig.OpsKey, "/api/events").Body
	assert.Equal(t, 1, strings.Count(feed, `"`+string(wire.BlockAdvised)+`"`), feed)
	assert.NotContains(t, feed, holder.Token)
}
