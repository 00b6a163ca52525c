package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

// These stories of TestTheFraudDeskInABrowser are about slips, reloads and long lists.

func (d desk) appealAfterReload(t *testing.T) {
	till := d.sell(t, "sim_swap_away", "Denied")
	till.click("#appeal")
	till.sees("#appeal-status", "queue")
	till.reload()
	till.sees("#appeal-status", "queue")
	assert.False(t, read[bool](till, "document.querySelector('#appeal').checkVisibility()"), "it cannot be appealed twice")
	d.theirs(t, "/ops").click("[data-kind=appeal] [value=approve]")
	till.sees("#appeal-status", "was upheld")
}

func (d desk) secondTap(t *testing.T) {
	till := d.sell(t, "sim_swap", "Waiting for the customer")
	till.aim("#chat [value=yes]")
	// The page's clock stands still, so the moment after the tap lasts however slow the machine is.
	till.until(`(performance.now = () => 0, window.later = [], window.setTimeout = (set => (run, ms) =>
		ms === 1000 ? later.push(run) : set(run, ms))(setTimeout), document.querySelector('#screen').style.maxHeight = '160px')`)
	till.click("#chat [value=yes]")
	const scrolled = "document.querySelector('#screen').scrollTop"
	before := read[float64](till, scrolled)
	till.sees("#chat", "A person will look")
	assert.Equal(t, before, read[float64](till, scrolled))
	till.until("(later.splice(0).forEach(run => run()), "+scrolled+" > %v)", before)
	d.Post(t, rig.OpsKey, "/api/payments/"+paymentAt(till)+"/review", rig.JSON{"approved": false})
}

func (d desk) mistypedNumber(t *testing.T) {
	number := rig.Number("clean")
	d.Pay(t, number)
	w := d.mine(t, "/ops/payments")
	w.fill("[name=phoneNumber]", number)
	w.click("#search")
	w.sees(".heading", "Open this customer")
	w.fill("[name=phoneNumber]", "+34 60")
	w.click("#search")
	w.aim(".notice.error")
	assert.NotContains(t, w.text("main"), "Open this customer")
	assert.NotRegexp(t, "SIMSHIELD_|phoneNumber", w.text(".notice.error"))
	assert.Equal(t, "+34 60", read[string](w, "document.querySelector('[name=phoneNumber]').value"))
}

func (d desk) oldVersions(t *testing.T) {
	for i := range 31 {
		rig.As[rig.JSON](t, d.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": fmt.Sprint("name: version", i)}))
	}
	w := d.mine(t, "/ops/policy")
	assert.NotContains(t, w.text("#history"), "version0-")
	w.click(".more a")
	w.sees("#history", "version0-")
	w.click("#history [data-load]")
	w.until("document.querySelector('#yaml').value.includes('name: version0')")
	w.click("#discard")
}

// saved presses a button, and returns the text of the file that the browser saves.
func (w window) saved(press func()) string {
	w.t.Helper()
	dir := w.t.TempDir()
	_, err := chromedp.Call(w.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: dir,
	})
	require.NoError(w.t, err)
	press()
	var files []string
	rig.Eventually(w.t, "a file is saved", func() bool {
		csv, _ := filepath.Glob(filepath.Join(dir, "*.csv")) // the patterns are well formed
		json, _ := filepath.Glob(filepath.Join(dir, "*.json"))
		files = slices.Concat(csv, json)
		return len(files) > 0
	})
	text, err := os.ReadFile(files[0])
	require.NoError(w.t, err)
	return string(text)
}

func (d desk) exports(t *testing.T) {
	number := rig.Number("clean")
	p := d.Pay(t, number)
	w := d.mine(t, "/ops/payments")
	assert.Contains(t, w.saved(func() { w.click("[action$='/ops/export'] button") }), string(p.ID))
	w.find(number)
	assert.Contains(t, w.saved(func() { w.giveReason("#export", "They asked") }), number)
	w = d.mine(t, "/ops/dashboard")
	assert.Contains(t, w.saved(func() { w.click("[formaction$='.csv']") }), ",total,,EUR,")
}
