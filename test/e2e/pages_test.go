package e2e

import (
	"context"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
	"simshield/test/rig"
)

// markup would run, and so reach the console, if a page took it for HTML.
const markup = `<img src=x onerror=alert(1)><b>bold</b>`

// site is a system, and a browser that is signed in to it.
type site struct {
	*rig.System
	browser context.Context
}

func (s site) open(t *testing.T, path string) window {
	t.Helper()
	return openWindow(s.browser, t, s.URL+path)
}

// sell makes a sale at the till, and returns once the till shows a headline.
func (s site) sell(t *testing.T, scenario, headline string) window {
	t.Helper()
	till := s.open(t, "/payment")
	till.choose("#scenario", scenario)
	till.click("#pay")
	till.sees("#headline", headline)
	// A QR code that is fetched after its payment has ended is gone.
	till.until("document.querySelector('#qr').complete")
	return till
}

func paymentAt(till window) string {
	return read[string](till, "document.querySelector('#case').href.split('/').pop()")
}

// queuedForReview makes a payment whose phone is in doubt, and has its customer say yes.
func queuedForReview(t *testing.T, s *rig.System, changes ...rig.JSON) payment.ID {
	t.Helper()
	customer := s.Enrol(t, rig.Number("sim_swap"))
	p := customer.Pay(changes...)
	customer.Press("yes", p.ID)
	return s.Await(t, p.ID, payment.WaitingReview).ID
}

func TestThePagesInABrowser(t *testing.T) {
	t.Parallel()
	s := site{browser: startBrowser(t)}
	s.System = rig.Serve(t, rig.Env{"SIMSHIELD_CLARIFY_TIMEOUT": "10m", "SIMSHIELD_REVIEW_TIMEOUT": "15m"})

	door := s.open(t, "/payment")
	door.inspect("sign-in")
	door.fill("#key", rig.OpsKey)
	door.click("#sign-in")
	door.sees("#idle", "The decision appears here")
	door.inspect("till-idle")

	for _, story := range []struct {
		name string
		play func(site, *testing.T)
	}{
		{"a clean sale is approved", site.approval},
		{"amounts are read as people type them", site.amounts},
		{"a denial is appealed, upheld and paid again", site.upheldAppeal},
		{"the customer taps yes", site.clarifyByButton},
		{"the customer types no", site.clarifyByTyping},
		{"a number check approves", site.numberCheck},
		{"the cashier checks an ID, or cancels", site.withoutTelegram},
		{"staff review a doubted yes", site.review},
		{"live updates keep a note and move no button", site.steadyQueue},
		{"markup shows as text", site.markupAsText},
		{"staff search, reveal, label and block", site.investigation},
		{"staff clear a mark on the customer's page", site.clearing},
		{"the till switches policy, and shows the calls", site.retail},
		{"the till plays each kind of sale", site.everyKind},
		{"a sale is declined, confirmed and paid again", site.declineAskPayAgain},
		{"the till's card was tied to its number before that was recycled", site.recycledNumber},
		{"an analyst publishes a rule, and the till obeys", site.publishing},
		{"staff upload a dispute file", site.disputes},
		{"every other page fits a phone", site.otherPages},
	} {
		t.Run(story.name, func(t *testing.T) { story.play(s, t) })
	}

	door.click("#sign-out")
	door.sees("h1", "Sign in")
}

func (s site) approval(t *testing.T) {
	till := s.sell(t, "clean", "Approved")
	p := s.Await(t, payment.ID(paymentAt(till)), payment.Resolved)
	for _, factor := range p.Factors {
		till.sees("#score", factor.Description)
	}
	till.sees("#timings", "SIM swap")
	assert.Equal(t, s.URL+"/temporal/namespaces/default/workflows/"+string(p.ID), read[string](till, "document.querySelector('#run').href"))

	number := till.text("#number")
	till.click("#keep")
	till.fill("#amount", "1.299,5")
	till.click("#pay")
	till.sees("#explanation", "€1,299.50")
	assert.Equal(t, number, till.text("#number"))
}

func (s site) clearing(t *testing.T) {
	number := rig.Number("sim_swap")
	p := s.Pay(t, number)
	page := s.open(t, "/ops/payments/"+string(p.ID))
	page.sees("#marks", "The SIM changed")
	page.click("[href^='/ops/customers/']")
	page.sees("#history", "€59.99")
	page.inspect("customer")
	page.click("[data-clear]")
	page.fill("#reason input", "Confirmed at the branch")
	page.click("#reason .primary")
	page.sees("#marks", "Nothing stands against")
	page.sees("main", "Confirmed at the branch")
	assert.Equal(t, payment.Approve, payElsewhere(t, s.System, number).Decision)
}

func (s site) retail(t *testing.T) {
	till := s.open(t, "/payment")
	till.choose("#policy", "retail")
	till.fill("#amount", "12")
	till.click("#pay")
	till.sees("#calls", "2 operator calls")
	till.click("#again")
	till.sees("#calls", "no operator calls")
	till.sees("#score", "needs no check")
	till.inspect("till-retail")
}

func (s site) amounts(t *testing.T) {
	till := s.open(t, "/payment")
	const refused = -1
	for typed, want := range map[string]int{
		"59.99": 5999, "59,99": 5999, "59": 5900, "59,9": 5990, ",5": 50, "€ 1 299": 129900, "1,299.00": 129900, "1.299": 129900,
		"€": refused, "-5": refused, "0.999": refused, "1.299.00": refused, "1e3": refused, "five": refused,
	} {
		assert.Equal(t, want,
			read[int](till, "import('/static/amount.js').then(m => m.parseAmount(%q)).catch(() => %d)", typed, refused), typed)
	}
	till.fill("#amount", "five")
	till.click("#pay")
	till.sees("#sale output", "such as 59.99")
}

func (s site) upheldAppeal(t *testing.T) {
	till := s.sell(t, "sim_swap_away", "Denied")
	till.sees("#explanation", "Blocking the card is suggested")
	till.click("#appeal")
	till.sees("#appeal-status", "queue")
	till.inspect("till-denied")

	desk := s.open(t, "/ops")
	desk.fill("[data-kind=appeal] textarea", "Spoke to the cardholder")
	desk.click("[data-kind=appeal] [value=approve]")
	till.sees("#appeal-status", "was upheld")
	till.click("#again")
	till.sees("#headline", "Approved")
}

func (s site) clarifyByButton(t *testing.T) {
	till := s.sell(t, "away", "Waiting for the customer")
	till.sees("#countdown", "left")
	till.aim("#chat [value=yes]")
	till.inspect("till")
	till.click("#chat [value=yes]")
	till.sees("#headline", "Approved")
	till.sees("#explanation", "The customer answered")
}

func (s site) clarifyByTyping(t *testing.T) {
	till := s.sell(t, "away", "Waiting for the customer")
	till.aim("#chat [value=no]")
	till.fill("#message", "no, that wasn't me")
	till.click("#send")
	till.sees("#headline", "Denied")
	till.sees("#chat", "no, that wasn't me")
}

func (s site) numberCheck(t *testing.T) {
	till := s.sell(t, "unlocatable", "Waiting for the customer")
	till.until("document.querySelector('#qr').naturalWidth > 0")
	phone := openWindow(s.browser, t, read[string](till, "document.querySelector('#verify').href"))
	phone.click("[value=yes]")
	till.sees("#headline", "Approved")
	till.sees("#explanation", "number check")
}

func (s site) withoutTelegram(t *testing.T) {
	till := s.open(t, "/payment")
	till.click("#enrol")
	for button, ending := range map[string]string{"#id-matches": "checked an ID", "#cancel": "cancelled"} {
		till.choose("#scenario", "kyc_mismatch")
		till.click("#pay")
		till.sees("#explanation", "cannot be asked in chat")
		till.until("document.querySelector('#qr').complete")
		till.click(button)
		till.sees("#explanation", ending)
	}
}

func (s site) review(t *testing.T) {
	till := s.sell(t, "sim_swap", "Waiting for the customer")
	till.click("#chat [value=yes]")
	till.sees("#headline", "Waiting for a review")

	id := paymentAt(till)
	desk := s.open(t, "/ops")
	desk.fill("#"+id+" textarea", "Called the number on file")
	desk.click("#" + id + " [value=approve]")
	till.sees("#headline", "Approved")

	page := s.open(t, "/ops/payments/"+id)
	page.sees("#timeline", "review by fraud-desk")
	page.sees("#timeline", "Called the number on file")
}

func (s site) steadyQueue(t *testing.T) {
	first, second := queuedForReview(t, s.System), queuedForReview(t, s.System)
	desk, row := s.open(t, "/ops"), "#"+string(second)
	desk.fill(row+" textarea", "half a thou")
	x, y := desk.aim(row + " [value=deny]")
	desk.do(chromedp.MouseEvent("mouseMoved", x, y))

	s.Post(t, rig.OpsKey, "/api/payments/"+string(first)+"/review", rig.JSON{"approved": true})
	third := queuedForReview(t, s.System, rig.JSON{"merchantName": "Plaza Electronics", "amountCents": 89900})
	desk.sees("#"+string(first), "No longer in the queue")
	desk.sees("#"+string(third), "Plaza Electronics")
	desk.sees("#feed", "Plaza Electronics")
	assert.Equal(t, "half a thou", read[string](desk, "document.activeElement.value"))

	desk.do(chromedp.MouseClickXY(x, y))
	assert.Equal(t, payment.Deny, s.Await(t, second, payment.Resolved).Decision)
	assert.Equal(t, payment.WaitingReview, s.Payment(t, third).Status)

	desk.click("h1")
	desk.until("!document.querySelector('#queue .settled')")
}

func (s site) markupAsText(t *testing.T) {
	customer := s.Enrol(t, rig.Number("away"))
	desk := s.open(t, "/ops")
	p := customer.Pay(rig.JSON{"merchantName": markup, "transactionId": markup})
	customer.Say(markup)
	desk.sees("#feed", markup)

	page := s.open(t, "/ops/payments/"+string(p.ID))
	page.sees("h1", markup)
	page.sees("#transcript .customer", markup)
	page.fill(".decide textarea", markup)
	page.click(".decide [value=deny]")
	page.sees("#timeline", markup)
	s.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": p.ID})
	desk.sees("#queue", markup)

	till := s.sell(t, "clean", "Approved")
	till.fill("#message", markup)
	till.click("#send")
	till.sees("#chat", markup)

	for _, w := range []window{desk, page, till, s.open(t, "/ops/payments"), s.open(t, "/ops/audit")} {
		w.until("!document.querySelector('main b, img[src=x]')")
	}
}

func (s site) investigation(t *testing.T) {
	customer := s.Enrol(t, rig.Number("sim_swap"))
	p := customer.Pay(rig.JSON{"merchantName": "Station Pharmacy", "transactionId": "R-20417"})
	customer.Say("yes, it was me")
	s.Await(t, p.ID, payment.WaitingReview)

	w := s.open(t, "/ops/payments")
	w.fill("[name=phoneNumber]", customer.Number)
	w.click("#search")
	w.until("location.search && document.querySelectorAll('#found tbody tr').length === 1")
	w.click("#found a")
	w.sees("h1", "Station Pharmacy")
	assert.NotContains(t, w.text("main"), customer.Number)
	w.inspect("case")

	w.click("[data-reveal]")
	w.fill("#reason input", "Calling back")
	w.click("#reason .primary")
	w.sees(".revealed", customer.Number)

	w.click("[value=fraud]")
	w.sees("#label", "Fraud")
	w.click("#block")
	w.fill("#reason input", "Confirmed takeover")
	w.click("#reason .primary")
	w.sees("#blocked", "fraud-desk")
	w.sees(".across", "Calling back")
	w.click("#block")
	w.fill("#reason input", "New SIM issued")
	w.click("#reason .primary")
	w.until("!document.querySelector('#blocked')")
}

func (s site) otherPages(t *testing.T) {
	customer := s.Enrol(t, rig.Number("away"))
	p := customer.Pay()
	s.Post(t, rig.ShopKey, "/api/payments/"+string(p.ID)+"/review", rig.JSON{"approved": true})
	customer.Press("no", p.ID)

	for _, page := range []struct{ name, path, shows string }{
		{"home", "/", "Taking payments"},
		{"reference", "/reference#decide-a-payment", "Makes a resend safe"},
		{"queue", "/ops", "a payment was not theirs"},
		{"payments", "/ops/payments", "corner-shop"},
		{"dashboard", "/ops/dashboard?period=hour", "Location verification"},
		{"audit", "/ops/audit", "Staff signed in"},
		{"webhooks", "/ops/deliveries", "ebhook"},
	} {
		w := s.open(t, page.path)
		w.sees("main", page.shows)
		w.inspect(page.name)
	}
}
