package config

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
)

// Rank is how much a member of staff may do.
type Rank string

// The ranks.
const (
	Viewer   Rank = "viewer"
	Reviewer Rank = "reviewer"
	Admin    Rank = "admin"
)

// Ranks lists them, the least first.
func Ranks() []Rank { return []Rank{Viewer, Reviewer, Admin} }

func parseRank(text string) (Rank, error) {
	if rank := Rank(strings.ToLower(text)); slices.Contains(Ranks(), rank) {
		return rank, nil
	}
	return "", fmt.Errorf("has the role %q; the roles are viewer, reviewer and admin", text)
}

// OIDC is the OpenID Connect provider at which staff sign in.
type OIDC struct {
	Issuer, ClientID, ClientSecret string
	Scopes                         []string
	// Claim holds a person's roles or groups. Dots lead into a nested one.
	Claim string
	// Values lists the claim's values that give each rank.
	Values map[Rank][]string
}

// RankOf is the highest rank that some of the claim's values give, or empty.
func (o *OIDC) RankOf(values []string) (highest Rank) {
	for _, rank := range Ranks() {
		if slices.ContainsFunc(values, func(value string) bool { return slices.Contains(o.Values[rank], value) }) {
			highest = rank
		}
	}
	return highest
}

func (s *source) oidc(h HTTP) *OIDC {
	const roles = "SIMSHIELD_OIDC_ROLES"
	o := &OIDC{
		// An issuer is compared letter for letter, so a closing slash stays.
		Issuer:       parsed(s, "SIMSHIELD_OIDC_ISSUER", s.text("SIMSHIELD_OIDC_ISSUER", ""), parseHTTPURL),
		ClientID:     s.text("SIMSHIELD_OIDC_CLIENT_ID", ""),
		ClientSecret: s.secret("SIMSHIELD_OIDC_CLIENT_SECRET"),
		Scopes: words(
			s.text("SIMSHIELD_OIDC_SCOPES", "openid profile email"),
		),
		Claim:  s.text("SIMSHIELD_OIDC_ROLE_CLAIM", "roles"),
		Values: map[Rank][]string{},
	}
	for _, entry := range s.pairsOf(roles, roleEntries(s.text(roles, "viewer:viewer,reviewer:reviewer,admin:admin")), "role:value") {
		rank := parsed(s, roles, entry.name, parseRank)
		o.Values[rank] = append(o.Values[rank], entry.value)
	}
	if !slices.Contains(o.Scopes, "openid") {
		o.Scopes = append([]string{"openid"}, o.Scopes...)
	}
	switch issuer, _ := url.Parse(o.Issuer); {
	case o.Issuer == "" && o.ClientID == "" && o.ClientSecret == "":
		return nil
	case o.Issuer == "" || o.ClientID == "" || o.ClientSecret == "":
		s.refuse("SIMSHIELD_OIDC_ISSUER", "needs SIMSHIELD_OIDC_CLIENT_ID and SIMSHIELD_OIDC_CLIENT_SECRET: set all three, or none")
	case issuer.Scheme != "https" && !IsLoopback(issuer.Host):
		s.refuse("SIMSHIELD_OIDC_ISSUER", "must be an https address")
	case h.PublicURL == "" && !IsLoopback(h.Addr):
		s.refuse("SIMSHIELD_OIDC_ISSUER", "needs SIMSHIELD_PUBLIC_URL, the address to which the provider sends staff back")
	}
	return o
}

// roleEntries parts a list at its commas, except those within a directory's name for a group, such as CN=Fraud,OU=Groups.
func roleEntries(list string) (whole []string) {
	for _, part := range entries(list) {
		beforeColon, _, _ := strings.Cut(part, ":")
		if last := len(whole) - 1; last >= 0 && (strings.Contains(beforeColon, "=") || strings.HasSuffix(whole[last], `\`)) {
			whole[last] += "," + part
		} else {
			whole = append(whole, part)
		}
	}
	return whole
}

// lowerRanks gives some ops keys less than the admin's powers that they have otherwise.
func (s *source) lowerRanks(keys []Key) {
	const setting = "SIMSHIELD_OPS_ROLES"
	for _, entry := range s.pairs(setting, s.text(setting, ""), "name:role") {
		rank, named := parsed(s, setting, entry.value, parseRank), false
		for i, key := range keys {
			if key.Ops && key.Name == entry.name {
				keys[i].Rank, named = rank, true
			}
		}
		if !named {
			s.refuse(setting, "names %s, who has no key in SIMSHIELD_OPS_KEYS", entry.name)
		}
	}
}
