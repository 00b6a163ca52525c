package camara

import (
	"context"
	"sync"
	"time"

	"golang.org/x/oauth2"

	"simshield/internal/payment"
)

const (
	// usualTokenLife stands in for a lifetime that the provider leaves out.
	usualTokenLife   = time.Hour
	longestTokenLife = 24 * time.Hour
	// maxFetches bounds the grants that wait for customers in the background.
	maxFetches = 20_000
)

// tokenStore keeps access tokens, and fetches each once however many calls want
// it. Unlike an oauth2.TokenSource, it heeds each caller's deadline and can be
// told that a token was refused.
type tokenStore struct {
	vault *vault
	// open ends when the store is closed, and every fetch with it.
	open  context.Context
	close context.CancelFunc

	mu      sync.Mutex
	fetches map[string]*fetch
	// writing keeps a refusal from wiping out the token that replaces the refused one.
	writing sync.Mutex
}

type keptToken struct {
	// Value is empty for a token that was refused.
	Value string `json:"value"`
	// RenewAt, if set, is when a call should have it replaced, so that a steady flow never waits for one.
	RenewAt time.Time `json:"renewAt,omitzero"`
}

func (t keptToken) due() bool { return !t.RenewAt.IsZero() && time.Now().After(t.RenewAt) }

// onPause is called before a grant waits for the customer. It is told until when, and what a call that cannot wait should report.
type onPause func(until time.Time, why *Failure)

// A grant is a way to get a token.
type grant struct {
	slot   slot
	obtain func(ctx context.Context, pausing onPause) (*oauth2.Token, *Failure)
	// renewable says that getting a token early troubles nobody.
	renewable bool
}

func newTokenStore(v *vault) *tokenStore {
	s := &tokenStore{vault: v, fetches: map[string]*fetch{}}
	s.open, s.close = context.WithCancel(context.Background())
	return s
}

// get gives a grant's kept token, or a new one.
func (s *tokenStore) get(ctx context.Context, g grant) (string, *Failure) {
	if g.slot.key == nil { // the token cannot be stored, so its fetch ends with this call
		ctx, giveUp := context.WithCancel(ctx)
		defer giveUp()
		token, failure := g.obtain(ctx, func(_ time.Time, why *Failure) {
			if why.cause == consentAwaited {
				giveUp()
			}
		})
		if failure != nil {
			return "", failure
		}
		return token.AccessToken, nil
	}
	if token, usable := s.kept(ctx, g.slot); usable {
		if token.due() {
			s.begin(ctx, g)
		}
		return token.Value, nil
	}
	if f := s.begin(ctx, g); f != nil {
		return f.await(ctx)
	}
	return "", &Failure{Reason: payment.Quota}
}

func (s *tokenStore) kept(ctx context.Context, at slot) (token keptToken, usable bool) {
	found := s.vault.get(ctx, at, &token)
	return token, found && token.Value != ""
}

// begin starts a fetch, or joins the one under way. It gives nil when there are too many.
// A fetch outlives its caller: others wait for it too, and the next sale can use its token.
func (s *tokenStore) begin(ctx context.Context, g grant) *fetch {
	s.mu.Lock()
	defer s.mu.Unlock()
	if f := s.fetches[g.slot.name]; f != nil || len(s.fetches) >= maxFetches {
		return f
	}
	f := newFetch()
	s.fetches[g.slot.name] = f
	go func() {
		ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
		defer cancel()
		defer context.AfterFunc(s.open, cancel)()
		token, failure := s.renew(ctx, g, f.pause)
		s.mu.Lock()
		defer s.mu.Unlock()
		delete(s.fetches, g.slot.name)
		f.finish(token, failure)
	}()
	return f
}

func (s *tokenStore) renew(ctx context.Context, g grant, pausing onPause) (string, *Failure) {
	here := g.slot
	here.private = true // Redis has just been asked
	if token, usable := s.kept(ctx, here); usable && !token.due() {
		return token.Value, nil // another fetch has just ended
	}
	token, failure := g.obtain(ctx, pausing)
	if failure != nil {
		return "", failure
	}
	life, kept := usualTokenLife, keptToken{Value: token.AccessToken}
	if !token.Expiry.IsZero() {
		life = min(time.Until(token.Expiry), longestTokenLife)
	}
	if g.renewable {
		kept.RenewAt = time.Now().Add(life * 2 / 3)
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	s.vault.put(ctx, g.slot, kept, life-min(life/10, callTimeout)) // the rest is for the way to the operator
	return kept.Value, nil
}

// drop forgets a refused token, here and in Redis.
func (s *tokenStore) drop(ctx context.Context, at slot, refused string) {
	here := at
	here.private = true
	s.writing.Lock()
	defer s.writing.Unlock()
	if token, usable := s.kept(ctx, here); usable && token.Value == refused {
		s.vault.put(ctx, at, keptToken{}, time.Minute)
	}
}
