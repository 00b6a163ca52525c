package access

import (
	"net/http"
	"net/url"
	"strings"
	"time"

	"simshield/api/request"
	"simshield/internal/host/config"
)

// cookie is one kind of cookie. No script can read any of them.
type cookie struct {
	name     string
	site     http.SameSite
	lifetime time.Duration
}

var (
	// sessionCookie lasts one shift.
	sessionCookie = cookie{"simshield_session", http.SameSiteStrictMode, 8 * time.Hour}
	// signInCookie ties a sign-in at the provider to the browser that began it.
	signInCookie = cookie{"simshield_sign_in", http.SameSiteLaxMode, 10 * time.Minute}
	// identityCookie marks a session that began at the provider, and holds the ID token with which to end it there.
	identityCookie = cookie{"simshield_identity", http.SameSiteStrictMode, sessionCookie.lifetime}
	// signedOutCookie marks a browser whose next user must prove who they are.
	signedOutCookie = cookie{"simshield_signed_out", http.SameSiteLaxMode, 365 * 24 * time.Hour}
)

func (k cookie) read(r *http.Request) (value string, found bool) {
	sent, err := r.Cookie(k.name)
	if err != nil {
		return "", false
	}
	return sent.Value, true
}

func (g *Guard) setCookie(c request.Call, k cookie, value string) {
	// Behind a proxy that ends TLS, only the form's origin or the public address says what the browser used.
	public, _ := url.Parse(g.Config.HTTP.PublicURL)
	http.SetCookie(c.Gin.Writer, &http.Cookie{
		Name: k.name, Value: value, Path: g.Config.HTTP.BasePath + "/",
		MaxAge: int(k.lifetime.Seconds()), HttpOnly: true, SameSite: k.site,
		Secure: c.Gin.Request.TLS != nil || strings.HasPrefix(c.Gin.GetHeader("Origin"), "https:") ||
			(public.Scheme == "https" && !config.IsLoopback(c.Gin.Request.Host) && c.Gin.GetHeader("Origin") == ""),
	})
}

func (g *Guard) removeCookie(c request.Call, k cookie) {
	k.lifetime = -time.Second
	g.setCookie(c, k, "")
}
