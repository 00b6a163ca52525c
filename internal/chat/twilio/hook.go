package twilio

import (
	"context"
	"crypto/hmac"
	"crypto/sha1"
	"encoding/base64"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"simshield/internal/payment"
)

// HookPath is where the API takes Twilio's replies and statuses.
const HookPath = "/hooks/twilio"

// SignatureHeader carries the result of Sign.
const SignatureHeader = "X-Twilio-Signature"

const maxHookBytes = 64 << 10

// Sign computes Twilio's signature of a form that is posted to a URL.
func Sign(authToken, address string, form url.Values) string {
	mac := hmac.New(sha1.New, []byte(authToken))
	_, _ = io.WriteString(mac, address)
	for _, name := range slices.Sorted(maps.Keys(form)) {
		for _, value := range slices.Compact(slices.Sorted(slices.Values(form[name]))) {
			_, _ = io.WriteString(mac, name+value)
		}
	}
	return base64.StdEncoding.EncodeToString(mac.Sum(nil))
}

// Notice is a customer's text, or else the news that one of ours did not arrive.
type Notice struct {
	MessageSID string
	Customer   payment.Phone
	// Undelivered means that MessageSID is ours.
	Undelivered bool
	Body        string
	// OptOutType is STOP, START or HELP, if the account has Advanced Opt-Out and Twilio took the text for one.
	OptOutType string
}

// Hook receives what Twilio has signed. It answers 503 only if handle fails, and Twilio may then try again.
func (c *Client) Hook(handle func(context.Context, Notice) error) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Body = http.MaxBytesReader(w, r.Body, maxHookBytes)
		if r.ParseForm() != nil {
			http.Error(w, "The body must be a form of at most 64 KiB.", http.StatusBadRequest)
			return
		}
		if !c.signed(r) {
			const why = "The " + SignatureHeader + " is wrong or missing. Check TWILIO_AUTH_TOKEN, and that Twilio posts to SIMSHIELD_PUBLIC_URL."
			http.Error(w, why, http.StatusForbidden)
			return
		}
		notice, wanted := readNotice(r.PostForm)
		if wanted && handle(r.Context(), notice) != nil {
			http.Error(w, "Try again.", http.StatusServiceUnavailable)
			return
		}
		w.Header().Set("Content-Type", "text/xml")
		_, _ = io.WriteString(w, `<?xml version="1.0" encoding="UTF-8"?><Response/>`)
	})
}

// signed tries the URL with its port and without, as Twilio signs either. The request's own Host is not believed.
func (c *Client) signed(r *http.Request) bool {
	hook, err := url.Parse(c.HookURL)
	if err != nil {
		return false
	}
	hook.RawQuery = r.URL.RawQuery
	hosts := []string{hook.Host, strings.TrimSuffix(hook.Host, ":"+hook.Port())}
	if hook.Port() == "" {
		hosts[1] = hook.Host + map[string]string{"https": ":443", "http": ":80"}[hook.Scheme]
	}
	return slices.ContainsFunc(hosts, func(host string) bool {
		hook.Host = host
		return hmac.Equal([]byte(r.Header.Get(SignatureHeader)), []byte(Sign(c.Token(), hook.String(), r.PostForm)))
	})
}

// readNotice leaves out the statuses that need no action, and senders that are no phone number, such as WhatsApp's.
func readNotice(form url.Values) (notice Notice, wanted bool) {
	notice = Notice{MessageSID: form.Get("MessageSid"), Body: form.Get("Body"), OptOutType: form.Get("OptOutType")}
	number := form.Get("From")
	switch form.Get("MessageStatus") {
	case "", "received":
	case "undelivered", "failed":
		notice.Undelivered, number = true, form.Get("To")
	default:
		return notice, false
	}
	phone, err := payment.ParsePhone(number, "")
	notice.Customer = phone
	return notice, err == nil && strings.HasPrefix(number, "+") && notice.MessageSID != ""
}
