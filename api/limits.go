package api

import (
	"crypto/sha256"
	"net/http"
	"strconv"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/maypok86/otter/v2"
	"golang.org/x/time/rate"

	"simshield/internal/config"
	"simshield/internal/payment"
	"simshield/internal/shed"
)

const (
	// maxOpenRequests bounds the memory that held answers and slow callers can take.
	maxOpenRequests = 10_000
	// maxHeld keeps one key's long polls from taking all of that. Past it, they are answered at once.
	maxHeld = 2_500
	// An address may send this many wrong keys at once, and then one in each guessPause.
	guessBurst = 20
	guessPause = 6 * time.Second
)

// limits keeps one caller from harming the rest. Each API process counts for itself.
type limits struct {
	open     chan struct{}
	deciding *shed.Limiter
	byName   map[string]*rate.Limiter
	guesses  *otter.Cache[string, *rate.Limiter]
	// tried holds the secrets, hashed, whose fate each address has already learnt.
	tried *otter.Cache[attempt, bool]
	held  sync.Map // of *atomic.Int64, by name
}

type attempt struct {
	address string
	secret  [sha256.Size]byte
}

func newLimits(cfg config.Config) *limits {
	l := &limits{
		open:     make(chan struct{}, maxOpenRequests),
		deciding: shed.New(cfg.Payments.Deadline/4, cfg.HTTP.MaxDeciding),
		byName:   map[string]*rate.Limiter{},
		guesses:  otter.Must(&otter.Options[string, *rate.Limiter]{MaximumSize: 100_000}),
		tried:    otter.Must(&otter.Options[attempt, bool]{MaximumSize: 100_000}),
	}
	for _, key := range cfg.HTTP.Keys {
		if perSecond := cfg.HTTP.KeyRate; perSecond > 0 {
			l.byName[key.Name] = rate.NewLimiter(rate.Limit(perSecond), perSecond)
		}
	}
	return l
}

func (s *Server) limitOpenRequests(c *gin.Context) {
	select {
	case s.limits.open <- struct{}{}:
		defer func() { <-s.limits.open }()
		c.Next()
	default:
		s.fail(c, overloaded())
	}
}

func overloaded() error {
	return problemf(http.StatusServiceUnavailable, "SimShield is taking all that it can answer in time. Send the same request again.")
}

// admit lets one more decision start, unless it would only make the others
// late. Call done with the operator's answers, whose time is not ours.
func (s *Server) admit(c call) (done func(...payment.Answer), err error) {
	if !s.limits.deciding.Admit() {
		return nil, overloaded()
	}
	return func(answers ...payment.Answer) {
		s.limits.deciding.Done(time.Now(), time.Since(c.arrived)-operatorTime(answers))
	}, nil
}

// operatorTime is how long the slowest check took. A swap's date is asked after its check.
func operatorTime(answers []payment.Answer) time.Duration {
	var slowest int64
	for _, answer := range answers {
		date, _ := answer.Check.Date()
		followUp, _ := payment.Evidence{Answers: answers}.Answer(date)
		slowest = max(slowest, answer.Trace.Millis*int64(max(answer.Trace.Attempts, 1))+followUp.Trace.Millis)
	}
	return time.Duration(slowest) * time.Millisecond
}

func (s *Server) limitRate(c *gin.Context, who caller) error {
	if limiter := s.limits.byName[who.name]; limiter != nil && !limiter.Allow() {
		c.Header("Retry-After", "1")
		return problemf(http.StatusTooManyRequests, "This key may make %d requests a second (SIMSHIELD_KEY_RATE).", s.Config.HTTP.KeyRate)
	}
	return nil
}

// hold reports whether a caller may have one more answer held. Call release either way.
func (l *limits) hold(who caller) (allowed bool, release func()) {
	entry, _ := l.held.LoadOrStore(who.name, new(atomic.Int64))
	count, _ := entry.(*atomic.Int64)
	return count.Add(1) <= maxHeld, func() { count.Add(-1) }
}

// tryKey looks a secret up, unless its address has been guessing. Such an
// address learns nothing even from a right guess. A secret that it has tried
// before is no guess, so one misconfigured till shuts out nobody beside it.
func (s *Server) tryKey(c *gin.Context, secret string) (config.Key, error) {
	key, known := s.keyWith(secret)
	this := attempt{c.ClientIP(), sha256.Sum256([]byte(secret))}
	if _, again := s.limits.tried.GetIfPresent(this); !again {
		if guesses := s.limits.bucket(this.address); guesses.Tokens() < 1 || (!known && !guesses.Allow()) {
			return config.Key{}, tooManyWrongKeys(c)
		}
		s.limits.tried.Set(this, true)
	}
	switch {
	case known:
		return key, nil
	case !s.limits.bucket("repeats from " + this.address).Allow():
		return config.Key{}, tooManyWrongKeys(c)
	default:
		return config.Key{}, problemf(http.StatusUnauthorized, "The key is not known. Send only the secret, without its name.")
	}
}

func (l *limits) bucket(name string) *rate.Limiter {
	bucket, _ := l.guesses.SetIfAbsent(name, rate.NewLimiter(rate.Every(guessPause), guessBurst))
	return bucket
}

func tooManyWrongKeys(c *gin.Context) error {
	c.Header("Retry-After", strconv.Itoa(int(guessPause.Seconds())))
	return problemf(http.StatusTooManyRequests, "Too many wrong keys have come from this address. Check the key, wait, and try again.")
}
