package operator

import (
	"encoding/json"
	"time"

	"simshield/internal/payment"
)

// A caution is a yes-or-no check that finds something about the numbers of one scenario, and nothing about any other.
type caution struct {
	check    payment.Check
	scenario Scenario
	// at holds where each dialect that has the check serves it.
	at     map[string]route
	answer func(found bool, body []byte) response
}

type route struct {
	path, scope string
	naming      naming
}

var cautions = []caution{
	{
		check: payment.ScamSignal,
		scenario: Scenario{
			Name: "on_call", Prefix: "+99965", Description: "The phone is on a call; it takes the konera provider, and a policy that asks",
		},
		at: map[string]route{"konera": {"/scam-signal/v0.3/signal", "scam-signal.read", always}},
		answer: func(onCall bool, _ []byte) response {
			return success(object{"isInVoiceCall": onCall, "assessedAt": ago(0), "signals": nil})
		},
	},
	{
		check: "tenure",
		scenario: Scenario{
			Name: "new_subscriber", Prefix: "+99966", Description: "The number has been held for ten days; it takes a policy that asks",
		},
		at: map[string]route{
			"nokia":  {"/passthrough/camara/v1/kyc-tenure/kyc-tenure/v0.1/check-tenure", "", always},
			"camara": {"/kyc-tenure/v0.2/check-tenure", "kyc-tenure:check-tenure", never},
		},
		answer: tenure,
	},
}

func tenure(newSubscriber bool, body []byte) response {
	var asked struct{ TenureDate string }
	_ = json.Unmarshal(body, &asked) // anything but a text leaves the date empty, which is refused
	since, err := time.Parse(time.DateOnly, asked.TenureDate)
	if err != nil || since.After(time.Now()) {
		return invalid("tenureDate must be a past date, such as 2024-10-31.")
	}
	held := unchangedFor
	if newSubscriber {
		held = 10 * 24 * time.Hour
	}
	return success(object{"tenureDateCheck": time.Since(since) <= held, "contractType": "PAYM"})
}

// cautionsAt lists the cautions that a dialect has.
func cautionsAt(dialect string) (apis []api) {
	for _, c := range cautions {
		if at, has := c.at[dialect]; has {
			answer := func(s subscriber, req request) response { return c.answer(s.caution == c.check, req.body) }
			apis = append(apis, api{c.check, at.path, at.scope, topLevel, at.naming, answer})
		}
	}
	return apis
}
