package api

import (
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"simshield/internal/config"
	"simshield/internal/store"
	"simshield/internal/web"
)

const (
	signInPath    = "/ops/sign-in"
	sessionCookie = "simshield_session"
	// sessionLifetime is one shift.
	sessionLifetime = 8 * time.Hour
)

func (s *Server) hasKeys() bool { return len(s.Config.HTTP.Keys) > 0 }

// sessionToken is an expiry and a keyed hash that ties it to a key. Any process
// that shares the ledger can check it, and none can once the key is removed.
func (s *Server) sessionToken(key config.Key, expires int64) string {
	until := strconv.FormatInt(expires, 10)
	return until + "." + s.Ledger.Hash("session", key.Name, key.Secret, until)
}

// sessionHolder is whoever a request's cookie was given to. In the sandbox
// they are also a merchant, so that one sign-in works the demonstration till.
func (s *Server) sessionHolder(r *http.Request) (who caller, signedIn bool) {
	cookie, err := r.Cookie(sessionCookie)
	if err != nil {
		return caller{}, false
	}
	until, _, _ := strings.Cut(cookie.Value, ".")
	expires, err := strconv.ParseInt(until, 10, 64)
	if err != nil || time.Now().Unix() >= expires {
		return caller{}, false
	}
	for _, key := range s.Config.HTTP.Keys {
		if key.Ops && sameSecret(cookie.Value, s.sessionToken(key, expires)) {
			if who = holderOf(key); s.hasTill() {
				who.roles |= tills
			}
			return who, true
		}
	}
	return caller{}, false
}

// setSession sets the cookie, or removes it if the lifetime is negative.
func (s *Server) setSession(c call, token string, lifetime time.Duration) {
	http.SetCookie(c.gin.Writer, &http.Cookie{
		Name: sessionCookie, Value: token, Path: "/", MaxAge: int(lifetime.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteStrictMode,
		// Behind a proxy that ends TLS, only the form's origin says what the browser used.
		Secure: c.gin.Request.TLS != nil || strings.HasPrefix(c.gin.GetHeader("Origin"), "https:"),
	})
}

func (s *Server) signInPage(c call) (web.Page, error) {
	next := ownPage(c.gin.Query("next"))
	if c.caller.is(staff) {
		return c.redirect(next)
	}
	return web.SignIn{Next: next}, nil
}

func (s *Server) signIn(c call) (web.Page, error) {
	next := ownPage(c.gin.PostForm("next"))
	key, err := s.tryKey(c.gin, strings.TrimSpace(c.gin.PostForm("key")))
	if err == nil && !key.Ops {
		err = problemf(http.StatusForbidden, "That is a POS key. These pages need an ops key, from SIMSHIELD_OPS_KEYS.")
	}
	if err == nil {
		err = s.Ledger.Audit(c, store.AuditEntry{Actor: key.Name, Action: "staff.signed_in"})
	}
	if err != nil {
		return web.SignIn{Next: next, Error: s.refuse(c, err)}, nil
	}
	s.setSession(c, s.sessionToken(key, c.arrived.Add(sessionLifetime).Unix()), sessionLifetime)
	return c.redirect(next)
}

func (s *Server) signOut(c call) (web.Page, error) {
	s.setSession(c, "", -time.Second)
	if c.caller.is(staff) {
		if err := s.Ledger.Audit(c, store.AuditEntry{Actor: c.caller.name, Action: "staff.signed_out"}); err != nil {
			return nil, err
		}
	}
	return c.redirect(signInPath)
}

// signInURL leads through the sign-in form and back to the page that was asked for.
func signInURL(r *http.Request) string {
	if r.Method != http.MethodGet {
		return signInPath
	}
	return signInPath + "?" + url.Values{"next": {r.URL.RequestURI()}}.Encode()
}

var ownPages = regexp.MustCompile(`^/(payment|ops(/\w+)*)(\?[\w%&=+.~-]*)?$`)

// ownPage keeps a crafted link from sending someone who signs in to another site.
func ownPage(target string) string {
	if ownPages.MatchString(target) {
		return target
	}
	return "/ops"
}
