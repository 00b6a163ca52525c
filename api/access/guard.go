// Package access decides who may call: keys, signatures, sessions and limits.
package access

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/coreos/go-oidc/v3/oidc"
	"github.com/gin-gonic/gin"

	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Guard admits callers. It is safe for concurrent use.
type Guard struct {
	Config config.Config
	Ledger *ledger.Ledger
	request.Responder

	limits     *limits
	discovered atomic.Pointer[oidc.Provider]
}

// New returns a guard with its own limits.
func New(cfg config.Config, book *ledger.Ledger, responder request.Responder) *Guard {
	return &Guard{Config: cfg, Ledger: book, Responder: responder, limits: newLimits()}
}

// Require admits the callers that a route allows.
func (g *Guard) Require(allowed request.Role) gin.HandlerFunc {
	return func(c *gin.Context) {
		if err := g.Authorize(c, allowed); err != nil {
			g.Fail(c, err)
		}
	}
}

// Authorize notes who is calling, and says why they may not, if so.
func (g *Guard) Authorize(c *gin.Context, allowed request.Role) error {
	if allowed == request.OwnToken {
		return nil
	}
	who, err := g.identify(c)
	request.SetCaller(c, who)
	switch {
	case allowed == request.Anyone:
		return nil
	case err != nil:
		return err
	case RefuseCrossSite(c.Request) != nil:
		return RefuseCrossSite(c.Request)
	case !who.Is(allowed) && who.Is(request.Staff) && allowed.Rank() != "":
		return request.Problemf(http.StatusForbidden, "This needs the role %s, which you do not have.", allowed.Rank())
	case !who.Is(allowed) && allowed.Rank() != "":
		return request.Problemf(http.StatusForbidden, "This route needs an ops key, from SIMSHIELD_OPS_KEYS.")
	case !who.Is(allowed):
		return request.Problemf(http.StatusForbidden, "This route needs a POS key, from SIMSHIELD_API_KEYS.")
	}
	if err := g.limitRate(c, who); err != nil {
		return err
	}
	return g.checkSignature(c, who)
}

// RefuseCrossSite fails when another site's page has made a browser ask for a change.
func RefuseCrossSite(r *http.Request) error {
	if new(http.CrossOriginProtection).Check(r) != nil {
		return request.Problemf(http.StatusForbidden, "A page on another site may not call this API.")
	}
	return nil
}

func (g *Guard) identify(c *gin.Context) (request.Caller, error) {
	if !g.AsksWho() {
		// Only a sandbox on loopback starts without keys. The host is checked so
		// that neither a tunnel nor a rebound DNS name opens it to others.
		if !config.IsLoopback(c.Request.Host) || !config.IsLoopback(c.Request.RemoteAddr) || g.Config.Mode == payment.Live {
			return request.Caller{}, request.Problemf(
				http.StatusUnauthorized, "Without keys, the sandbox answers only as localhost. Set SIMSHIELD_API_KEYS.",
			)
		}
		return request.Caller{Name: "sandbox", Roles: request.Tills | request.RolesOf(config.Admin)}, nil
	}
	secret, given := Bearer(c.Request)
	if !given {
		if who, err := g.sessionHolder(c.Request); err != nil || who.Is(request.Staff) {
			return who, err
		}
		return request.Caller{}, request.Problemf(http.StatusUnauthorized, "Send a key, as the header Authorization: Bearer <secret>.")
	}
	key, err := g.TryKey(c, secret)
	if err != nil {
		return request.Caller{}, err
	}
	return holderOf(key), nil
}

func holderOf(key config.Key) request.Caller {
	if key.Ops {
		return request.Caller{Name: key.Name, Roles: request.RolesOf(cmp.Or(key.Rank, config.Admin))}
	}
	return request.Caller{Name: key.Name, Roles: request.Tills}
}

// Bearer returns a request's bearer token, and whether it has one.
func Bearer(r *http.Request) (string, bool) {
	scheme, secret, _ := strings.Cut(strings.TrimSpace(r.Header.Get("Authorization")), " ")
	return strings.TrimSpace(secret), strings.EqualFold(scheme, "Bearer")
}

func (g *Guard) keyWith(secret string) (found config.Key, known bool) {
	for _, key := range g.Config.Current().HTTP.Keys {
		if SameSecret(secret, key.Secret) {
			found, known = key, true
		}
	}
	return found, known
}

// SameSecret compares two secrets in a time that reveals neither their contents nor their lengths.
func SameSecret(a, b string) bool {
	hashA, hashB := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(hashA[:], hashB[:]) == 1
}
