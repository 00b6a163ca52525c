package e2e

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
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

func addCard(t *testing.T, s *rig.System, token, number, last4 string) rig.JSON {
	return rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/cards", rig.JSON{"cardToken": token, "phoneNumber": number, "last4": last4}))
}

func byCard(token string) rig.JSON {
	return rig.JSON{"cardToken": token, "terminalId": "till-4", "phoneNumber": nil, "posLatitude": nil, "posLongitude": nil}
}

var till4 = rig.JSON{"terminalId": "till-4", "latitude": 41.3851, "longitude": 2.1734, "country": "724", "name": "Harbour Books", "category": 5942}

func TestATillPaysWithACardAndItsOwnID(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	rig.As[rig.JSON](t, s.Post(t, rig.ShopKey, "/api/terminals", till4))
	try := func(key string, changes ...rig.JSON) rig.Answer {
		return s.Post(t, key, "/api/validate-payment", rig.Sale("", changes...))
	}

	t.Run("a resend is safe whatever has become of the card and the terminal", func(t *testing.T) {
		number, sale := rig.Number("clean"), rig.JSON{"transactionId": "resent", "terminalId": "till-5"}
		s.Post(t, rig.ShopKey, "/api/terminals",
			rig.JSON{"terminalId": "till-5", "latitude": 41.3851, "longitude": 2.1734, "name": "Harbour Books"})
		addCard(t, s, "fp_resent", number, "")
		first := s.Pay(t, "", byCard("fp_resent"), sale)
		assert.Equal(t, []any{payment.Approve, "Harbour Books"}, []any{first.Decision, first.MerchantName})
		for _, change := range []func(){
			func() {
				s.Post(t, rig.OpsKey, "/api/terminals",
					rig.JSON{"merchant": "Corner-Shop", "terminalId": "till-5", "latitude": 1, "longitude": 1})
			},
			func() { addCard(t, s, "fp_resent", rig.Number("away"), "") },
			func() { s.Post(t, rig.OpsKey, "/api/cards/remove", rig.JSON{"cardToken": "fp_resent"}) },
			func() { s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": number}) },
		} {
			change()
			assert.Equal(t, first, s.Pay(t, "", byCard("fp_resent"), sale))
			assert.Equal(t, http.StatusConflict, try(rig.ShopKey, byCard("fp_resent"), sale, rig.JSON{"amountCents": 1}).Status)
		}
	})
	t.Run("what is wrong is named, and starts nothing", func(t *testing.T) {
		addCard(t, s, "fp_known", rig.Number("clean"), "")
		unknown := try(rig.ShopKey, byCard("fp_nobody"), rig.JSON{"transactionId": "unknown"})
		assert.Equal(t, http.StatusUnprocessableEntity, unknown.Status)
		assert.Contains(t, unknown.Body, "urn:simshield:problem:unknown-card")
		assert.NotContains(t, s.Get(t, rig.OpsKey, "/api/payments?transactionId=unknown").Body, "pay_")
		pan := try(rig.ShopKey, byCard("4111 1111 1111 1111"))
		assert.Contains(t, pan.Body, "Payment Account Reference")
		assert.NotContains(t, pan.Body, "1111")
		assert.Contains(t, try(rig.ShopKey, byCard("fp_known"), rig.JSON{"phoneNumber": "+34600123456"}).Body, "cannot be given together")
		assert.Contains(t, try(rig.OtherShopKey, byCard("fp_known")).Body, "posLatitude is required", "the terminal is another merchant's")
	})
	t.Run("a till cannot find the number behind a card", func(t *testing.T) {
		number := rig.Number("sim_swap_away")
		addCard(t, s, "fp_secret", number, "")
		p := s.Pay(t, "", byCard("fp_secret"))
		require.Equal(t, payment.Deny, p.Decision)
		search := "/api/payments?phoneNumber=" + url.QueryEscape(number)
		assert.NotContains(t, s.Get(t, rig.ShopKey, search).Body, p.ID)
		assert.Contains(t, s.Get(t, rig.OpsKey, search).Body, p.ID)
		assert.Equal(t, http.StatusNotFound, s.Post(t, rig.ShopKey, "/api/denial/submit", rig.Sale(number)).Status)
		assert.NotContains(t, s.History(t, string(p.ID)).String(), "fp_secret")

		s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": number})
		assert.Equal(t, http.StatusUnprocessableEntity, try(rig.ShopKey, byCard("fp_secret")).Status)
	})
	t.Run("a moved card counts as a swap, and its old chat can stop it", func(t *testing.T) {
		owner, thief := s.Enrol(t, rig.Number("clean")), s.Enrol(t, rig.Number("clean"))
		addCard(t, s, "fp_moved", owner.Number, "4242")
		s.Post(t, rig.OpsKey, "/api/cards/remove", rig.JSON{"cardToken": "fp_moved"})
		assert.Equal(t, "moved", addCard(t, s, "fp_moved", thief.Number, "4242")["result"])
		p := thief.Pay(byCard("fp_moved"))
		thief.Press("yes", p.ID)
		assert.Equal(t, payment.WaitingReview, s.Await(t, p.ID, payment.WaitingReview).Status)

		owner.Tap(owner.AwaitText("ending in 4242 has been moved"), 0)
		owner.AwaitText("is stopped")
		assert.Equal(t, payment.Deny, s.Pay(t, "", byCard("fp_moved")).Decision)
	})
	t.Run("a stolen card is stopped, and the others are left alone", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("clean"))
		for _, last4 := range []string{"1111", "2222", "3333"} {
			addCard(t, s, "fp_"+last4, c.Number, last4)
		}
		c.Pay(byCard("fp_1111"), rig.JSON{"posLatitude": 0, "posLongitude": 0, "terminalId": nil})
		c.AwaitText("with your card ending in 1111")
		c.Do("say", rig.JSON{"text": "My card was stolen"})
		c.AwaitText("ending in 1111 is stopped")
		c.Do("say", rig.JSON{"text": "I have lost my card"})
		c.Tap(c.AwaitText("please tap its button"), 1)
		c.AwaitText("ending in 2222 is stopped")
		decisions := func() (all []payment.Decision) {
			for _, last4 := range []string{"1111", "2222", "3333"} {
				all = append(all, s.Pay(t, "", byCard("fp_"+last4)).Decision)
			}
			return all
		}
		assert.Equal(t, []payment.Decision{payment.Deny, payment.Deny, payment.Approve}, decisions())
	})
	t.Run("after a withdrawal the phone is never located", func(t *testing.T) {
		c := s.Enrol(t, rig.Number("clean"))
		fence := rig.JSON{"phoneNumber": c.Number, "type": "geofence", "latitude": 41.3, "longitude": 2.1}
		watch := rig.As[struct{ ID string }](t, s.Post(t, rig.OpsKey, "/api/watches", fence))
		c.Do("say", rig.JSON{"text": "/privacy"})
		c.Tap(c.AwaitText("We hold your phone number"), 0)
		c.AwaitText("We don't ask your mobile network")
		assert.Equal(t, http.StatusNotFound, s.Get(t, rig.OpsKey, "/api/watches/"+watch.ID).Status)
		assert.Equal(t, http.StatusConflict, s.Post(t, rig.OpsKey, "/api/watches", fence).Status)
		assert.Equal(t, payment.Clarify, s.Pay(t, c.Number).Decision)
		assert.NotContains(t, fmt.Sprint(s.OperatorCalls(t, c.Number)), "location")

		s.Post(t, rig.OpsKey, "/api/consents", rig.JSON{"phoneNumber": c.Number, "location": true, "reference": "terms-7"})
		assert.Equal(t, payment.Approve, s.Pay(t, c.Number).Decision)
		assert.Regexp(t, `consent.given.*terms-7.*consent.withdrawn`, s.Get(t, rig.OpsKey, "/api/audit").Body)
	})
}

func TestInLiveModeALinkDoesNotShowATillTheNumberBehindACard(t *testing.T) {
	t.Parallel()
	for provider, offered := range map[string]bool{"telefonica": true, "nokia": false} {
		t.Run(provider, func(t *testing.T) {
			s := rig.NewSystem(t, nil)
			credentials := registered("CAMARA", provider, s.SimURL+sandbox.OperatorPath+"/"+provider)
			if !offered {
				credentials = nokiaAt(s.SimURL + sandbox.OperatorPath).With(rig.Env{"NOKIA_RAPID_API_KEY": operator.APIKey})
			}
			s.Env = s.Env.With(credentials).With(rig.Env{"SIMSHIELD_SANDBOX_URL": "", "SIMSHIELD_PUBLIC_URL": "http://" + s.Env["SIMSHIELD_ADDR"]})
			s.Start(t)
			number := rig.Number("away")
			s.Post(t, rig.ShopKey, "/api/terminals", till4)
			addCard(t, s, "fp_1", number, "")
			redirect := func(p wire.Payment) string { return answerLink(t, p.VerifyURL, "yes").Header.Get("Location") }
			assert.Contains(t, redirect(s.Pay(t, number)), number[1:], "a till that sent the number knows it already")

			p := s.Pay(t, "", byCard("fp_1"))
			require.Equal(t, offered, p.VerifyURL != "")
			if offered {
				location := redirect(p)
				assert.Contains(t, location, "client_id")
				assert.NotContains(t, location, number[1:])
			}
		})
	}
}

func TestCardsAndTerminalsAreImportedBesideARunningServer(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_REQUIRE_CONSENT": "true"})
	write := func(name, format string, args ...any) {
		require.NoError(t, os.WriteFile(filepath.Join(s.Dir, name), fmt.Appendf(nil, format, args...), 0o600))
	}
	write("tills.csv", "Terminal ID;Lat;Lng;MCC\r\ntill-4;41,3851;2,1734;742\r\ntill-0;0;0;\r\nTotal;41,3851;2,1734;\r\n")
	assert.Regexp(t, `line 3: latitude and longitude are 0,0[^!]*1 added`,
		fails(t, s, "terminals", "import", "tills.csv", "--merchant", "corner-shop"))

	agreed, silent := s.Enrol(t, rig.Number("clean")), rig.Number("clean")
	write("cards.csv", "\ufeffOur cards\n\nCard token,Mobile,Last 4,Consent\nfp_a,%s,42,Sí\nfp_b,%s,,\n4111111111111111,%[1]s,,\nfp_a,%[2]s,,\nTotal: 4\n", agreed.Number, silent)
	for _, c := range []struct{ counts, flag string }{{"2 added", "--dry-run"}, {"2 added", "--charset="}, {"0 added, 0 updated, 0 moved, 2 unchanged", "--charset="}} {
		output := fails(t, s, "cards", "import", "cards.csv", c.flag)
		assert.Regexp(t, `line 6: cardToken looks like a card number.*\nline 7: contradicts line 4[^!]*`+c.counts+`.* 1 skipped, 2 refused`, output)
		assert.NotContains(t, output, "4111")
	}
	assert.Equal(t, payment.Approve, s.Pay(t, "", byCard("fp_a")).Decision)
	assert.Equal(t, payment.Clarify, s.Pay(t, "", byCard("fp_b")).Decision)
	assert.NotContains(t, fmt.Sprint(s.OperatorCalls(t, silent)), "location")

	agreed.Do("say", rig.JSON{"text": "/privacy"})
	agreed.Tap(agreed.AwaitText("We hold"), 0)
	agreed.AwaitText("We don't ask")
	assert.Contains(t, fails(t, s, "cards", "import", "cards.csv"), "line 4: consent has been withdrawn")

	write("cards.csv", "token,phone\nfp_a,%s\n", silent)
	assert.Contains(t, succeeds(t, s, "cards", "import", "cards.csv"), "1 moved")
	agreed.AwaitText("ending in 0042 has been moved")
}

func TestNumbersAndPositionsAsTheyReallyArrive(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_DEFAULT_REGION": "ES"})
	s.Pay(t, "612345601", rig.JSON{"posCountry": "FR"})
	assert.NotEmpty(t, s.OperatorCalls(t, "+34612345601"))
	assert.Empty(t, s.OperatorCalls(t, "+33612345601"))
	assert.Equal(t, payment.Currency("EUR"), s.Pay(t, "+٢٠١٠٠١٢٣٤٥٠١", rig.JSON{"currency": 978, "posCountry": "ESP"}).Currency)

	for blocked, paid := range map[string]string{"+525550123411": "+5215550123411", "+5491150123411": "+541150123411"} {
		s.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": blocked, "reason": "a test"})
		assert.Equal(t, payment.Deny, s.Pay(t, paid).Decision)
	}

	madrid := rig.JSON{"posLatitude": 40.4168, "posLongitude": -3.7038}
	for reason, change := range map[string]rig.JSON{
		"no_position":       {"posLatitude": 0, "posLongitude": 0},
		"old_sale":          {"occurredAt": time.Now().Add(-5 * time.Hour)},
		"impossible_travel": {},
	} {
		number := rig.Number("clean")
		require.Equal(t, payment.Approve, s.Pay(t, number).Decision)
		p := s.Pay(t, number, madrid, change)
		assert.Equal(t, payment.Clarify, p.Decision, reason)
		assert.Contains(t, fmt.Sprint(p.Factors), reason)
	}
}
