package camara

import (
	"slices"
	"strings"

	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// familyOf lists the scopes of a check and of those that may share its token,
// where the grant allows that. Location is a family of its own, as it is what
// customers most often refuse, and a token is refused whole. So is each optional check.
func familyOf(p profile.Profile, asked payment.Check) []string {
	if own := p.APIs[asked].Scope; asked.Optional() {
		return strings.Fields(own)
	}
	locates := func(c payment.Check) bool { return c == payment.LocationVerification || c == payment.LocationRetrieval }
	var scopes []string
	for check := range signals() {
		scope := p.APIs[check].Scope
		if p.Offers(check) && scope != "" && check != payment.NumberVerification && !check.Optional() && locates(check) == locates(asked) {
			scopes = append(scopes, scope)
		}
	}
	if slices.ContainsFunc(scopes, namesPurpose) {
		return []string{p.APIs[asked].Scope} // a token has one purpose
	}
	slices.Sort(scopes)
	return slices.Compact(scopes)
}

func namesPurpose(scope string) bool { return strings.Contains(scope, "dpv:") }

// withPurpose joins scopes, after the reason that CAMARA asks to be given for reading personal data.
func withPurpose(s profile.SignIn, scopes ...string) string {
	scope := strings.Join(scopes, " ")
	if namesPurpose(scope) {
		return scope
	}
	return strings.TrimSpace(s.Purpose + " " + scope)
}

// openIDScope is what CIBA and a number check ask for.
func openIDScope(s profile.SignIn, scope string) string {
	scope = withPurpose(s, scope)
	if s.OpenID && !slices.Contains(strings.Fields(scope), "openid") {
		return "openid " + scope
	}
	return scope
}
