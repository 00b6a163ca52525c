package workflows

import (
	"fmt"
	"slices"
	"time"

	"go.temporal.io/sdk/workflow"

	"simshield/activities"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
)

// EndedSignal carries the id of a subscription that the operator has ended.
const EndedSignal = "subscription-ended"

const (
	renewalsPerRun = 50
	// Attempts are billed, so the pause between them doubles while they go wrong.
	firstPause, longestPause = time.Second, 24 * time.Hour
)

// WatchInput is a watch, and what an earlier run of it has left.
type WatchInput struct {
	ID    string                `json:"id"`
	Kind  payment.WatchKind     `json:"kind"`
	Held  []camara.Subscription `json:"held,omitempty"`
	Pause time.Duration         `json:"pause,omitempty"`
}

// Summary is the run's one line in Temporal UI.
func (in WatchInput) Summary() string { return "A " + markdownCode(string(in.Kind)) + " watch" }

// Watch keeps a subscription alive at the operator, renewing it before it
// expires, and removes it when the run is cancelled or the watch is gone.
func Watch(ctx workflow.Context, in WatchInput) error {
	w := &watchRun{WatchInput: in}
	// A call under way is seen through a cancel, or its subscription would be orphaned.
	steady, _ := workflow.NewDisconnectedContext(ctx)
	workflow.Go(ctx, w.listen)

	for range renewalsPerRun {
		wanted, err := w.renew(steady)
		if err != nil {
			return err
		}
		if !wanted || w.rest(ctx, steady) != nil {
			w.release(steady, w.Held)
			return startInLedger(steady, act.RemoveWatch, activities.WatchInput{Watch: w.ID}).Get(steady, nil)
		}
	}
	return workflow.NewContinueAsNewError(ctx, Watch, w.WatchInput)
}

type watchRun struct {
	WatchInput
	failure payment.Reason
	ended   []string
}

func (w *watchRun) listen(ctx workflow.Context) {
	for signals := workflow.GetSignalChannel(ctx, EndedSignal); ; {
		var id string
		signals.Receive(ctx, &id)
		w.ended = append(w.ended, id)
	}
}

// renew subscribes afresh before it drops the old subscriptions, so that no event falls between.
func (w *watchRun) renew(ctx workflow.Context) (wanted bool, err error) {
	var fresh []camara.Subscription
	w.failure, w.ended = "", nil
	for _, kind := range camara.EventsOf(w.Kind) {
		var made activities.Subscribed
		if err := callService(ctx, time.Minute, act.Subscribe, activities.SubscribeInput{Watch: w.ID, Kind: kind}).Get(ctx, &made); err != nil {
			made.Failure = payment.Unavailable
		}
		w.failure = made.Failure
		if made.Unwanted || made.Failure != "" {
			w.release(ctx, fresh)
			if made.Duplicate && len(w.Held) > 0 { // then the old must go first
				w.release(ctx, w.Held)
				w.Held = nil
			}
			w.Pause = max(w.Pause, made.RetryAfter/2) // rest doubles it
			return !made.Unwanted, w.record(ctx)
		}
		fresh = append(fresh, made.Subscription)
	}
	old := w.Held
	w.Held = fresh
	err = w.record(ctx)
	w.release(ctx, old)
	return true, err
}

func (w *watchRun) record(ctx workflow.Context) error {
	details := fmt.Sprintf("**Subscribed** until %s. Cancel this run to remove the watch.", w.coveredUntil().UTC().Format(time.DateTime))
	if w.failure != "" {
		details = fmt.Sprintf("**The subscription failed or was ended:** %s. It will be tried again.", w.failure)
	}
	workflow.SetCurrentDetails(ctx, details)
	return startInLedger(ctx, act.RecordCover, activities.CoverInput{Watch: w.ID, Until: w.coveredUntil(), Failure: w.failure}).Get(ctx, nil)
}

// rest waits until it is time to subscribe again. It fails on a cancel.
func (w *watchRun) rest(ctx, steady workflow.Context) error {
	if left := w.coveredUntil().Sub(workflow.Now(ctx)); w.failure == "" && left > firstPause {
		lost, err := awaitUntil(ctx, workflow.Now(ctx).Add(left*2/3), "Until renewal", w.lostOne)
		if err != nil {
			return err
		}
		if !lost {
			w.Pause = 0
			return ctx.Err()
		}
		w.failure = payment.NoCoverage
		if err := w.record(steady); err != nil {
			return err
		}
	}
	w.Pause = min(max(2*w.Pause, firstPause), longestPause)
	if left := w.coveredUntil().Sub(workflow.Now(ctx)); left > 2*firstPause {
		return workflow.Sleep(ctx, min(w.Pause, left/2)) // the old subscription must not lapse meanwhile
	}
	return workflow.Sleep(ctx, w.Pause)
}

func (w *watchRun) lostOne() bool {
	return slices.ContainsFunc(w.Held, func(s camara.Subscription) bool { return slices.Contains(w.ended, s.ID) })
}

func (w *watchRun) coveredUntil() (until time.Time) {
	for _, s := range w.Held {
		if until.IsZero() || s.ExpiresAt.Before(until) {
			until = s.ExpiresAt
		}
	}
	return until
}

// release gives up after an hour: the subscription then lapses by itself.
func (w *watchRun) release(ctx workflow.Context, subscriptions []camara.Subscription) {
	for _, s := range subscriptions {
		sendBestEffort(ctx, time.Hour, act.Unsubscribe, s)
	}
}
