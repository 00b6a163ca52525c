package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"simshield/internal/host/config"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
)

// Operator makes one real call to each of a provider's APIs, with each of its credentials.
func Operator(provider camara.Provider, phone payment.Phone) Exam {
	return func(ctx context.Context) (findings []Finding) {
		results, err := provider.Probe(ctx, phone)
		if err != nil {
			return []Finding{{provider.Name, Failed, err.Error(), "correct the " + config.SettingsOf(provider.Name) + "_ settings"}}
		}
		for i, trials := range results {
			findings = append(findings, settingsOf(provider.Name, i).explain(trials)...)
		}
		return findings
	}
}

// settings names what to change for one credential of one provider.
type settings struct {
	subject                      string
	prefix, baseURL, credentials string
	// gateway says that it is Nokia's, which refuses an unknown key and an unsubscribed one alike.
	gateway bool
}

func settingsOf(provider string, credential int) settings {
	p := config.SettingsOf(provider)
	switch {
	case provider != "nokia":
		return settings{provider, p, p + "_BASE_URL", fmt.Sprintf("%[1]s_CLIENT_ID, and %[1]s_CLIENT_SECRET or %[1]s_PRIVATE_KEY", p), false}
	case credential == 0:
		return settings{provider, p, "NOKIA_API_BASE_URL", "NOKIA_RAPID_API_KEY", true}
	default:
		return settings{provider + " key 2", p, "NOKIA_API_BASE_URL", "NOKIA_RAPID_API_KEY_2", true}
	}
}

// explain gives one finding for each distinct result, naming the APIs that had it.
func (s settings) explain(trials []camara.Trial) (findings []Finding) {
	var diagnoses []camara.Diagnosis
	for _, trial := range trials {
		if !slices.Contains(diagnoses, trial.Diagnosis) {
			diagnoses = append(diagnoses, trial.Diagnosis)
		}
	}
	for _, diagnosis := range diagnoses {
		alike := slices.DeleteFunc(slices.Clone(trials), func(t camara.Trial) bool { return t.Diagnosis != diagnosis })
		everywhere := len(diagnoses) == 1
		finding := Finding{Subject: s.subject, Verdict: Failed}
		finding.Detail, finding.Mend = s.advice(diagnosis, alike[0].API, everywhere)
		if diagnosis == camara.Works {
			finding.Verdict = Well
		} else if alike[0].Status != 0 {
			finding.Detail += fmt.Sprintf(" (HTTP %d)", alike[0].Status)
		}
		if !everywhere || diagnosis == camara.Works {
			finding.Detail += ": " + apisOf(alike)
		}
		findings = append(findings, finding)
	}
	return findings
}

func apisOf(trials []camara.Trial) string {
	names := make([]string, len(trials))
	for i, trial := range trials {
		names[i] = string(trial.API)
	}
	return strings.Join(names, ", ")
}

func (s settings) advice(diagnosis camara.Diagnosis, api payment.Check, everywhere bool) (detail, mend string) {
	doWithout := fmt.Sprintf("or do without it, as in %s_PATHS=%s:off", s.prefix, api)
	switch diagnosis {
	case camara.Works:
		return "it takes calls to", ""
	case camara.Unreachable:
		return "the host does not answer", "check " + s.baseURL + ", and this machine's DNS, proxy and certificates"
	case camara.WrongHost:
		return "the gateway does not know the host", "set NOKIA_RAPID_HOST to " + camara.NokiaHost + ", which is not the URL's host"
	case camara.WrongPath:
		if everywhere {
			return "the host answers, but has none of the APIs", "check " + s.baseURL + ", with any path that the provider puts after the host"
		}
		return "there is no such API at the path", fmt.Sprintf("give the provider's own path, as in %s_PATHS=%s:/path, %s", s.prefix, api, doWithout)
	case camara.WrongTokenURL:
		return "no token server answers", "check " + s.prefix + "_TOKEN_URL"
	case camara.WrongCredentials:
		return "the credentials are refused", "check " + s.credentials
	case camara.NotSubscribed:
		if everywhere && s.gateway {
			return "the key opens no API: it is wrong, or has no subscription; the gateway answers both alike",
				"compare " + s.credentials + " with the portal's; if they match, subscribe its application to Network as Code"
		}
		return "the application has no subscription", "subscribe to the API or its scope in the provider's portal, " + doWithout
	case camara.Forbidden:
		return "the application may not ask this API, or not about this number",
			"try one of your own with --number; if that fails too, subscribe to the API, " + doWithout
	case camara.QuotaSpent:
		return "the quota is spent", "raise the plan's quota, or wait for its next period"
	case camara.Throttled:
		return "calls are being rate-limited", "try again; if it goes on, lower " + s.prefix + "_RATE or SIMSHIELD_OPERATOR_RATE"
	default:
		return "the operator is failing", "nothing here is at fault; try again later, or ask the provider"
	}
}
