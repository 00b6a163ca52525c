package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"simshield/internal/host/config"
	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// TestNumber is asked about when no other is given. Only Nokia's simulator knows it.
const TestNumber payment.Phone = "+99999991001"

// Operator makes one real call to each of a provider's APIs, with each of its credentials.
func Operator(provider camara.Provider, phone payment.Phone, latencyTargets map[payment.Check]time.Duration) Check {
	return func(ctx context.Context) (findings []Finding) {
		results, err := provider.Probe(ctx, phone)
		if err != nil {
			return []Finding{{provider.Name, Failed, err.Error(), "correct the " + config.SettingsOf(provider.Name) + "_ settings"}}
		}
		for i, trials := range results {
			s := settingsOf(provider.Name, i)
			s.latencyTargets = latencyTargets
			s.testNumber, s.backchannel = phone == TestNumber, provider.Profile.SignIn.Grant == profile.CIBA
			findings = append(findings, s.explain(trials)...)
		}
		if !provider.Profile.Offers(payment.LocationVerification) && !provider.Profile.Offers(payment.LocationRetrieval) {
			findings = append(findings, Finding{
				provider.Name, Notable, "it has no location API, so the default policy will ask about every payment",
				"give a path in " + config.SettingsOf(provider.Name) + "_PATHS if it has one, or use a policy that approves without location",
			})
		}
		return findings
	}
}

// Line says what the numbering plan knows of a number.
func Line(phone payment.Phone) Check {
	return func(context.Context) []Finding {
		switch line := phone.Line(); {
		case line == payment.Line{}:
			const detail = "its line type is unknown, which counts for nothing; try a real one with --number"
			return []Finding{{Subject: "Number", Verdict: OK, Detail: detail}}
		case line.Type.HasNoSIM():
			return []Finding{{"Number", Notable, line.String() + ": it has no SIM to ask about", "give a mobile's number with --number"}}
		default:
			return []Finding{{Subject: "Number", Verdict: OK, Detail: line.String()}}
		}
	}
}

// settings names what to change for one credential of one provider.
type settings struct {
	subject                      string
	prefix, baseURL, credentials string
	// gateway says that it is Nokia's, which refuses an unknown key and an unsubscribed one alike.
	gateway bool
	// backchannel says that it signs in by CIBA, and testNumber that no real number was given.
	backchannel, testNumber bool
	latencyTargets          map[payment.Check]time.Duration
}

func settingsOf(provider string, credential int) settings {
	p := config.SettingsOf(provider)
	switch {
	case provider != "nokia":
		return settings{
			subject:     provider,
			prefix:      p,
			baseURL:     p + "_BASE_URL",
			credentials: fmt.Sprintf("%[1]s_CLIENT_ID, and %[1]s_CLIENT_SECRET or %[1]s_PRIVATE_KEY", p),
		}
	case credential == 0:
		return settings{subject: provider, prefix: p, baseURL: "NOKIA_API_BASE_URL", credentials: "NOKIA_RAPID_API_KEY", gateway: true}
	default:
		return settings{
			subject:     provider + " key 2",
			prefix:      p,
			baseURL:     "NOKIA_API_BASE_URL",
			credentials: "NOKIA_RAPID_API_KEY_2",
			gateway:     true,
		}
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
		finding := Finding{Subject: s.subject, Verdict: verdictOn(diagnosis, slices.Contains(diagnoses, camara.Works))}
		if finding.Verdict == Failed && !everywhere && !slices.ContainsFunc(alike, func(t camara.Trial) bool { return !t.API.Optional() }) {
			finding.Verdict = Notable // no built-in policy asks these
		}
		finding.Detail, finding.Fix = s.advice(diagnosis, alike[0].API, everywhere)
		if diagnosis != camara.Works && alike[0].Status != 0 {
			finding.Detail += fmt.Sprintf(" (HTTP %d)", alike[0].Status)
		}
		if !everywhere || diagnosis == camara.Works {
			finding.Detail += ": " + apisOf(alike) + s.slowAmong(alike)
		}
		findings = append(findings, finding)
	}
	return findings
}

// verdictOn excuses a finding about one number only beside an API that has been seen to work.
func verdictOn(diagnosis camara.Diagnosis, anyWorks bool) Verdict {
	switch {
	case diagnosis == camara.Works:
		return OK
	case anyWorks && (diagnosis == camara.NumberNotServed || diagnosis == camara.ConsentMissing || diagnosis == camara.Withheld):
		return Notable
	default:
		return Failed
	}
}

// slowAmong only remarks on a slow call: a first one also opens its connection.
func (s settings) slowAmong(trials []camara.Trial) string {
	var slow []string
	for _, trial := range trials {
		if trial.Took > s.latencyTargets[trial.API] {
			slow = append(slow, fmt.Sprintf("%s (%d ms)", trial.API, trial.Took.Milliseconds()))
		}
	}
	if len(slow) == 0 {
		return ""
	}
	return "; over the latency target: " + strings.Join(slow, ", ")
}

func apisOf(trials []camara.Trial) string {
	names := make([]string, len(trials))
	for i, trial := range trials {
		names[i] = string(trial.API)
	}
	return strings.Join(names, ", ")
}

func (s settings) advice(diagnosis camara.Diagnosis, api payment.Check, everywhere bool) (detail, fix string) {
	doWithout := fmt.Sprintf("or do without it, as in %s_PATHS=%s:off", s.prefix, api)
	tryNumber := "try another of the provider's numbers with --number"
	if s.testNumber {
		tryNumber = "this needs --number, with one of the provider's own numbers"
	}
	checkProfile := "check " + s.prefix + "_PROFILE, the version in " + s.prefix + "_PATHS, and " + s.prefix + "_HEADERS"
	if s.gateway {
		checkProfile = "check the version in NOKIA_PATHS"
	}
	switch diagnosis {
	case camara.Works:
		return "it answers", ""
	case camara.Unreachable:
		return "the host does not answer", "check " + s.baseURL + ", and this machine's DNS, proxy and certificates"
	case camara.WrongHost:
		return "the gateway does not know the host", "set NOKIA_RAPID_HOST to " + camara.NokiaHost + ", which is not the URL's host"
	case camara.WrongPath:
		if everywhere {
			return "the host answers, but has none of the APIs", "check " + s.baseURL + ", with any path that the provider puts after the host"
		}
		return "there is no such API at the path", fmt.Sprintf(
			"give the provider's own path, as in %s_PATHS=%s:/path, %s", s.prefix, api, doWithout,
		)
	case camara.WrongTokenURL:
		if s.backchannel {
			return "no token server answers", fmt.Sprintf(
				"check %[1]s_BASE_URL, %[1]s_TOKEN_URL and %[1]s_BACKCHANNEL_URL, and any %[1]s_TLS_ settings", s.prefix,
			)
		}
		return "no token server answers", fmt.Sprintf("check %[1]s_TOKEN_URL, and any %[1]s_TLS_ settings", s.prefix)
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
			tryNumber + "; if that fails too, subscribe to the API, " + doWithout
	case camara.RequestRejected:
		return "the provider rejects the request", tryNumber + "; if that fails too, " + checkProfile
	case camara.SignInRejected:
		return "the token server rejects the request", fmt.Sprintf(
			"%s; if that fails too, check %[2]s_GRANT, %[2]s_SCOPE and %[2]s_PROFILE", tryNumber, s.prefix,
		)
	case camara.Unreadable:
		return "the answer cannot be read", checkProfile + ", " + doWithout
	case camara.NumberNotServed:
		return "not shown to work, as the provider cannot answer for this number", tryNumber
	case camara.Withheld:
		return "not shown to work, as the answer says nothing about this number", tryNumber
	case camara.ConsentMissing:
		return "not shown to work, as this number's owner has not consented", "have them consent with their operator; or " + tryNumber
	case camara.QuotaSpent:
		return "the quota is spent", "raise the plan's quota, or wait for its next period"
	case camara.Throttled:
		return "calls are being rate-limited", "try again; if it goes on, lower " + s.prefix + "_RATE or SIMSHIELD_OPERATOR_RATE"
	default:
		return "the operator is failing", "nothing here is at fault; try again later, or ask the provider"
	}
}
