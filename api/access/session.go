package access

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"

	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

const (
	sessionCookie = "simshield_session"
	// sessionLifetime is one shift.
	sessionLifetime = 8 * time.Hour
)

// AsksWho is false only in a sandbox that asks nobody to sign in.
func (g *Guard) AsksWho() bool { return len(g.Config.HTTP.Keys) > 0 || g.Config.HTTP.OIDC != nil }

func (g *Guard) keyHash(key config.Key) string {
	return g.Ledger.Hash("session key", key.Name, key.Secret)
}

// sessionHolder is whoever a request's cookie was given to, or nobody. In the sandbox
// an admin is also a merchant, so that one sign-in works the demonstration till.
func (g *Guard) sessionHolder(r *http.Request) (who request.Caller, _ error) {
	cookies := r.CookiesNamed(sessionCookie)
	if len(cookies) == 0 {
		return who, nil
	}
	ctx, cancel := context.WithTimeout(r.Context(), request.Timeout)
	defer cancel()
	session, err := g.Ledger.Session(ctx, cookies[0].Value)
	switch {
	case errors.Is(err, ledger.ErrNotFound):
		return who, nil
	case err != nil:
		return who, err
	case session.KeyHash == "" && g.Config.HTTP.OIDC != nil:
		who = request.Caller{Name: session.Name, Roles: request.RolesOf(config.Rank(session.Role))}
	}
	for _, key := range g.Config.HTTP.Keys {
		if key.Ops && session.KeyHash == g.keyHash(key) {
			who = holderOf(key)
		}
	}
	if g.Config.Mode == payment.Sandbox && who.Is(request.Admins) {
		who.Roles |= request.Tills
	}
	return who, nil
}

// setCookie sets a cookie that no script can read, or removes it if the lifetime is negative.
func (g *Guard) setCookie(c request.Call, name, value string, site http.SameSite, lifetime time.Duration) {
	// Behind a proxy that ends TLS, only the form's origin or the public address says what the browser used.
	public, _ := url.Parse(g.Config.HTTP.PublicURL)
	http.SetCookie(c.Gin.Writer, &http.Cookie{
		Name: name, Value: value, Path: "/", MaxAge: int(lifetime.Seconds()), HttpOnly: true, SameSite: site,
		Secure: c.Gin.Request.TLS != nil || strings.HasPrefix(c.Gin.GetHeader("Origin"), "https:") ||
			(public.Scheme == "https" && !config.IsLoopback(c.Gin.Request.Host) && c.Gin.GetHeader("Origin") == ""),
	})
}

// SignInWithKey begins the session of an ops key's holder.
func (g *Guard) SignInWithKey(c request.Call, key config.Key) error {
	return g.beginSession(c, ledger.Session{Name: key.Name, KeyHash: g.keyHash(key)})
}

func (g *Guard) beginSession(c request.Call, session ledger.Session) error {
	session.Until = c.Arrived.Add(sessionLifetime)
	token, err := g.Ledger.BeginSession(c, session)
	if err == nil {
		g.setCookie(c, sessionCookie, token, http.SameSiteStrictMode, sessionLifetime)
	}
	return err
}

// SignOut ends the caller's session on the server, so that a copy of the cookie is worth nothing.
func (g *Guard) SignOut(c request.Call) error {
	for _, cookie := range c.Gin.Request.CookiesNamed(sessionCookie) {
		if err := g.Ledger.EndSession(c, cookie.Value); err != nil {
			return err
		}
	}
	g.setCookie(c, sessionCookie, "", http.SameSiteStrictMode, -time.Second)
	return nil
}

// SignInPath is the page at which staff sign in.
const SignInPath = "/ops/sign-in"

// SignInURL leads through that page, and back to the one that was asked for.
func SignInURL(r *http.Request) string {
	if r.Method != http.MethodGet {
		return SignInPath
	}
	return SignInPath + "?" + url.Values{"next": {r.URL.RequestURI()}}.Encode()
}
