package access

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"simshield/api/request"
	"simshield/internal/ledger"
)

const (
	// tripCookie ties a trip to the provider to the browser that began it.
	tripCookie   = "simshield_sign_in"
	tripLifetime = 10 * time.Minute
)

// provider is asked for at the first sign-in, so that its outage stops no start and no payment.
func (g *Guard) provider(ctx context.Context, returnURL string) (*oidc.Provider, *oauth2.Config, error) {
	settings, provider := g.Config.HTTP.OIDC, g.discovered.Load()
	if provider == nil {
		var err error
		if provider, err = oidc.NewProvider(ctx, settings.Issuer); err != nil {
			g.Log.ErrorContext(ctx, "The sign-in provider cannot be used; check SIMSHIELD_OIDC_ISSUER", "error", err)
			return nil, nil, request.Problemf(http.StatusServiceUnavailable, "The sign-in provider does not answer as SIMSHIELD_OIDC_ISSUER says it should. The log has the cause.")
		}
		g.discovered.Store(provider)
	}
	return provider, &oauth2.Config{
		ClientID: settings.ClientID, ClientSecret: settings.ClientSecret, Endpoint: provider.Endpoint(), RedirectURL: returnURL, Scopes: settings.Scopes,
	}, nil
}

// trip's secrets are derived from its cookie, so that any process can finish what another began.
type trip struct{ state, nonce, verifier string }

func (g *Guard) tripOf(cookie string) trip {
	secret := func(use string) string { return g.Ledger.Hash("sign-in", use, cookie) }
	return trip{state: secret("state"), nonce: secret("nonce"), verifier: secret("verifier 1") + secret("verifier 2")}
}

// BeginTrip returns where to send a browser to sign in. The page to end at comes back from EndTrip.
func (g *Guard) BeginTrip(c request.Call, returnURL, next string) (string, error) {
	_, client, err := g.provider(c, returnURL)
	if err != nil {
		return "", err
	}
	cookie := rand.Text() + "." + url.QueryEscape(next)
	g.setCookie(c, tripCookie, cookie, http.SameSiteLaxMode, tripLifetime)
	t := g.tripOf(cookie)
	return client.AuthCodeURL(t.state, oidc.Nonce(t.nonce), oauth2.S256ChallengeOption(t.verifier)), nil
}

// EndTrip takes a browser back from the provider, and begins its session if the person has a role.
func (g *Guard) EndTrip(c request.Call, returnURL string) (next string, _ error) {
	cookie, err := c.Gin.Request.Cookie(tripCookie)
	if err != nil || !SameSecret(c.Gin.Query("state"), g.tripOf(cookie.Value).state) {
		return "", request.Problemf(http.StatusBadRequest, "This sign-in began in another browser, or too long ago. Begin again, at the address in SIMSHIELD_PUBLIC_URL.")
	}
	g.setCookie(c, tripCookie, "", http.SameSiteLaxMode, -time.Second)
	if refusal := c.Gin.Query("error"); refusal != "" {
		return "", request.Problemf(http.StatusForbidden, "The provider did not sign you in: %.80s.", refusal)
	}
	claims, err := g.redeem(c, returnURL, g.tripOf(cookie.Value))
	if err != nil {
		return "", err
	}
	name, rank := nameIn(claims), g.Config.HTTP.OIDC.RankOf(valuesAt(claims, g.Config.HTTP.OIDC.Claim))
	if rank == "" {
		return "", cmp.Or[error](g.Ledger.Audit(c, ledger.AuditEntry{Actor: name, Action: "staff.refused"}),
			request.Problemf(http.StatusForbidden, "%s has no role in SimShield. Ask for one, in the provider's claim %q.", name, g.Config.HTTP.OIDC.Claim))
	}
	_, escaped, _ := strings.Cut(cookie.Value, ".")
	next, _ = url.QueryUnescape(escaped)
	return next, g.beginSession(c, ledger.Session{Name: name, Role: string(rank)})
}

// redeem gives the claims of a verified ID token.
func (g *Guard) redeem(c request.Call, returnURL string, t trip) (claims map[string]any, _ error) {
	provider, client, err := g.provider(c, returnURL)
	if err != nil {
		return nil, err
	}
	tokens, err := client.Exchange(c, c.Gin.Query("code"), oauth2.VerifierOption(t.verifier))
	if refusal, refused := errors.AsType[*oauth2.RetrieveError](err); refused { // its text may repeat what was sent
		err = fmt.Errorf("status %d %.40s; check SIMSHIELD_OIDC_CLIENT_SECRET", refusal.Response.StatusCode, refusal.ErrorCode)
	}
	var identity *oidc.IDToken
	if err == nil {
		raw, _ := tokens.Extra("id_token").(string)
		identity, err = provider.Verifier(&oidc.Config{ClientID: client.ClientID}).Verify(c, raw)
	}
	if err == nil && !SameSecret(identity.Nonce, t.nonce) {
		err = errors.New("the token belongs to another sign-in")
	}
	if err != nil {
		g.Log.WarnContext(c, "A sign-in failed", "error", err)
		return nil, request.Problemf(http.StatusForbidden, "The provider's answer could not be verified. The log has the cause.")
	}
	err = identity.Claims(&claims)
	return claims, err
}

// nameIn is what the audit trail calls a person. An address that the provider has not verified could be anyone's.
func nameIn(claims map[string]any) string {
	for _, claim := range []string{"email", "preferred_username", "sub"} {
		if name, _ := claims[claim].(string); name != "" && (claim != "email" || claims["email_verified"] != false) {
			return fmt.Sprintf("%.200s", strings.Join(strings.FieldsFunc(name, func(r rune) bool { return r <= ' ' }), " "))
		}
	}
	return "unnamed"
}

// valuesAt reads a claim that holds a text or a list of them. A claim's own name may have dots, as a URL does.
func valuesAt(claims map[string]any, path string) (values []string) {
	switch claim := claims[path].(type) {
	case string:
		return []string{claim}
	case []any:
		for _, value := range claim {
			values = append(values, fmt.Sprint(value))
		}
		return values
	}
	outer, rest, _ := strings.Cut(path, ".")
	if inner, nested := claims[outer].(map[string]any); nested {
		return valuesAt(inner, rest)
	}
	return nil
}
