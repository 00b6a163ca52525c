package e2e

import (
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// released is what a release's stored data folder holds. The folder is a backup
// beside it, in testdata/releases. Its master key seals only this made-up data.
type released struct {
	Number   string
	Reviewed wire.Payment
	Case     paymentCase
	Waiting  payment.ID
	// Cards is absent for format 1, which had none.
	Cards *releasedCards `json:",omitempty"`
}

// releasedCards is the part of a data folder that came with cards and published policies.
type releasedCards struct {
	// Holder has the cards "kept" and "stopped", and had "moved".
	Holder, Blocked, Unlocatable string
	Policy                       string
	// Paid was made with the card "kept", and Erased by a customer who has been erased since.
	Paid, Erased wire.Payment
	// Waiting was made by card, under the published policy.
	Waiting payment.ID
}

// The waiting payment must not expire while the release is supported.
var forDecades = rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "20000d", "SIMSHIELD_RETENTION": "0"}

func TestEachReleasesDataFolderStillOpens(t *testing.T) {
	t.Parallel()
	if *record != "" {
		recordRelease(t, filepath.Join(rig.Root(), "test/e2e/testdata/releases", *record))
	}
	archives, err := filepath.Glob(filepath.Join(rig.Root(), "test/e2e/testdata/releases/*.tar.gz"))
	require.NoError(t, err)
	require.NotEmpty(t, archives)
	for _, archive := range archives {
		t.Run(filepath.Base(archive), func(t *testing.T) {
			var then released
			text, err := os.ReadFile(strings.TrimSuffix(archive, ".tar.gz") + ".json")
			require.NoError(t, err)
			require.NoError(t, json.Unmarshal(text, &then))
			s := rig.NewSystem(t, forDecades)
			run(t, s, "restore", archive)
			s.Start(t)

			assert.Equal(t, then.Case, caseOf(t, s, then.Reviewed))
			resent := s.Pay(t, then.Number, rig.JSON{"kycData": rig.JSON{"name": privateName}, "transactionId": then.Reviewed.TransactionID})
			assert.Equal(t, then.Reviewed, resent)

			waiting := s.Payment(t, then.Waiting)
			require.Equal(t, payment.WaitingCustomer, waiting.Status)
			confirmLink(t, waiting.VerifyURL)
			requireResolved(t, s.Payment(t, then.Waiting), payment.Approve, payment.ByNumberCheck)
			s.History(t, string(then.Waiting))
			if then.Cards != nil {
				then.Cards.check(t, s)
			}
		})
	}
}

func (then *releasedCards) check(t *testing.T, s *rig.System) {
	assert.Equal(t, then.Paid, s.Pay(t, "", byCard("kept"), rig.JSON{"transactionId": then.Paid.TransactionID}))
	assert.Equal(t, then.Erased, s.Payment(t, then.Erased.ID))
	assert.Equal(t, http.StatusNotFound,
		s.Post(t, rig.OpsKey, "/api/customers/reveal", rig.JSON{"id": then.Erased.ID, "reason": "a test"}).Status)

	kept := s.Pay(t, "", byCard("kept"))
	assert.Equal(t, []any{payment.Approve, "Harbour Books", then.Policy}, []any{kept.Decision, kept.MerchantName, kept.PolicyVersion})
	assert.Contains(t, s.Get(t, rig.OpsKey, "/api/events?limit=1000").Body, `"token":"kept"`, "an old card gains its token when it pays")
	assert.Contains(t, factorNames(s.Pay(t, "", byCard("stopped"))), "card_stopped")
	assert.Contains(t, factorNames(s.Pay(t, then.Blocked)), "number_blocked")
	assert.Equal(t, payment.NoConsent, answerTo(t, s, s.Pay(t, then.Unlocatable), payment.LocationVerification).Unknown)

	waiting := s.Payment(t, then.Waiting)
	require.Equal(t, payment.WaitingCustomer, waiting.Status)
	reviewed := rig.As[wire.Payment](t, s.Post(t, rig.OpsKey, route(waiting, "review"), rig.JSON{"approved": true}))
	requireResolved(t, reviewed, payment.Approve, payment.ByReviewer)
	s.History(t, string(then.Waiting))
}

func recordCards(t *testing.T, s *rig.System) *releasedCards {
	const retailWithRule = `
allowance: {sale: {EUR: 5000}, exposure: {EUR: 15000}, unknown: {EUR: 25000}}
checks: {as_needed: true}
` + reviewRule
	holder := s.Enrol(t, rig.Number("clean"))
	now := &releasedCards{Holder: holder.Number, Blocked: rig.Number("clean"), Unlocatable: rig.Number("clean")}
	now.Policy = rig.As[struct{ Version string }](t, s.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": retailWithRule})).Version
	rig.As[rig.JSON](t, s.Post(t, rig.ShopKey, "/api/terminals", till4))
	for token, last4 := range map[string]string{"kept": "1111", "stopped": "2222", "moved": "3333"} {
		addCard(t, s, token, holder.Number, last4)
	}
	now.Paid = s.Pay(t, "", byCard("kept"), rig.JSON{"transactionId": "by-card"})
	s.Pay(t, "", byCard("stopped"), cents(4500))
	holder.Pay(byCard("stopped"), rig.JSON{"posLatitude": 0, "posLongitude": 0, "terminalId": nil, "amountCents": 90000})
	holder.Do("say", rig.JSON{"text": "My card was stolen"})
	holder.AwaitText("ending in 2222 is stopped")
	addCard(t, s, "moved", rig.Number("clean"), "")
	holder.AwaitText("has been moved")
	holder.Say("/stop")
	awaitSubscriptions(t, s, holder.Number, 0)

	erased := rig.Number("clean")
	addCard(t, s, "erased", erased, "4444")
	now.Erased = s.Pay(t, "", byCard("erased"))
	rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/customers/erase", rig.JSON{"phoneNumber": erased}))

	s.Post(t, rig.OpsKey, "/api/blocks", rig.JSON{"phoneNumber": now.Blocked, "reason": "a test"})
	rig.As[rig.JSON](t, s.Post(t, rig.OpsKey, "/api/consents", rig.JSON{"phoneNumber": now.Unlocatable, "location": false}))
	addCard(t, s, "waiting", rig.Number("away"), "5555")
	now.Waiting = s.Pay(t, "", byCard("waiting")).ID
	return now
}

func recordRelease(t *testing.T, path string) {
	s := rig.Serve(t, forDecades)
	customer, reviewed := talkedTo(t, s)
	customer.Say("/stop") // its watch would go on calling a simulator that is gone
	awaitSubscriptions(t, s, customer.Number, 0)
	now := released{Number: customer.Number, Reviewed: reviewed, Case: caseOf(t, s, reviewed), Waiting: s.Pay(t, rig.Number("unlocatable")).ID}
	now.Cards = recordCards(t, s)
	require.NoError(t, s.Stop())

	text, err := json.MarshalIndent(now, "", "  ")
	require.NoError(t, err)
	require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o755))
	run(t, s, "backup", path+".tar.gz")
	require.NoError(t, os.WriteFile(path+".json", append(text, '\n'), 0o644))
}
