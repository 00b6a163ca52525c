package doctor

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// OptionalChecks says of each optional check whether the policy asks it, and whether a provider has it. It makes no call.
func OptionalChecks(policy risk.Policy, providers []camara.Provider) (findings []Finding) {
	for _, check := range risk.AllChecks() {
		if !check.Optional() {
			continue
		}
		var offering []string
		for _, provider := range providers {
			if provider.Profile.Offers(check) {
				offering = append(offering, provider.Name)
			}
		}
		finding := Finding{Subject: string(check), Verdict: OK}
		_, asked := policy.Checks[check]
		switch at := strings.Join(offering, ", "); {
		case asked && at == "":
			finding.Verdict, finding.Detail = Notable, "the policy asks it, but no provider has it, so it is always unknown"
			finding.Fix = fmt.Sprintf("use a provider that has it, or set checks.%s to never in the policy", check)
		case asked:
			finding.Detail = "the policy asks it, at " + at
		case at == "":
			finding.Detail = "off in the policy, and no provider has it"
		default:
			finding.Detail = fmt.Sprintf("off in the policy; checks.%s would ask it at %s", check, at)
		}
		findings = append(findings, finding)
	}
	return findings
}

// AccountChecks says how each provider verifies a number, and whether a step_up can be put to the customer.
// It makes no call, as a number check takes a phone.
func AccountChecks(providers []camara.Provider, hasApp bool) Finding {
	finding := Finding{Subject: "Accounts", Verdict: Notable}
	var parts []string
	for _, provider := range providers {
		switch provider.NumberCheckMode() {
		case camara.NumberCheckByPhone:
			finding.Verdict = OK
			parts = append(parts, provider.Name+" verifies a number on its phone, which is not tried here")
		case camara.NumberCheckDirect:
			finding.Verdict = OK
			parts = append(parts, provider.Name+" verifies a number directly, which does not show who holds the phone")
		case camara.NumberCheckOff:
			parts = append(parts, provider.Name+" cannot verify a number, so a check there can only step up")
		}
	}
	if finding.Verdict != OK {
		finding.Fix = "set SIMSHIELD_PUBLIC_URL to an address that phones can open, " +
			"and check the provider's _PATHS, _AUTHORIZE_URL and _NUMBER_CHECK"
	}
	asking := "a step_up can be put to the customer once SIMSHIELD_CHANNELS lists app"
	if hasApp {
		asking = "a step_up can be put to the customer in the app"
	}
	finding.Detail = strings.Join(append(parts, asking), "; ")
	return finding
}

// LatencyTargets says what the dashboard and the alert rules hold each API against.
func LatencyTargets(targets map[payment.Check]time.Duration) Finding {
	apis := map[time.Duration][]string{}
	for _, api := range slices.Sorted(maps.Keys(targets)) {
		apis[targets[api]] = append(apis[targets[api]], string(api))
	}
	all := slices.Sorted(maps.Keys(apis))
	usual := slices.MaxFunc(all, func(a, b time.Duration) int { return len(apis[a]) - len(apis[b]) })
	detail := fmt.Sprintf("each API's target is %s", usual)
	for _, target := range all {
		if target != usual {
			detail += fmt.Sprintf(", but %s for %s", target, strings.Join(apis[target], " and "))
		}
	}
	return Finding{Subject: "Latency", Verdict: OK, Detail: detail + "; SIMSHIELD_OPERATOR_LATENCY sets them"}
}
