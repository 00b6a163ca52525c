package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

const giftCardRule = `
rules:
  - name: gift_cards
    when: payment.amountCents > 10000 && payment.metadata.basket == "gift_card"
    then: clarify
`

var giftCard = rig.JSON{"amountCents": 15000, "metadata": rig.JSON{"basket": "gift_card"}}

func TestAPublishedPolicyIsObeyedWithNoRestart(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	publish := func(yaml string) rig.Answer {
		return s.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": yaml, "note": "a test"})
	}
	waiting := s.Pay(t, rig.Number("away"), giftCard)

	long := strings.Repeat("a-long-name-for-a-terminal, ", 10_000)
	version := rig.As[ledger.Publication](t, publish(giftCardRule+`  - {name: broken, when: 'int(payment.metadata.items) > 3', then: deny}
lists: {tills: [`+long+"last]}")).Version
	assert.Contains(t, succeeds(t, s, "policy", "show", "--live"), giftCardRule)
	asked := s.Pay(t, rig.Number("clean"), giftCard)
	assert.Equal(t, []any{payment.Clarify, version, "gift_cards"},
		[]any{asked.Decision, asked.PolicyVersion, asked.Factors[len(asked.Factors)-1].Name})
	assert.Equal(t, waiting.PolicyVersion, s.Payment(t, waiting.ID).PolicyVersion)
	approved := s.Pay(t, rig.Number("clean"))
	assert.Equal(t, payment.Approve, approved.Decision)
	assert.NotContains(t, s.History(t, string(approved.ID)).String(), "a-long-name")

	failed := s.Pay(t, rig.Number("clean"), rig.JSON{"metadata": rig.JSON{"items": "many"}})
	assert.Equal(t, payment.WaitingReview, failed.Status)
	assert.NotContains(t, failed.NextActions, payment.IDCheck)
	assert.Equal(t, http.StatusForbidden,
		s.Post(t, rig.ShopKey, "/api/payments/"+string(failed.ID)+"/review", rig.JSON{"approved": true}).Status)
	assert.Equal(t, payment.Approve,
		rig.As[wire.Payment](t, s.Post(t, rig.OpsKey, "/api/payments/"+string(failed.ID)+"/review", rig.JSON{"approved": true})).Decision)
	s.Post(t, rig.OpsKey, "/api/payments/"+string(asked.ID)+"/label", rig.JSON{"fraud": true})
	assert.Equal(t, map[string]ledger.RuleCount{"gift_cards": {Matched: 1, Fraud: 1}, "broken": {Failed: 1}},
		rig.As[struct{ Rules map[string]ledger.RuleCount }](t, s.Get(t, rig.OpsKey, "/api/policies")).Rules)
	assert.Contains(t, publish("rules: [{name: a, when: scor > 1, then: deny}]").Body, "line 1, column 25")

	assert.Contains(t, succeeds(t, s, "policy", "publish", "retail"), "Published retail-")
	rig.Eventually(t, "the server has the new policy", func() bool { return strings.HasPrefix(s.Pay(t, rig.Number("clean")).PolicyVersion, "retail-") })
	assert.Contains(t, s.Get(t, rig.OpsKey, "/api/audit").Body, "policy.published")
}

func TestASettingWinsOverPublishingAndAShadowPolicyHasRulesToo(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, rig.Env{"SIMSHIELD_POLICY": "default", "SIMSHIELD_SHADOW_POLICY": "shadow.yaml"})
	require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "shadow.yaml"), []byte(giftCardRule), 0o600))
	s.Start(t)
	refused := s.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": giftCardRule})
	assert.Equal(t, http.StatusConflict, refused.Status)
	assert.Contains(t, refused.Body, "SIMSHIELD_POLICY")

	p := s.Pay(t, rig.Number("clean"), giftCard)
	shadow := rig.As[struct{ Shadow payment.Assessment }](t, s.Get(t, rig.OpsKey, "/api/payments/"+string(p.ID)+"/case")).Shadow
	assert.Equal(t, []payment.Decision{payment.Approve, payment.Clarify}, []payment.Decision{p.Decision, shadow.Decision})
	assert.Regexp(t, `gift_cards +1 `, succeeds(t, s, "policy", "backtest", "shadow.yaml"))
}

// publishing needs a signed-in admin, and leaves the default policy in force.
func (s site) publishing(t *testing.T) {
	s.Pay(t, rig.Number("clean"), giftCard)
	page := openWindow(s.browser, t, s.URL+"/ops/policy", "status of 400")
	page.until("document.querySelector('#yaml').value += %q", strings.Replace(giftCardRule, "amountCents", "amount", 1))
	page.click("#check")
	page.sees("#editor output", "the nearest is payment.amountCents")
	page.until("document.querySelector('#yaml').value = document.querySelector('#yaml').value.replace('amount >', 'amountCents >')")
	page.click("#backtest")
	page.sees("#changes", "rules.gift_cards")
	page.until(`/gift_cards +1 /.test(document.querySelector('#report').innerText)`)
	page.inspect("policy")
	page.click("#publish")
	page.click("#confirm")
	page.sees("#rules", "gift_cards")

	till := s.open(t, "/payment")
	till.fill("#amount", "150")
	till.choose("#basket", "gift_card")
	till.click("#pay")
	till.sees("#score", "The rule gift_cards matched")
	till.until("document.querySelector('#qr').complete")

	page = s.open(t, "/ops/policy")
	page.until(`/clarify\s+1\s/.test(document.querySelector('#rules').innerText)`)
	page.click(`[data-load="0"]`)
	page.sees("#changes", "rules.gift_cards")
	page.click("#publish")
	page.click("#confirm")
	page.sees("#rules", "has no rules")
}

func (s site) disputes(t *testing.T) {
	p := s.Pay(t, rig.Number("clean"), rig.JSON{"transactionId": "disputed"})
	page := s.open(t, "/ops/disputes")
	page.until(`(files => (files.items.add(new File([%q], "d.csv")), document.querySelector('#file').files = files.files))(new DataTransfer())`,
		"Case,Order,Reason\n1,disputed,10.4\n2,other,<b>Not received</b>\n")
	page.click("#preview")
	page.sees("#summary", "This would label 1 sale")
	page.sees("#counts", "1: <b>Not received</b>")
	page.sees("#sales", "disputed")
	page.inspect("disputes")
	assert.Nil(t, s.Payment(t, p.ID).Label)
	page.click("#confirm")
	page.sees("#summary", "Labelled 1 sale")
	assert.True(t, s.Payment(t, p.ID).Label.Fraud)
}
