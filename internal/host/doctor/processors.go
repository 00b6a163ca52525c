package doctor

import (
	"cmp"
	"context"
	"strings"

	"simshield/internal/host/config"
)

// Processors says what to paste where, for each processor whose door is open. It calls nobody.
func Processors(cfg config.Config) Check {
	return func(context.Context) (findings []Finding) {
		if len(cfg.Hooks.Doors) == 0 {
			return []Finding{{
				Subject: "Processors", Verdict: OK,
				Detail: "none: STRIPE_WEBHOOK_SECRET, LITHIC_WEBHOOK_SECRET or ADYEN_BASIC_AUTH opens a door; see docs/processors.md",
			}}
		}
		for _, door := range cfg.Hooks.Doors {
			findings = append(findings, checkDoor(cfg, door)...)
		}
		return findings
	}
}

func checkDoor(cfg config.Config, door config.Door) []Finding {
	address := cmp.Or(cfg.HTTP.PublicURL, "http://"+cfg.HTTP.Addr) + "/hooks/" + door.Name
	where := map[string]string{
		config.Stripe: "as the real-time authorisation webhook in Issuing's settings, and as a webhook endpoint for the issuing_* events. " +
			"Put both signing secrets in STRIPE_WEBHOOK_SECRET.",
		config.Lithic: "as the responder endpoint of type AUTH_STREAM_ACCESS, and as an event subscription. " +
			"Put both secrets in LITHIC_WEBHOOK_SECRET. Lithic signs no authorisation until GET /v1/auth_stream/secret has been called.",
		config.Adyen: "as the relayed authorisation webhook, with the user and password of ADYEN_BASIC_AUTH, " +
			"and as the transfer, configuration and dispute webhooks. Put their HMAC keys in ADYEN_HMAC_KEY.",
	}
	subject := strings.ToUpper(door.Name[:1]) + door.Name[1:]
	findings := []Finding{{Subject: subject, Verdict: OK, Detail: "paste " + address + " " + where[door.Name]}}
	note := func(detail, fix string) {
		findings = append(findings, Finding{Subject: subject, Verdict: Notable, Detail: detail, Fix: fix})
	}
	if !strings.HasPrefix(address, "https://") {
		note("a processor calls only an https address that it can reach", "set SIMSHIELD_PUBLIC_URL")
	}
	if len(door.Secrets) == 0 {
		note("its authorisation requests will be refused", "set "+config.SecretSettings()[door.Name])
	}
	if door.Name == config.Adyen && len(door.EventKeys) == 0 {
		note("its captures, disputes and card events will be refused", "set ADYEN_HMAC_KEY")
	}
	return findings
}
