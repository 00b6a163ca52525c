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

	"github.com/coreos/go-oidc/v3/oidc"
	"golang.org/x/oauth2"

	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/ledger"
)

// longestKeptToken keeps an answer's headers within the 4 KB that proxies commonly allow.
const longestKeptToken = 2500

// provider is asked for at the first sign-in, so that its outage stops no start and no payment.
func (g *Guard) provider(ctx context.Context) (*oidc.Provider, error) {
	if provider := g.discovered.Load(); provider != nil {
		return provider, nil
	}
	provider, err := oidc.NewProvider(ctx, g.Config.HTTP.OIDC.Issuer)
	if err != nil {
		g.Log.ErrorContext(ctx, "The sign-in provider cannot be used; check SIMSHIELD_OIDC_ISSUER", "error", err)
		return nil, request.Problemf(http.StatusServiceUnavailable,
			"The sign-in provider does not answer as SIMSHIELD_OIDC_ISSUER says it should. The log has the cause.")
	}
	g.discovered.Store(provider)
	return provider, nil
}

func (g *Guard) clientOf(provider *oidc.Provider, returnURL string) *oauth2.Config {
	o := g.Config.Current().HTTP.OIDC
	return &oauth2.Config{
		ClientID:     o.ClientID,
		ClientSecret: o.ClientSecret,
		Endpoint:     provider.Endpoint(),
		RedirectURL:  returnURL,
		Scopes:       o.Scopes,
	}
}

// signInSecrets are derived from the sign-in's cookie, so that any process can finish what another began.
type signInSecrets struct{ state, nonce, verifier string }

func (g *Guard) secretsOf(seed string) signInSecrets {
	secret := func(use string) string { return g.Ledger.Hash("sign-in", use, seed) }
	return signInSecrets{state: secret("state"), nonce: secret("nonce"), verifier: secret("verifier 1") + secret("verifier 2")}
}

// BeginSingleSignOn returns where to send a browser to sign in. The page to end at comes back from FinishSingleSignOn.
func (g *Guard) BeginSingleSignOn(c request.Call, returnURL, next string) (string, error) {
	provider, err := g.provider(c)
	if err != nil {
		return "", err
	}
	seed := rand.Text() + "." + url.QueryEscape(next)
	g.setCookie(c, signInCookie, seed)
	t := g.secretsOf(seed)
	options := []oauth2.AuthCodeOption{oidc.Nonce(t.nonce), oauth2.S256ChallengeOption(t.verifier)}
	if _, signedOut := signedOutCookie.read(c.Gin.Request); signedOut {
		// The provider may still hold a session for whoever sat here last.
		options = append(options, oauth2.SetAuthURLParam("prompt", "login"))
	}
	return g.clientOf(provider, returnURL).AuthCodeURL(t.state, options...), nil
}

// FinishSingleSignOn takes a browser back from the provider, and begins its session if the person has a role.
func (g *Guard) FinishSingleSignOn(c request.Call, returnURL string) (next string, _ error) {
	seed, found := signInCookie.read(c.Gin.Request)
	if !found || !SameSecret(c.Gin.Query("state"), g.secretsOf(seed).state) {
		return "", request.Problemf(http.StatusBadRequest,
			"This sign-in began in another browser, or too long ago. Begin again, at the address in SIMSHIELD_PUBLIC_URL.")
	}
	g.removeCookie(c, signInCookie)
	if refusal := c.Gin.Query("error"); refusal != "" {
		return "", request.Problemf(http.StatusForbidden, "The provider did not sign you in: %.80s.", refusal)
	}
	provider, err := g.provider(c)
	if err != nil {
		return "", err
	}
	tokens, person, err := g.redeem(c, provider, returnURL, g.secretsOf(seed))
	if err != nil {
		g.Log.WarnContext(c, "A sign-in failed", "error", err)
		return "", request.Problemf(http.StatusForbidden, "The provider's answer could not be verified. The log has the cause.")
	}
	rank := g.rankOf(person)
	if rank == "" || person.knownAs() == "" {
		person = g.withUserInfo(c, provider, tokens, person)
		rank = cmp.Or(rank, g.rankOf(person))
	}
	if rank == "" {
		return "", g.refuseSignIn(c, person)
	}
	if err := g.beginSession(c, ledger.Session{Name: person.actor(), Role: string(rank)}); err != nil {
		return "", err
	}
	g.keepIdentity(c, idToken(tokens))
	_, escaped, _ := strings.Cut(seed, ".")
	next, _ = url.QueryUnescape(escaped)
	return next, nil
}

// redeem trades the browser's code for tokens, and gives the claims of the ID token once it is verified.
func (g *Guard) redeem(c request.Call, provider *oidc.Provider, returnURL string, t signInSecrets) (*oauth2.Token, claims, error) {
	client := g.clientOf(provider, returnURL)
	tokens, err := client.Exchange(c, c.Gin.Query("code"), oauth2.VerifierOption(t.verifier))
	if refusal, refused := errors.AsType[*oauth2.RetrieveError](err); refused { // its text may repeat what was sent
		err = fmt.Errorf("status %d %.40s; check SIMSHIELD_OIDC_CLIENT_SECRET", refusal.Response.StatusCode, refusal.ErrorCode)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("redeem the code: %w", err)
	}
	identity, err := provider.Verifier(&oidc.Config{ClientID: client.ClientID}).Verify(c, idToken(tokens))
	if err != nil {
		return nil, nil, fmt.Errorf("verify the ID token: %w", err)
	}
	if !SameSecret(identity.Nonce, t.nonce) {
		return nil, nil, errors.New("the ID token belongs to another sign-in")
	}
	var person claims
	err = identity.Claims(&person)
	return tokens, person, err
}

func idToken(tokens *oauth2.Token) string {
	raw, _ := tokens.Extra("id_token").(string)
	return raw
}

func (g *Guard) rankOf(person claims) config.Rank {
	return g.Config.HTTP.OIDC.RankOf(person.roleValues(g.Config.HTTP.OIDC.Claim))
}

// withUserInfo adds the claims that some providers keep out of the ID token. If that request fails, only the token's claims are used.
func (g *Guard) withUserInfo(ctx context.Context, provider *oidc.Provider, tokens *oauth2.Token, person claims) claims {
	if provider.UserInfoEndpoint() == "" {
		return person
	}
	var more claims
	info, err := provider.UserInfo(ctx, oauth2.StaticTokenSource(tokens))
	if err == nil {
		err = info.Claims(&more)
	}
	if err == nil && info.Subject != person.text("sub") {
		err = errors.New("it is about someone else")
	}
	if err != nil {
		cause, _, _ := strings.Cut(err.Error(), ": ") // the rest may quote the provider's answer
		g.Log.WarnContext(ctx, "The sign-in provider's UserInfo was not read", "error", cause)
		return person
	}
	return person.updatedBy(more)
}

// refuseSignIn logs only the claims' names, since their values are personal.
func (g *Guard) refuseSignIn(ctx context.Context, person claims) error {
	why := person.whyNoRole(g.Config.HTTP.OIDC.Claim)
	g.Log.WarnContext(ctx, "A sign-in was refused", "reason", why, "claims", strings.Join(person.names(), " "))
	if err := g.Ledger.Audit.Add(ctx, ledger.AuditEntry{Actor: person.actor(), Action: "staff.refused"}); err != nil {
		return fmt.Errorf("audit a refused sign-in: %w", err)
	}
	return request.Problemf(http.StatusForbidden, "%s has no role in SimShield. %s", person.actor(), why)
}

// keepIdentity leaves in the browser what leaveProvider needs.
func (g *Guard) keepIdentity(c request.Call, token string) {
	if len(token) > longestKeptToken {
		token = ""
	}
	g.setCookie(c, identityCookie, token)
	g.removeCookie(c, signedOutCookie)
}

// leaveProvider has the provider ask the browser's next user who they are. It returns the provider's sign-out
// page, if the session began there and it has one. It names no page to return to, as that would need registering.
func (g *Guard) leaveProvider(c request.Call) string {
	g.setCookie(c, signedOutCookie, "1")
	token, beganThere := identityCookie.read(c.Gin.Request)
	if !beganThere {
		return ""
	}
	g.removeCookie(c, identityCookie)
	provider, err := g.provider(c)
	if err != nil {
		return ""
	}
	var offers struct {
		SignOut string `json:"end_session_endpoint"`
	}
	_ = provider.Claims(&offers) // a malformed entry offers nothing
	page, err := url.Parse(offers.SignOut)
	if err != nil || page.Host == "" {
		return ""
	}
	query := page.Query()
	query.Set("client_id", g.Config.HTTP.OIDC.ClientID)
	if token != "" {
		query.Set("id_token_hint", token)
	}
	page.RawQuery = query.Encode()
	return page.String()
}
