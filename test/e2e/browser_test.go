package e2e

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/chromedp"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

// startBrowser starts a headless Chromium, which ends with the test.
func startBrowser(t *testing.T) context.Context {
	t.Helper()
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(rig.Need(t, "chromium", "chromium-browser", "google-chrome")), chromedp.WSURLReadTimeout(rig.Patience),
		chromedp.DisableGPU, chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("accept-lang", "en"),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-sync", true))
	allocator, release := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(release)
	browser, stop := chromedp.NewContext(allocator)
	t.Cleanup(stop)
	require.NoError(t, chromedp.Do(browser))
	return browser
}

// window is one page of a browser. An error on its console fails the test.
type window struct {
	t   *testing.T
	ctx context.Context
	// close may be called before the test ends.
	close func()
}

// openWindow lets the console show the errors that hold one of the expected texts.
func openWindow(browser context.Context, t *testing.T, url string, expected ...string) window {
	t.Helper()
	ctx, closeWindow := chromedp.NewContext(browser, chromedp.WithNewWindow(true))
	require.NoError(t, chromedp.Do(ctx))
	listening, stop := context.WithCancel(ctx)
	console := chromedp.Console(listening)
	var reader sync.WaitGroup
	reader.Go(func() {
		for message, err := range console {
			saysSo := func(text string) bool { return strings.Contains(fmt.Sprint(message), text) }
			if err == nil && (message.Type == chromedp.ConsoleError || message.IsException()) && !slices.ContainsFunc(expected, saysSo) {
				t.Errorf("the console says: %s, at %s", message, message.URL)
			}
		}
	})
	w := window{t, ctx, sync.OnceFunc(func() { stop(); reader.Wait(); closeWindow() })}
	t.Cleanup(w.close)
	w.do(chromedp.EmulateViewport(1280, 800), chromedp.Navigate(url))
	return w
}

func (w window) do(steps ...chromedp.Action[chromedp.Void]) {
	w.t.Helper()
	ctx, cancel := context.WithTimeout(w.ctx, rig.Patience)
	defer cancel()
	require.NoError(w.t, chromedp.Do(ctx, steps...))
}

// read evaluates an expression. It gives the zero value while the page is between documents.
func read[T any](w window, format string, args ...any) T {
	ctx, cancel := context.WithTimeout(w.ctx, rig.Patience)
	defer cancel()
	value, _ := chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
	return value
}

// until waits for an expression to be true in a page whose scripts have run.
func (w window) until(format string, args ...any) {
	w.t.Helper()
	rig.Eventually(w.t, fmt.Sprintf(format, args...), func() bool {
		return read[bool](w, "document.readyState === 'complete' && !!("+format+")", args...)
	})
}

func (w window) text(selector string) string {
	return read[string](w, "document.querySelector(%q).innerText", selector)
}

// sees waits for an element to show a text.
func (w window) sees(selector, text string) {
	w.t.Helper()
	w.until("document.querySelector(%q)?.innerText.includes(%q)", selector, text)
}

// aim waits for an element, brings it into view and returns its centre.
func (w window) aim(selector string) (x, y float64) {
	w.t.Helper()
	w.until("document.querySelector(%q)?.checkVisibility()", selector+":not(:disabled)")
	centre := read[[2]float64](w, `(element => {
		element.scrollIntoView({block: "nearest"});
		const box = element.getBoundingClientRect();
		return [box.x + box.width / 2, box.y + box.height / 2];
	})(document.querySelector(%q))`, selector)
	return centre[0], centre[1]
}

func (w window) click(selector string) {
	w.t.Helper()
	w.do(chromedp.MouseClickXY(w.aim(selector)))
}

// fill types over a field's contents.
func (w window) fill(selector, text string) {
	w.t.Helper()
	w.click(selector)
	w.until("(document.querySelector(%q).select(), true)", selector)
	w.do(chromedp.KeyEvent(text))
}

func (w window) choose(selector, value string) {
	w.t.Helper()
	w.until("Object.assign(document.querySelector(%q), {value: %q}).dispatchEvent(new Event('change'))", selector, value)
}

// inspect checks that the page fits a desk's screen and a phone's, and saves a
// picture of each in the folder SIMSHIELD_TEST_SCREENSHOTS, if that is set.
func (w window) inspect(name string) {
	w.t.Helper()
	for _, width := range []int64{375, 1280} {
		w.do(chromedp.EmulateViewport(width, 800))
		w.until("innerWidth === %d", width)
		assert.LessOrEqual(w.t, read[int64](w, "document.documentElement.scrollWidth"), width, "%s scrolls sideways", name)
		if dir := os.Getenv("SIMSHIELD_TEST_SCREENSHOTS"); dir != "" {
			image, err := chromedp.Run(w.ctx, chromedp.FullScreenshot(100))
			require.NoError(w.t, err)
			require.NoError(w.t, os.WriteFile(filepath.Join(dir, fmt.Sprintf("%s-%d.png", name, width)), image, 0o600))
		}
	}
}

// cookies is the Cookie header that the window's page would send.
func (w window) cookies() string {
	found, err := chromedp.Call(w.ctx, network.GetCookies, network.GetCookiesParams{})
	require.NoError(w.t, err)
	var pairs []string
	for _, cookie := range found.Cookies {
		pairs = append(pairs, cookie.Name+"="+cookie.Value)
	}
	return strings.Join(pairs, "; ")
}
