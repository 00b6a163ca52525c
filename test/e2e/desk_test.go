package e2e

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

const (
	colleague    = "the-night-desk-of-the-issuers-fraud-and-disputes-team"
	colleagueKey = "secret-of-a-second-admin"
	onlookerKey  = "secret-of-an-onlooker"
)

// desk is a system with two people at it. The second knows it by another host name, and so has cookies of their own.
type desk struct{ site }

func (d desk) mine(t *testing.T, path string) window {
	return openWindow(d.browser, t, d.URL+path, "status of 4")
}

func (d desk) theirs(t *testing.T, path string) window {
	return openWindow(d.browser, t, strings.Replace(d.URL, "127.0.0.1", "localhost", 1)+path, "status of 4")
}

func (w window) signIn(key string) {
	w.fill("#key", key)
	w.click("#sign-in")
	w.aim("#sign-out")
}

func (w window) find(text string) {
	w.fill("#find", text)
	w.until("window.searching = true")
	w.click(".find button")
	w.until("!window.searching")
}

func (w window) giveReason(button, reason string) {
	w.click(button)
	w.fill("#reason input", reason)
	w.click("#reason .primary")
}

func (w window) reload() {
	w.until("window.stale = true")
	w.until("!window.stale || (window.leaving ||= (location.reload(), 1), false)")
}

func (d desk) payByCard(t *testing.T, token string, changes ...rig.JSON) wire.Payment {
	return d.Pay(t, "", append([]rig.JSON{{"cardToken": token, "phoneNumber": nil}}, changes...)...)
}

func TestTheFraudDeskInABrowser(t *testing.T) {
	t.Parallel()
	d := desk{site{browser: startBrowser(t)}}
	d.System = rig.Serve(t, rig.Env{
		"SIMSHIELD_OPS_KEYS":  "fraud-desk:" + rig.OpsKey + "," + colleague + ":" + colleagueKey + ",onlooker:" + onlookerKey,
		"SIMSHIELD_OPS_ROLES": "onlooker:viewer", "SIMSHIELD_MONITOR": "another-shop", "SIMSHIELD_CLARIFY_TIMEOUT": "10m",
	})
	d.mine(t, "/ops").signIn(rig.OpsKey)
	d.theirs(t, "/ops").signIn(colleagueKey)
	for _, story := range []struct {
		name string
		play func(desk, *testing.T)
	}{
		{"a caller's card is found and stopped", desk.callCentre},
		{"two people work the alerts", desk.alerts},
		{"a block keeps the note, and overrules an approval", desk.overruledReview},
		{"two admins edit the policy", desk.twoDrafts},
		{"tested cards are stopped, and put on a list", desk.cardTesting},
		{"a manager reads the results", desk.results},
		{"the till outlasts a reload and a double click", desk.steadyTill},
		{"the till's appeal outlasts a reload", desk.appealAfterReload},
		{"a second tap on yes finds no other button", desk.secondTap},
		{"a mistyped number does not open the last caller", desk.mistypedNumber},
		{"every version of the policy can be reached", desk.oldVersions},
		{"each export button saves its file", desk.exports},
		{"a link from another site needs no new sign-in", desk.linkFromElsewhere},
		{"a viewer is offered no action", desk.viewer},
	} {
		t.Run(story.name, func(t *testing.T) { story.play(d, t) })
	}
}

func (d desk) callCentre(t *testing.T) {
	number := rig.Number("clean")
	lost := addCard(t, d.System, "fp_lost", number, "4821")["id"].(string)
	addCard(t, d.System, "fp_kept", number, "9035")
	sale := d.payByCard(t, "fp_lost")

	w := d.mine(t, "/ops")
	for text, shows := range map[string]string{
		number: "•••• 9035", "fp_kept": "•••• 4821", string(sale.ID): "Evidence", "Corner Shop": "corner-shop",
		"600 123 456": "country code", "4242 4242 4242 4242": "only its last four",
	} {
		w.find(text)
		w.sees("main", shows)
	}
	w.find("4821")
	w.inspect("find")
	w.click("#matches a")
	w.giveReason("[data-stop="+lost+"]", "Left on a bus")
	w.sees("#done", "is stopped")
	w.sees("#marks", "•••• 4821")
	w.until("/Card stopped.*•••• 4821[^]*Left on a bus/.test(document.querySelector('main').innerText)")
	w.inspect("customer-cards")
	assert.Equal(t, payment.Deny, d.payByCard(t, "fp_lost").Decision)
	assert.Equal(t, payment.Approve, d.payByCard(t, "fp_kept").Decision)

	again := rig.As[rig.JSON](t, d.Post(t, rig.OpsKey, "/api/cards/stop", rig.JSON{"cardToken": "fp_lost", "reason": "again"}))
	assert.Equal(t, true, again["alreadyStopped"])
	assert.Contains(t, d.Post(t, rig.OpsKey, "/api/customers/lookup", rig.JSON{"cardToken": "fp_kept"}).Body, `"stopped":true`)
	held := d.Post(t, rig.OpsKey, "/api/customers/export", rig.JSON{"phoneNumber": number, "reason": "They asked"}).Body
	for _, part := range []string{number, "fp_lost", string(sale.ID), "Left on a bus", "They asked"} {
		assert.Contains(t, held, part)
	}
}

func (d desk) alerts(t *testing.T) {
	for i := range 7 { // moving a card raises an alert
		token := fmt.Sprint("fp_moved_", i)
		addCard(t, d.System, token, rig.Number("clean"), "7001")
		addCard(t, d.System, token, rig.Number("clean"), "7001")
	}
	open := func() []struct{ ID string } {
		return rig.As[struct{ Alerts []struct{ ID string } }](t, d.Get(t, rig.OpsKey, "/api/alerts?open=true")).Alerts
	}
	require.Len(t, open(), 7)
	row := "#" + open()[6].ID
	mine, theirs := d.mine(t, "/ops/alerts"), d.theirs(t, "/ops/alerts")
	mine.sees(row, "•••• 7001")
	mine.click(row + " .claim button")
	mine.sees(row, "Taken by you")
	theirs.click(row + " .claim button")
	theirs.sees(row, "fraud-desk has taken this case")
	theirs.fill(row+" textarea", "Half a note")
	theirs.reload()
	theirs.sees(row, "Taken by fraud-desk")
	theirs.inspect("alerts")

	mine.fill(row+" textarea", markup)
	mine.click(row + " .decide button")
	mine.sees(row, "Closed.")
	theirs.click(row + " .decide button")
	theirs.sees(row, "fraud-desk has closed this alert already")
	assert.Equal(t, "Half a note", read[string](theirs, "document.querySelector('%s textarea').value", row))
	assert.Len(t, open(), 6)
	d.mine(t, "/ops/alerts?closed=1").sees(row, markup)
}

func (d desk) overruledReview(t *testing.T) {
	id := string(queuedForReview(t, d.System))
	queue, page := d.theirs(t, "/ops"), d.mine(t, "/ops/payments/"+id)
	page.click(".claim button")
	queue.sees("#"+id, "Taken by fraud-desk")
	queue.inspect("queue-taken")

	page.fill(".decide textarea", "Sounded genuine")
	page.giveReason("#block", "A second caller")
	page.sees("#done", "is blocked")
	page.sees(".across", "Number blocked")
	page.click(".decide [value=approve]")
	page.sees(".decide output", "denied, not approved")
	page.reload()
	page.until("/approval overruled[^]*Sounded genuine/.test(document.querySelector('.across').innerText)")
}

func (w window) addRule(name, when string) {
	w.fill("#rule [name=name]", name)
	w.fill("#rule [name=when]", when)
	w.choose("#rule [name=then]", "deny")
	w.click("#save-rule")
	w.sees("#rule output", "is in the draft")
	w.sees("#draft-rules", name)
}

func (d desk) twoDrafts(t *testing.T) {
	mine, theirs := d.mine(t, "/ops/policy"), d.theirs(t, "/ops/policy")
	mine.addRule("my_rule", "score < 3")
	theirs.addRule("their_rule", "score < 2")
	mine.click("#publish")
	mine.sees("#changes", "rules.my_rule")
	assert.Equal(t, 1, read[int](mine, "document.querySelectorAll('#changes tbody tr').length"))

	theirs.click("#publish")
	theirs.click("#confirm")
	theirs.sees("#done", "Published as number 1")
	mine.click("#confirm")
	mine.sees("#confirming output", "by "+colleague)
	mine.reload()
	mine.sees("#draft-rules", "my_rule")
	mine.sees("#rules", "their_rule")
	mine.click("#publish")
	mine.sees("#overtaken", "Publication 1 has come")
	mine.sees("#changes", "rules.their_rule")
	assert.Equal(t, 2, read[int](mine, "document.querySelectorAll('#changes tbody tr').length"))
	mine.inspect("policy-overtaken")

	mine.until("document.querySelector('#yaml').value += %q", "   slip: 1\n")
	mine.click("#check")
	mine.until("(box => box.id === 'yaml' && box.value.slice(box.selectionStart).startsWith('   slip'))(document.activeElement)")
	mine.click("#discard")
	mine.sees("#draft-rules", "their_rule")
}

const cardTestingPolicy = `
extends: retail
rules:
  - {name: card_testing, when: 'shop.cardsLastHour >= 3 && payment.amountCents < money("2 EUR")', then: deny}
  - {name: exposed, when: card.id in lists.exposed, then: deny}
  - {name: tampered, when: payment.terminalId in lists.tills, then: deny}
  - {name: quick, when: card.contactlessLastTenMinutes >= 1, then: deny, shadow: true}
lists: {exposed: [], tills: [till-13]}
`

func (d desk) cardTesting(t *testing.T) {
	rig.As[rig.JSON](t, d.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": cardTestingPolicy}))
	kiosk := rig.JSON{"shopId": "k-1", "merchantName": "Night Kiosk", "amountCents": 100, "entry": "contactless", "posCountry": "ES"}
	var decisions []payment.Decision
	for i := range 4 {
		token := fmt.Sprint("fp_tested_", i)
		addCard(t, d.System, token, rig.Number("clean"), fmt.Sprint(5000+i))
		decisions = append(decisions, d.payByCard(t, token, kiosk).Decision)
	}
	assert.Equal(t, []payment.Decision{payment.Approve, payment.Approve, payment.Approve, payment.Deny}, decisions)
	repeat := d.payByCard(t, "fp_tested_0", kiosk)
	assert.Equal(t, payment.Deny, repeat.Decision, "also within the card's allowance")
	assert.Contains(t, d.Get(t, rig.OpsKey, route(repeat, "case")).Body, `"name":"quick"`)

	w := d.mine(t, "/ops")
	w.find("night kio")
	w.click("#matches a")
	w.until(`/Hour\s+4\s+5\s+2\s+0/.test(document.querySelector('#activity').innerText)`)
	w.choose("#listing select", "exposed")
	w.click("#listing button")
	w.sees("#listing output", "Added 4 to exposed")
	w.inspect("shop")
	small := rig.JSON{"amountCents": 500}
	assert.Equal(t, payment.Deny, d.payByCard(t, "fp_tested_1", small).Decision)

	lists := d.theirs(t, "/ops/lists")
	lists.sees("#list-exposed", "•••• 5001")
	lists.fill("#list-exposed textarea", "fp_tested_1")
	lists.click("#list-exposed [value=remove]")
	lists.sees("#done", "Removed 1 from exposed, which now holds 3")
	lists.inspect("lists")
	assert.Equal(t, payment.Approve, d.payByCard(t, "fp_tested_1", small).Decision)

	assert.Equal(t, http.StatusBadRequest,
		d.Post(t, rig.OpsKey, "/api/lists/exposed", rig.JSON{"add": []string{"fp_tested_1", "fp_none"}}).Status)
	rig.As[rig.JSON](t, d.Post(t, rig.OpsKey, "/api/lists/tills", rig.JSON{"add": []string{"till-14"}, "remove": []string{"till-13"}}))
	assert.Equal(t, payment.Approve, d.payByCard(t, "fp_tested_1", small, rig.JSON{"terminalId": "till-13"}).Decision)
	assert.Equal(t, payment.Deny, d.payByCard(t, "fp_tested_1", small, rig.JSON{"terminalId": "till-14"}).Decision)
	trail := d.Get(t, rig.OpsKey, "/api/audit").Body
	assert.Contains(t, trail, "Removed: till-13")
	assert.NotContains(t, trail, "fp_tested")

	counts := func() map[string]ledger.RuleCount {
		return rig.As[struct{ Rules map[string]ledger.RuleCount }](t, d.Get(t, rig.OpsKey, "/api/policies")).Rules
	}
	assert.Equal(t, 2, counts()["card_testing"].Matched)
	rig.As[rig.JSON](t, d.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": strings.Replace(cardTestingPolicy, ">= 3", ">= 30", 1)}))
	assert.Equal(t, []int{0, 1}, []int{counts()["card_testing"].Matched, counts()["tampered"].Matched}, "a changed rule starts again")
	rig.As[rig.JSON](t, d.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": "name: default"}))
}

func (d desk) results(t *testing.T) {
	missed := d.Pay(t, rig.Number("clean"), rig.JSON{"currency": "GBP", "posCountry": "GB", "amountCents": 12345})
	d.Post(t, rig.OpsKey, route(missed, "label"), rig.JSON{"fraud": true})
	w := d.mine(t, "/ops/dashboard")
	w.until(`/GB GBP\s+£123.45\s+1 sale\s+£0.00\s+0 sales\s+£123.45/.test(document.querySelector('#figures-country').innerText)`)
	w.inspect("dashboard-results")
	assert.Contains(t, d.Get(t, rig.OpsKey, "/ops/dashboard.csv").Body, ",country,GB,GBP,1,12345,1,12345,0,0,1,12345,")
	assert.Contains(t, d.Get(t, rig.OpsKey, "/api/figures").Body, `"fraudMissed":{"count":1,"amountCents":12345}`)
	w.choose("[name=from]", "2020-01-01")
	w.choose("[name=to]", "2020-12-31")
	w.click("#show")
	w.sees(".results", "No payments on these days")

	watched := rig.As[wire.Payment](t, d.Post(t, rig.OtherShopKey, "/api/validate-payment", rig.Sale(rig.Number("sim_swap_away"))))
	found := rig.As[struct{ Payments []wire.Payment }](t, d.Get(t, rig.OpsKey, "/api/payments?wouldBe=deny")).Payments
	require.Len(t, found, 1)
	assert.Equal(t, watched.ID, found[0].ID)
}

func (d desk) steadyTill(t *testing.T) {
	sales := func() int {
		return strings.Count(d.Get(t, rig.OpsKey, "/api/payments?limit=200").Body, `"transactionId":"till-`)
	}
	till := d.mine(t, "/payment")
	till.choose("#scenario", "away")
	// The first answer is lost on its way back.
	till.until(`window.fetch = (send => async (url, options) => {
		const answer = await send(url, options);
		if (url.endsWith("/validate-payment") && !window.lost) throw window.lost = new Error();
		return answer;
	})(window.fetch)`)
	till.click("#pay")
	till.sees("#sale output", "does not answer")
	till.click("#pay")
	till.sees("#headline", "Waiting for the customer")
	x, y := till.aim("#pay")
	till.do(chromedp.MouseClickXY(x, y, chromedp.ClickCount(2)))
	till.reload()
	till.click("#chat [value=yes]")
	till.sees("#headline", "Approved")
	assert.Equal(t, 1, sales())
}

func (d desk) linkFromElsewhere(t *testing.T) {
	mail := d.theirs(t, "/")
	mail.until("location.href = %q", d.URL+"/ops/alerts")
	mail.sees("h1", "Open alerts")
}

func (d desk) viewer(t *testing.T) {
	waiting := queuedForReview(t, d.System)
	w := d.theirs(t, "/ops")
	w.click("#sign-out")
	w.signIn(onlookerKey)
	const offered = `[...document.querySelectorAll('main button')].filter(b => b.checkVisibility()).map(b => b.innerText).join()`
	for _, text := range []string{"fp_kept", string(waiting)} {
		w.find(text)
		assert.Empty(t, read[string](w, offered), text)
	}
	for _, path := range []string{"/ops", "/ops/alerts"} {
		assert.Empty(t, read[string](d.theirs(t, path), offered), path)
	}
	assert.NotContains(t, read[string](d.theirs(t, "/ops/policy"), offered), "Publish")
}
