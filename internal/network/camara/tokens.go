package camara

import (
	"context"
	"time"

	"github.com/maypok86/otter/v2"
	"golang.org/x/oauth2"
	"golang.org/x/sync/singleflight"
)

const (
	maxTokens = 20_000
	// longestTokenLife also stands in for a lifetime that the provider leaves out.
	longestTokenLife = time.Hour
	tokenTimeout     = 10 * time.Second
)

// tokenStore keeps access tokens, and replaces each before it expires, so that
// a steady flow of payments never waits for one. Unlike an oauth2.TokenSource,
// it heeds each caller's deadline and can be told that a token was refused.
type tokenStore struct {
	kept     *otter.Cache[string, keptToken]
	fetching singleflight.Group
}

type keptToken struct {
	value     string
	life      time.Duration
	refreshAt time.Time
}

type tokenSource func(context.Context) (*oauth2.Token, *Failure)

func newTokenStore() *tokenStore {
	return &tokenStore{kept: otter.Must(&otter.Options[string, keptToken]{
		MaximumSize:      maxTokens,
		ExpiryCalculator: otter.ExpiryWritingFunc(func(e otter.Entry[string, keptToken]) time.Duration { return e.Value.life }),
	})}
}

// get gives the token kept under a name, or a new one. The empty name keeps nothing.
func (s *tokenStore) get(ctx context.Context, name string, source tokenSource) (string, *Failure) {
	if name == "" {
		token, failure := fetchToken(ctx, source)
		return token.value, failure
	}
	if token, ok := s.kept.GetIfPresent(name); ok {
		if time.Now().After(token.refreshAt) {
			s.refresh(ctx, name, source)
		}
		return token.value, nil
	}
	select {
	case result := <-s.refresh(ctx, name, source):
		got := result.Val.(fetched)
		return got.value, got.failure
	case <-ctx.Done():
		return "", transportFailure(ctx, ctx.Err())
	}
}

type fetched struct {
	value   string
	failure *Failure
}

// refresh outlives the caller that set it off, since others wait for it too.
func (s *tokenStore) refresh(ctx context.Context, name string, source tokenSource) <-chan singleflight.Result {
	return s.fetching.DoChan(name, func() (any, error) {
		if token, ok := s.kept.GetIfPresent(name); ok && time.Now().Before(token.refreshAt) {
			return fetched{value: token.value}, nil // another refresh has just ended
		}
		token, failure := fetchToken(context.WithoutCancel(ctx), source)
		if failure == nil && token.life > 0 {
			s.kept.Set(name, token)
		}
		return fetched{token.value, failure}, nil
	})
}

func fetchToken(ctx context.Context, source tokenSource) (keptToken, *Failure) {
	ctx, cancel := context.WithTimeout(ctx, tokenTimeout)
	defer cancel()
	token, failure := source(ctx)
	if failure != nil {
		return keptToken{}, failure
	}
	life := longestTokenLife
	if !token.Expiry.IsZero() {
		life = min(life, time.Until(token.Expiry))
	}
	// The last tenth is left for the way to the operator.
	return keptToken{value: token.AccessToken, life: life * 9 / 10, refreshAt: time.Now().Add(life * 2 / 3)}, nil
}

// drop forgets a refused token. Calls in flight are refused together, and must
// not throw away its replacement.
func (s *tokenStore) drop(name, refused string) {
	s.kept.ComputeIfPresent(name, func(token keptToken) (keptToken, otter.ComputeOp) {
		if token.value == refused {
			return token, otter.InvalidateOp
		}
		return token, otter.CancelOp
	})
}
