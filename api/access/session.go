package access

import (
	"net/http"
	"strconv"
	"strings"
	"time"

	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/payment"
)

const (
	sessionCookie = "simshield_session"
	// sessionLifetime is one shift.
	sessionLifetime = 8 * time.Hour
)

// HasKeys is false only in a sandbox that asks nobody to sign in.
func (g *Guard) HasKeys() bool { return len(g.Config.HTTP.Keys) > 0 }

// sessionToken is an expiry and a keyed hash that ties it to a key. Any process
// that shares the ledger can check it, and none can once the key is removed.
func (g *Guard) sessionToken(key config.Key, expires int64) string {
	until := strconv.FormatInt(expires, 10)
	return until + "." + g.Ledger.Hash("session", key.Name, key.Secret, until)
}

// sessionHolder is whoever a request's cookie was given to. In the sandbox
// they are also a merchant, so that one sign-in works the demonstration till.
func (g *Guard) sessionHolder(r *http.Request) (who request.Caller, signedIn bool) {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return request.Caller{}, false
	}
	until, _, _ := strings.Cut(cookie.Value, ".")
	expires, err := strconv.ParseInt(until, 10, 64)
	if err != nil || time.Now().Unix() >= expires {
		return request.Caller{}, false
	}
	for _, key := range g.Config.HTTP.Keys {
		if key.Ops && SameSecret(cookie.Value, g.sessionToken(key, expires)) {
			if who = holderOf(key); g.Config.Mode == payment.Sandbox {
				who.Roles |= request.Tills
			}
			return who, true
		}
	}
	return request.Caller{}, false
}

// setSession sets the cookie, or removes it if the lifetime is negative.
func (g *Guard) setSession(c request.Call, token string, lifetime time.Duration) {
	http.SetCookie(c.Gin.Writer, &http.Cookie{
		Name: sessionCookie, Value: token, Path: "/", MaxAge: int(lifetime.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteStrictMode,
		// Behind a proxy that ends TLS, only the form's origin says what the browser used.
		Secure: c.Gin.Request.TLS != nil || strings.HasPrefix(c.Gin.GetHeader("Origin"), "https:"),
	})
}

// BeginSession signs in the holder of an ops key.
func (g *Guard) BeginSession(c request.Call, key config.Key) {
	g.setSession(c, g.sessionToken(key, c.Arrived.Add(sessionLifetime).Unix()), sessionLifetime)
}

// EndSession signs the caller out.
func (g *Guard) EndSession(c request.Call) { g.setSession(c, "", -time.Second) }
