package access

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

// claims is what a sign-in provider says about a person.
type claims map[string]any

// verifiedBy lists the claims that a person can fill in for themselves, each with
// the flags by which a provider vouches for it. The flag xms_edov is Entra's.
var verifiedBy = map[string][]string{
	"email":        {"email_verified", "xms_edov"},
	"phone_number": {"phone_number_verified"},
}

func (c claims) text(name string) string {
	text, _ := c[name].(string)
	return text
}

// flagged reports whether one of a claim's flags has a value. Some providers write a flag as a text.
func (c claims) flagged(name string, value bool) bool {
	return slices.ContainsFunc(verifiedBy[name], func(flag string) bool {
		return strings.EqualFold(fmt.Sprint(c[flag]), strconv.FormatBool(value))
	})
}

// unverified reports whether a claim must be verified by the provider, and is not.
func (c claims) unverified(name string) bool {
	return verifiedBy[name] != nil && !c.flagged(name, true)
}

// unverifiedAddresses is where updatedBy keeps the unverified addresses of the claims that it merged.
const unverifiedAddresses = "_unverified"

// disowned lists the addresses that the provider says it has not verified.
func (c claims) disowned() []string {
	earlier, _ := c[unverifiedAddresses].([]string)
	addresses := slices.Clone(earlier)
	for name := range verifiedBy {
		if c.flagged(name, false) && c.unverified(name) {
			addresses = append(addresses, c.text(name))
		}
	}
	return addresses
}

// disowns reports whether a value is an address that the provider says it has not
// verified. Such an address could be anyone's, even where it stands as a user name.
func (c claims) disowns(value string) bool {
	return slices.ContainsFunc(c.disowned(), func(address string) bool { return strings.EqualFold(value, address) })
}

// updatedBy adds later claims to these. A flag vouches only for the address that it came with.
func (c claims) updatedBy(later claims) claims {
	all := maps.Clone(c)
	maps.Copy(all, later)
	for name, flags := range verifiedBy {
		if c.text(name) == later.text(name) {
			continue
		}
		source := later
		if later[name] == nil {
			source = c
		}
		for _, flag := range flags {
			all[flag] = source[flag]
		}
	}
	// An address that was replaced is still unverified, and may still be the user name.
	all[unverifiedAddresses] = slices.DeleteFunc(c.disowned(), func(address string) bool {
		return strings.EqualFold(address, all.text("email")) && !all.unverified("email")
	})
	return all
}

// knownAs is the address or the user name by which colleagues know the person, or empty.
func (c claims) knownAs() string {
	for _, name := range []string{"email", "preferred_username"} {
		if text := c.text(name); text != "" && !c.disowns(text) {
			return text
		}
	}
	return ""
}

// actor is what the audit trail calls the person: one line of bounded length.
func (c claims) actor() string {
	for _, name := range []string{c.knownAs(), c.text("sub")} {
		if words := strings.FieldsFunc(name, func(r rune) bool { return r <= ' ' }); len(words) > 0 {
			return fmt.Sprintf("%.200s", strings.Join(words, " "))
		}
	}
	return "unnamed"
}

// roleValues gives those values of a claim that can be trusted with a role.
func (c claims) roleValues(path string) []string {
	if c.unverified(path) {
		return nil
	}
	return slices.DeleteFunc(valuesOf(c.at(path)), c.disowns)
}

// at finds a claim, or gives nil. A dot leads into a nested claim, or is part of a name, as in a URL or a client id.
func (c claims) at(path string) any {
	if value, found := c[path]; found {
		return value
	}
	for i, letter := range path {
		if inner, nested := c[path[:i]].(map[string]any); nested && letter == '.' {
			if value := claims(inner).at(path[i+1:]); value != nil {
				return value
			}
		}
	}
	return nil
}

// valuesOf reads a text, a number, a list of them, or an object's keys, which is how Zitadel gives roles.
func valuesOf(claim any) (values []string) {
	switch claim := claim.(type) {
	case string:
		return []string{claim}
	case float64:
		return []string{strconv.FormatFloat(claim, 'f', -1, 64)}
	case []any:
		for _, item := range claim {
			if _, object := item.(map[string]any); !object {
				values = append(values, valuesOf(item)...)
			}
		}
	case map[string]any:
		for key, value := range claim {
			if value != nil && value != false {
				values = append(values, key)
			}
		}
	}
	return values
}

// whyNoRole says why a claim gave no role. It quotes no value, so it can be logged.
func (c claims) whyNoRole(path string) string {
	elsewhere, _ := c["_claim_names"].(map[string]any)
	switch claim := c.at(path); {
	case claim == nil && elsewhere[path] != nil:
		return fmt.Sprintf("The provider left out the claim %q, as Entra does for someone in too many groups. "+
			"Have it send only the groups assigned to this application, or use app roles.", path)
	case claim == nil:
		return fmt.Sprintf("The provider sent no claim %q. Ask for a role, or check SIMSHIELD_OIDC_ROLE_CLAIM and SIMSHIELD_OIDC_SCOPES.", path)
	case c.unverified(path), slices.ContainsFunc(valuesOf(claim), c.disowns):
		return fmt.Sprintf("The provider does not say that it has verified the claim %q.", path)
	default:
		return fmt.Sprintf("No value of the provider's claim %q is in SIMSHIELD_OIDC_ROLES. Ask for a role.", path)
	}
}

func (c claims) names() []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(c)), func(name string) bool { return name == unverifiedAddresses })
}
