package access

import (
	"crypto/sha256"
	"net/http"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/maypok86/otter/v2"
	"golang.org/x/time/rate"

	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/workflows/authorize"
)

const (
	// maxOpenRequests bounds the memory that held answers and slow callers can take.
	maxOpenRequests = 10_000
	// maxHeld bounds one key's long polls, so that they cannot use up the server. Further ones are answered at once.
	maxHeld = 2_500
	// An address may send this many wrong keys at once, and then one in each guessPause.
	guessBurst = 20
	guessPause = 6 * time.Second
)

// limits keeps one caller from harming the rest. Each API process counts for itself.
type limits struct {
	open    chan struct{}
	byName  sync.Map // of *rate.Limiter
	guesses *otter.Cache[string, *rate.Limiter]
	// tried holds hashes of the secrets that each address has already had accepted or refused.
	tried *otter.Cache[attempt, bool]
	held  sync.Map // of *atomic.Int64, by name
}

type attempt struct {
	address string
	secret  [sha256.Size]byte
}

func newLimits() *limits {
	return &limits{
		open:    make(chan struct{}, maxOpenRequests),
		guesses: otter.Must(&otter.Options[string, *rate.Limiter]{MaximumSize: 100_000}),
		tried:   otter.Must(&otter.Options[attempt, bool]{MaximumSize: 100_000}),
	}
}

// LimitOpenRequests turns a request away while too many are open.
func (g *Guard) LimitOpenRequests(c *gin.Context) {
	select {
	case g.limits.open <- struct{}{}:
		defer func() { <-g.limits.open }()
		c.Next()
	default:
		g.Fail(c, authorize.ErrOverloaded)
	}
}

func (g *Guard) limitRate(c *gin.Context, who request.Caller) error {
	perSecond := g.Config.HTTP.KeyRate
	if perSecond == 0 || !slices.ContainsFunc(g.Config.Current().HTTP.Keys, func(key config.Key) bool { return key.Name == who.Name }) {
		return nil
	}
	entry, _ := g.limits.byName.LoadOrStore(who.Name, rate.NewLimiter(rate.Limit(perSecond), perSecond))
	if limiter, _ := entry.(*rate.Limiter); !limiter.Allow() {
		c.Header("Retry-After", "1")
		return request.Problemf(http.StatusTooManyRequests, "This key may make %d requests a second (SIMSHIELD_KEY_RATE).", perSecond)
	}
	return nil
}

// Hold reports whether a caller may have one more answer held. Call release either way.
func (g *Guard) Hold(who request.Caller) (allowed bool, release func()) {
	entry, _ := g.limits.held.LoadOrStore(who.Name, new(atomic.Int64))
	count, _ := entry.(*atomic.Int64)
	return count.Add(1) <= maxHeld, func() { count.Add(-1) }
}

// TryKey looks a secret up, unless its address has been guessing. Such an
// address learns nothing even from a right guess. A secret that it has tried
// before is no guess, so one misconfigured till shuts out nobody beside it.
func (g *Guard) TryKey(c *gin.Context, secret string) (config.Key, error) {
	key, known := g.keyWith(secret)
	this := attempt{c.ClientIP(), sha256.Sum256([]byte(secret))}
	switch {
	case !g.limits.mayLearn(this, known):
		return config.Key{}, tooManyWrongKeys(c)
	case known:
		return key, nil
	case !g.limits.bucket("repeats from " + this.address).Allow():
		return config.Key{}, tooManyWrongKeys(c)
	default:
		return config.Key{}, request.Problemf(http.StatusUnauthorized, "The key is not known. Send only the secret, without its name.")
	}
}

// mayLearn reports whether an address may be told if a secret is right.
// A wrong secret counts as one guess, however many requests carry it at once.
func (l *limits) mayLearn(this attempt, known bool) bool {
	_, allowed := l.tried.ComputeIfAbsent(this, func() (tried, refuse bool) {
		guesses := l.bucket(this.address)
		return true, guesses.Tokens() < 1 || (!known && !guesses.Allow())
	})
	return allowed
}

func (l *limits) bucket(name string) *rate.Limiter {
	bucket, _ := l.guesses.SetIfAbsent(name, rate.NewLimiter(rate.Every(guessPause), guessBurst))
	return bucket
}

func tooManyWrongKeys(c *gin.Context) error {
	c.Header("Retry-After", strconv.Itoa(int(guessPause.Seconds())))
	return request.Problemf(http.StatusTooManyRequests, "Too many wrong keys have come from this address. Check the key, wait, and try again.")
}
