package doctor

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"simshield/internal/chat/twilio"
	"simshield/internal/ledger"
	"simshield/internal/wire"
	"simshield/internal/wire/webhook"
)

// Twilio reads the account, and where its number's replies go. It sends no text.
func Twilio(client *twilio.Client) Check {
	return func(ctx context.Context) []Finding {
		found := func(verdict Verdict, detail, fix string) []Finding { return []Finding{{"SMS", verdict, detail, fix}} }
		status, err := client.Status(ctx)
		if err != nil {
			return found(Failed, err.Error(), "check TWILIO_ACCOUNT_SID, TWILIO_AUTH_TOKEN and TWILIO_API_URL")
		}
		if status != "active" {
			return found(Failed, "the Twilio account is not active", "see Twilio's console")
		}
		setHook := "in Twilio's console, have incoming messages posted to " + client.HookURL + "#rc=3&rp=ct,rt,5xx"
		if !strings.HasPrefix(client.From, "+") {
			return found(Notable, "the account is active; where replies go is checked only for a number", setHook)
		}
		replyURL, owned, err := client.ReplyURL(ctx)
		address, overrides, _ := strings.Cut(replyURL, "#")
		switch {
		case err != nil:
			return found(Notable, "the account is active, but its numbers cannot be read: "+err.Error(), setHook)
		case !owned:
			return found(Failed, "TWILIO_FROM is not a number of this account", "correct TWILIO_FROM")
		case address != client.HookURL:
			return found(Failed, "replies to TWILIO_FROM go elsewhere, so no answer can arrive", setHook)
		case !strings.Contains(overrides, "5xx") && !strings.Contains(overrides, "all"):
			return found(Notable, "replies come here, but Twilio will not send one again after a 503", setHook)
		default:
			return found(OK, "the account is active, and replies come here", "")
		}
	}
}

// Issuer posts a signed event of the type doctor.ping, which is about nothing.
func Issuer(endpoint webhook.Endpoint) Check {
	return func(ctx context.Context) []Finding {
		found := func(verdict Verdict, detail, fix string) []Finding {
			return []Finding{{"Issuer", verdict, detail, fix}}
		}
		event := wire.IssuerEvent[struct{}]{ID: ledger.NewID("evt_issuer_ping"), Type: "doctor.ping", Timestamp: time.Now().UTC()}
		err := webhook.NewSender(nil, func(bool) {}).Send(ctx, endpoint, event.ID, event)
		refusal, refused := errors.AsType[*webhook.Refusal](err)
		switch {
		case err == nil:
			return found(OK, "its webhook takes a signed event", "")
		case refused && refusal.Status == http.StatusNotFound:
			return found(Failed, err.Error()+", which to a question would mean that the customer has no app",
				"check SIMSHIELD_ISSUER_WEBHOOK_URL, and have it answer 2xx to a type of event that it does not know")
		default:
			return found(Failed, err.Error(), "check SIMSHIELD_ISSUER_WEBHOOK_URL and SIMSHIELD_ISSUER_WEBHOOK_SECRET")
		}
	}
}
