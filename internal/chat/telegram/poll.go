package telegram

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"strconv"
	"sync"
	"time"

	tgbotapi "github.com/go-telegram-bot-api/telegram-bot-api/v5"
)

const (
	longPoll = 25 * time.Second
	// minPause also spaces the calls to a server that does not hold long polls.
	minPause = 100 * time.Millisecond
	maxPause = 5 * time.Second
)

// Poll removes any webhook, then hands updates to h until ctx ends, and returns
// nil. Chats are served concurrently, each in order. An update is confirmed only
// once h has returned nil for it; until then it is retried, and holds back the
// rest of its own chat.
func (c *Client) Poll(ctx context.Context, h Handler) error {
	p := poller{reception: reception{client: c}, handle: h}
	backoff := minPause
	for ctx.Err() == nil {
		started := time.Now()
		idle, err := p.round(ctx)
		if err == nil {
			backoff = minPause
			if idle {
				pause(ctx, minPause-time.Since(started))
			}
			continue
		}
		wait := backoff
		if limited, ok := errors.AsType[*RateLimited](err); ok {
			wait = max(wait, limited.RetryAfter)
		}
		if ctx.Err() == nil {
			c.log.WarnContext(ctx, "Telegram updates are delayed", "error", err, "retry_in", wait)
		}
		pause(ctx, wait)
		backoff = min(2*backoff, maxPause)
	}
	return nil
}

type poller struct {
	reception
	handle Handler
	done   seen
	// pending is kept here because not every server delivers an update twice.
	pending  []Update
	offset   int
	unhooked bool
	// failing makes the next fetch a quick one, so that a recovery shows at once.
	failing bool
}

// round fetches and handles one batch, and reports whether it had nothing to do.
func (p *poller) round(ctx context.Context) (idle bool, err error) {
	confirming := p.offset != 0
	batch, fetchErr := p.fetch(ctx)
	p.observe(fetchErr)
	p.failing = fetchErr != nil && !errors.Is(fetchErr, ErrConflict)
	if fetchErr == nil {
		p.accept(batch)
	}
	idle = len(p.pending) == 0 && (len(batch) > 0 || !confirming)
	handleErr := p.dispatch(ctx)
	return idle, errors.Join(fetchErr, handleErr)
}

// fetch never waits while it sends an offset: ids can restart lower, and a held
// call would hide the new ones. Once all is confirmed it long-polls with none.
func (p *poller) fetch(ctx context.Context) ([]json.RawMessage, error) {
	if !p.unhooked {
		// If this fails and a webhook is set, getUpdates fails too and says so.
		p.unhooked = p.client.call(ctx, "deleteWebhook", nil, nil) == nil
	}
	params := tgbotapi.Params{"allowed_updates": allowedUpdates}
	switch {
	case len(p.pending) > 0:
		params.AddNonZero("offset", slices.MinFunc(p.pending, func(a, b Update) int { return a.ID - b.ID }).ID)
	case p.offset != 0:
		params.AddNonZero("offset", p.offset)
	case !p.failing:
		params["timeout"] = strconv.Itoa(int(longPoll.Seconds()))
	}
	var batch []json.RawMessage
	err := p.client.call(ctx, "getUpdates", params, &batch)
	return batch, err
}

func (p *poller) accept(batch []json.RawMessage) {
	p.offset = 0
	for _, raw := range batch {
		u, ok := parse(raw)
		p.offset = max(p.offset, u.ID+1)
		queued := func(other Update) bool { return other.identity() == u.identity() }
		if ok && !p.done.has(u) && !slices.ContainsFunc(p.pending, queued) {
			p.pending = append(p.pending, u)
		}
	}
}

// dispatch handles what is pending, and returns one of the failures, if any.
func (p *poller) dispatch(ctx context.Context) error {
	chats := map[ChatID][]Update{}
	for _, u := range p.pending {
		chats[u.Chat] = append(chats[u.Chat], u)
	}
	failures := make(chan error, len(chats))
	var wg sync.WaitGroup
	for _, updates := range chats {
		wg.Go(func() {
			if err := p.serve(ctx, updates); err != nil {
				failures <- err
			}
		})
	}
	wg.Wait()
	close(failures)
	p.pending = slices.DeleteFunc(p.pending, p.done.has)
	return <-failures
}

func (p *poller) serve(ctx context.Context, updates []Update) error {
	for _, u := range updates {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := p.handle(ctx, u); err != nil {
			return err
		}
		p.done.add(u)
	}
	return nil
}

func pause(ctx context.Context, span time.Duration) {
	select {
	case <-ctx.Done():
	case <-time.After(span):
	}
}
