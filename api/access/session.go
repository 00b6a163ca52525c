package access

import (
	"context"
	"errors"
	"net/http"
	"net/url"

	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// AsksWho is false only in a sandbox that asks nobody to sign in.
func (g *Guard) AsksWho() bool { return len(g.Config.HTTP.Keys) > 0 || g.Config.HTTP.OIDC != nil }

func (g *Guard) keyHash(key config.Key) string {
	return g.Ledger.Hash("session key", key.Name, key.Secret)
}

// sessionHolder is whoever a request's cookie was given to, or nobody. In the sandbox
// an admin is also a merchant, so that one sign-in works the demonstration till.
func (g *Guard) sessionHolder(r *http.Request) (who request.Caller, _ error) {
	token, found := sessionCookie.read(r)
	if !found {
		return who, nil
	}
	ctx, cancel := context.WithTimeout(r.Context(), request.Timeout)
	defer cancel()
	session, err := g.Ledger.Sessions.Get(ctx, token)
	switch {
	case errors.Is(err, ledger.ErrNotFound):
		return who, nil
	case err != nil:
		return who, err
	case session.KeyHash == "" && g.Config.HTTP.OIDC != nil:
		who = request.Caller{Name: session.Name, Roles: request.RolesOf(config.Rank(session.Role))}
	}
	for _, key := range g.Config.Current().HTTP.Keys {
		if key.Ops && session.KeyHash == g.keyHash(key) {
			who = holderOf(key)
		}
	}
	if g.Config.Mode == payment.Sandbox && who.Is(request.Admins) {
		who.Roles |= request.Tills
	}
	return who, nil
}

// SignInWithKey begins the session of an ops key's holder.
func (g *Guard) SignInWithKey(c request.Call, key config.Key) error {
	return g.beginSession(c, ledger.Session{Name: key.Name, KeyHash: g.keyHash(key)})
}

func (g *Guard) beginSession(c request.Call, session ledger.Session) error {
	session.Until = c.Arrived.Add(sessionCookie.lifetime)
	token, err := g.Ledger.Sessions.Begin(c, session)
	if err == nil {
		g.setCookie(c, sessionCookie, token)
	}
	return err
}

// SignOut ends the caller's session on the server, so that a copy of the cookie no longer works.
// It returns the page at which the browser can end its session with the provider too, if there is one.
func (g *Guard) SignOut(c request.Call) (providerPage string, _ error) {
	for _, sent := range c.Gin.Request.CookiesNamed(sessionCookie.name) {
		if err := g.Ledger.Sessions.End(c, sent.Value); err != nil {
			return "", err
		}
	}
	g.removeCookie(c, sessionCookie)
	request.SetCaller(c.Gin, request.Caller{})
	if g.Config.HTTP.OIDC == nil {
		return "", nil
	}
	return g.leaveProvider(c), nil
}

// SignInPath is the page at which staff sign in.
const SignInPath = "/ops/sign-in"

// SignInURL leads through that page, and back to the one that was asked for.
func (g *Guard) SignInURL(r *http.Request) string {
	page := g.Config.HTTP.BasePath + SignInPath
	if r.Method != http.MethodGet {
		return page
	}
	return page + "?" + url.Values{"next": {r.URL.RequestURI()}}.Encode()
}
