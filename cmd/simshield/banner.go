package main

import (
	"context"
	"fmt"
	"io"
	"strings"

	"simshield/internal/payment"
)

func (p *program) printBanner(out io.Writer, command string, r roles) {
	var b strings.Builder
	line := func(label, value string) {
		if value != "" {
			fmt.Fprintf(&b, "  %-12s %s\n", label, value)
		}
	}
	if p.cfg.Mode == payment.Sandbox {
		fmt.Fprintf(&b, "\nSimShield is ready (%s), in SANDBOX mode: the operator is simulated.\n\n", command)
	} else {
		fmt.Fprintf(&b, "\nSimShield is ready (%s), in LIVE mode.\n\n", command)
	}
	if r.api {
		line("Home", p.localURL+"/")
		if p.cfg.Mode == payment.Sandbox {
			line("Demo till", p.localURL+"/payment")
		}
		line("Operations", p.localURL+"/ops")
	}
	line("API", p.localURL)
	line("Temporal UI", p.temporalUIURL)
	line("Temporal", p.temporalAddr)
	line("Channels", p.describeChannels())
	line("Telegram", p.describeTelegram())
	line("Ledger", map[bool]string{true: "SQLite", false: "PostgreSQL"}[p.cfg.Storage.DatabaseURL == ""])
	if live, err := p.livePolicy(context.Background()); err == nil {
		line("Policy", live.Version)
	}
	line("Data", string(p.dir))

	for _, notice := range p.cfg.Notices {
		fmt.Fprintf(&b, "\n%s\n", notice)
	}
	if r.api && p.cfg.Mode == payment.Sandbox {
		key := ""
		if len(p.cfg.HTTP.Keys) > 0 {
			key = ` -H "Authorization: Bearer $POS_SECRET"`
		}
		fmt.Fprintf(&b, "\nTry a payment:\n\n  curl %s/api/validate-payment%s -d '%s'\n", p.localURL, key,
			`{"phoneNumber": "+34600123456", "posLatitude": 41.3851, "posLongitude": 2.1734, "amountCents": 5999}`)
	}
	_, _ = fmt.Fprintln(out, b.String())
}

func (p *program) describeTelegram() string {
	switch {
	case !p.cfg.Channels.Uses(payment.Telegram):
		return ""
	case p.cfg.Telegram.Token != "":
		return "the bot of TELEGRAM_BOT_TOKEN"
	case p.telegram != nil:
		return "simulated"
	default:
		return "none: without TELEGRAM_BOT_TOKEN, customers are not asked in chat"
	}
}
