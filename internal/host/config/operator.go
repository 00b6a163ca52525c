package config

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"time"

	"simshield/internal/files/scalar"
	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/network/redislink"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// liveRate is Nokia's reported 1,500 calls a minute.
const liveRate = 25

// Operator is the mobile networks to ask. With no provider, the product is a sandbox.
type Operator struct {
	Providers []camara.Provider
	// Simulated is the provider that the sandbox plays.
	Simulated Simulated
	// Timeouts and Lifetimes say, for each check, how long it may take and how long it is cached.
	Timeouts, Lifetimes map[payment.Check]time.Duration
	// LatencyTargets is the time within which 95% of each API's calls should be answered.
	LatencyTargets map[payment.Check]time.Duration
	// RedisURL is empty when each process has its own cache and quota.
	RedisURL string
	Prices   payment.Prices
	// DailyLimit is the most calls in a day, by UTC, for all processes together; 0 lifts it.
	DailyLimit int
}

// Simulated is how the sandbox's operator is spoken to.
type Simulated struct {
	// Profile names a built-in profile.
	Profile     string
	NumberCheck camara.NumberCheckMode
	Rate        int
}

// Live reports whether there are credentials for a real operator.
func (o Operator) Live() bool { return len(o.Providers) > 0 }

// SettingsOf gives the word with which a provider's settings begin: NOKIA, CAMARA or CAMARA_KONERA.
func SettingsOf(provider string) string {
	if provider == "nokia" || provider == "camara" {
		return strings.ToUpper(provider)
	}
	return "CAMARA_" + strings.ToUpper(provider)
}

func (s *source) operator() Operator {
	o := Operator{Simulated: Simulated{
		Profile:     s.choice("SIMSHIELD_SANDBOX_PROVIDER", append([]string{profile.Nokia}, oauthProfiles()...)...),
		NumberCheck: s.numberCheck("CAMARA_NUMBER_CHECK", camara.NumberCheckByPhone),
		Rate:        s.count("SIMSHIELD_OPERATOR_RATE", 0),
	}}
	rate := o.Simulated.Rate
	if s.text("SIMSHIELD_OPERATOR_RATE", "") == "" {
		rate = liveRate
	}
	add := func(name string, p camara.Provider) {
		p.Name, p.NumberCheck, p.Rate = name, o.Simulated.NumberCheck, rate
		o.Providers = append(o.Providers, s.adjusted(p))
	}

	base, host := s.url("NOKIA_API_BASE_URL", camara.NokiaBaseURL), s.text("NOKIA_RAPID_HOST", camara.NokiaHost)
	if first, second := s.secret("NOKIA_RAPID_API_KEY"), s.secret("NOKIA_RAPID_API_KEY_2"); first != "" || second != "" {
		add("nokia", camara.Nokia(base, host, first, second))
	}
	for _, name := range s.standardNames() {
		add(name, s.standard(SettingsOf(name)))
	}
	s.checkRoutes(o.Providers)
	o.Lifetimes, o.LatencyTargets = s.lifetimes(), s.latencyTargets()
	o.RedisURL = parsed(s, "REDIS_URL", s.secret("REDIS_URL"), func(url string) (string, error) { return url, redislink.CheckURL(url) })
	return o
}

func (s *source) lifetimes() map[payment.Check]time.Duration {
	lifetimes := camara.DefaultLifetimes()
	maps.Copy(lifetimes, byAPI(s, "SIMSHIELD_OPERATOR_CACHE", "api:duration", slices.Sorted(maps.Keys(lifetimes)), between(0, 24*time.Hour)))
	return lifetimes
}

// latencyTargets begins from a time that leaves room, within the default deadline, for a swap's date or a retry.
func (s *source) latencyTargets() map[payment.Check]time.Duration {
	targets := map[payment.Check]time.Duration{}
	checks := risk.AllCalls()
	for _, check := range checks {
		targets[check] = 500 * time.Millisecond
	}
	maps.Copy(targets, byAPI(s, "SIMSHIELD_OPERATOR_LATENCY", "api:duration", checks, between(time.Millisecond, time.Minute)))
	return targets
}

// operatorTimeouts gives less time to the checks that are not worth keeping a till waiting for.
func (s *source) operatorTimeouts(deadline time.Duration) map[payment.Check]time.Duration {
	timeouts := map[payment.Check]time.Duration{}
	checks := append(risk.AllChecks(), payment.SIMSwapDate, payment.DeviceSwapDate)
	for _, check := range checks {
		timeouts[check] = deadline
	}
	for _, check := range []payment.Check{payment.Reachability, payment.Roaming, payment.CallForwarding} {
		timeouts[check] = deadline * 3 / 5
	}
	maps.Copy(timeouts, byAPI(s, "SIMSHIELD_OPERATOR_TIMEOUTS", "api:duration", checks, between(50*time.Millisecond, deadline)))
	return timeouts
}

func between(least, most time.Duration) func(string) (time.Duration, error) {
	return func(text string) (time.Duration, error) { return scalar.DurationBetween(text, least, most) }
}

var providerName = regexp.MustCompile(`^[a-z][a-z0-9_]{0,31}$`)

// standardNames counts any one credential as a provider, so that half a set of
// them is an error, and never a sandbox that looks live.
func (s *source) standardNames() (names []string) {
	if slices.ContainsFunc([]string{"CLIENT_ID", "CLIENT_SECRET", "PRIVATE_KEY", "TLS_KEY"}, func(name string) bool {
		return s.text("CAMARA_"+name, "")+s.text("CAMARA_"+name+"_FILE", "") != ""
	}) {
		names = append(names, "camara")
	}
	for _, name := range words(strings.ToLower(s.text("CAMARA_PROVIDERS", ""))) {
		if !providerName.MatchString(name) || name == "nokia" || name == "camara" || slices.Contains(names, name) {
			s.refuse("CAMARA_PROVIDERS",
				"must list distinct names of letters, digits and underscores, other than nokia and camara, such as konera,orange")
			break
		}
		names = append(names, name)
	}
	return names
}

// adjusted applies the settings that every kind of provider has.
func (s *source) adjusted(p camara.Provider) camara.Provider {
	prefix := SettingsOf(p.Name)
	p.Prefixes = parsed(s, prefix+"_PREFIXES", s.text(prefix+"_PREFIXES", ""), parsePrefixes)
	p.Rate = s.count(prefix+"_RATE", p.Rate)
	if p.Name != "camara" { // whose setting is every provider's default, and has been read
		p.NumberCheck = s.numberCheck(prefix+"_NUMBER_CHECK", p.NumberCheck)
	}
	p.Profile = p.Profile.WithPaths(byAPI(s, prefix+"_PATHS", "api:/path", profile.APIs(), profile.ParsePath))
	return p
}

// dropUnreachableNumberChecks keeps a till from showing a link that no phone can open.
// A public URL on this machine will do only in a rehearsal, where the provider is on it too.
func (o *Operator) dropUnreachableNumberChecks(publicURL string) {
	for i, p := range o.Providers {
		reachable := publicURL != "" && (!isLocalURL(publicURL) || isLocalURL(p.BaseURL))
		if !reachable && p.NumberCheck != camara.NumberCheckDirect {
			o.Providers[i].NumberCheck = camara.NumberCheckOff
		}
	}
}

func (s *source) numberCheck(name string, fallback camara.NumberCheckMode) camara.NumberCheckMode {
	if s.text(name, "") == "" {
		return fallback
	}
	return camara.NumberCheckMode(
		s.choice(name, string(camara.NumberCheckByPhone), string(camara.NumberCheckDirect), string(camara.NumberCheckOff)),
	)
}

// checkRoutes lets only one provider take every number. Several may share a prefix, as numbers are ported.
func (s *source) checkRoutes(providers []camara.Provider) {
	var takesAll string
	for _, p := range providers {
		if len(p.Prefixes) > 0 {
			continue
		}
		if takesAll != "" {
			s.refuse(
				SettingsOf(p.Name)+"_PREFIXES",
				"must set %s apart from %s, as both serve every number; list its numbers, such as +34,+351", p.Name, takesAll,
			)
		}
		takesAll = p.Name
	}
}

// byAPI reads a list of api:value entries.
func byAPI[T any](s *source, name, form string, apis []payment.Check, parse func(string) (T, error)) map[payment.Check]T {
	values := map[payment.Check]T{}
	for _, entry := range s.pairs(name, s.text(name, ""), form) {
		api := payment.Check(strings.ToLower(entry.name))
		if !slices.Contains(apis, api) {
			s.refuse(name, "cannot be set for %q, only for %v", entry.name, apis)
			continue
		}
		values[api] = parsed(s, name+" for "+string(api), entry.value, parse)
	}
	return values
}

var numberPrefix = regexp.MustCompile(`^(?:\+|00)?([1-9][0-9]{0,14})$`)

func parsePrefixes(text string) (prefixes []string, err error) {
	for entry := range strings.SplitSeq(strings.Trim(text, ", "), ",") {
		match := numberPrefix.FindStringSubmatch(strings.ReplaceAll(entry, " ", ""))
		if match == nil {
			return nil, fmt.Errorf("must be the first digits of numbers, separated by commas, such as +34,+351, not %q", entry)
		}
		prefixes = append(prefixes, "+"+match[1])
	}
	return prefixes, nil
}

func words(list string) []string { return strings.Fields(strings.ReplaceAll(list, ",", " ")) }
