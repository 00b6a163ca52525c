package api

import (
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"

	"github.com/gin-gonic/gin"

	"simshield/internal/config"
	"simshield/internal/payment"
)

// access is a set of roles.
type access int

const (
	tills access = 1 << iota
	staff
	// anyone needs no key. It is a role of its own, so that a route given no rule admits nobody.
	anyone
	// ownToken leaves the check to the handler, whose caller holds no key of ours.
	ownToken
)

// caller is whoever a request's key names.
type caller struct {
	name  string
	roles access
}

func (c caller) is(role access) bool { return c.roles&role != 0 }

// sees reports whether the caller may know that a merchant's record exists.
func (c caller) sees(merchant string) bool {
	return c.is(staff) || (c.is(tills) && c.name == merchant)
}

const callerKey = "caller"

func callerOf(c *gin.Context) caller {
	who, _ := c.Value(callerKey).(caller)
	return who
}

// guard admits the callers that a route allows.
func (s *Server) guard(allowed access) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := s.authorize(c, allowed); err != nil {
			s.fail(c, err)
		}
	}
}

// authorize notes who is calling, and says why they may not, if so.
func (s *Server) authorize(c *gin.Context, allowed access) error {
	if allowed == ownToken {
		return nil
	}
	who, err := s.identify(c)
	c.Set(callerKey, who)
	switch {
	case allowed == anyone:
		return nil
	case err != nil:
		return err
	case isCrossSite(c.Request):
		return crossSite()
	case !who.is(allowed) && allowed == staff:
		return problemf(http.StatusForbidden, "This route needs an ops key, from SIMSHIELD_OPS_KEYS.")
	case !who.is(allowed):
		return problemf(http.StatusForbidden, "This route needs a POS key, from SIMSHIELD_API_KEYS.")
	}
	if err := s.limitRate(c, who); err != nil {
		return err
	}
	return s.checkSignature(c, who)
}

// isCrossSite reports whether another site's page has made a browser ask for a change.
func isCrossSite(r *http.Request) bool { return new(http.CrossOriginProtection).Check(r) != nil }

func crossSite() error {
	return problemf(http.StatusForbidden, "A page on another site may not call this API.")
}

func (s *Server) identify(c *gin.Context) (caller, error) {
	if len(s.Config.HTTP.Keys) == 0 {
		// Only a sandbox on loopback starts without keys. The host is checked so
		// that neither a tunnel nor a rebound DNS name opens it to others.
		if !config.IsLoopback(c.Request.Host) || !config.IsLoopback(c.Request.RemoteAddr) || s.Config.Mode == payment.Live {
			return caller{}, problemf(http.StatusUnauthorized, "Without keys, the sandbox answers only as localhost. Set SIMSHIELD_API_KEYS.")
		}
		return caller{name: "sandbox", roles: tills | staff}, nil
	}
	secret, given := bearer(c.Request)
	if !given {
		if who, signedIn := s.sessionHolder(c.Request); signedIn {
			return who, nil
		}
		return caller{}, problemf(http.StatusUnauthorized, "Send a key, as the header Authorization: Bearer <secret>.")
	}
	key, err := s.tryKey(c, secret)
	if err != nil {
		return caller{}, err
	}
	return holderOf(key), nil
}

func holderOf(key config.Key) caller {
	if key.Ops {
		return caller{name: key.Name, roles: staff}
	}
	return caller{name: key.Name, roles: tills}
}

func bearer(r *http.Request) (string, bool) {
	scheme, secret, _ := strings.Cut(strings.TrimSpace(r.Header.Get("Authorization")), " ")
	return strings.TrimSpace(secret), strings.EqualFold(scheme, "Bearer")
}

func (s *Server) keyWith(secret string) (found config.Key, known bool) {
	for _, key := range s.Config.HTTP.Keys {
		if sameSecret(secret, key.Secret) {
			found, known = key, true
		}
	}
	return found, known
}

// sameSecret takes as long whatever the two hold, their lengths included.
func sameSecret(a, b string) bool {
	hashA, hashB := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(hashA[:], hashB[:]) == 1
}
