// Package replies measures how the built-in reader and a model read labelled replies.
package replies

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"

	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
)

const (
	callsAtOnce = 4
	// patience is how many calls may fail before any has succeeded.
	patience = 8
)

// Verdict is what a reply comes to.
type Verdict string

// The verdicts. All but Unclear settle a reply.
const (
	Yes     Verdict = "yes"
	No      Verdict = "no"
	Human   Verdict = "human"
	Unclear Verdict = "unclear"
)

var verdicts = map[payment.Intent]Verdict{payment.SaysYes: Yes, payment.SaysNo: No, payment.AsksForHelp: Human}

// Read gives the built-in reader's verdict on a reply in a chat of some language.
func Read(language, text string) Verdict {
	return cmp.Or(verdicts[assistant.Read(language, text)], Unclear)
}

// Result is how one reply was read.
type Result struct {
	Reply
	Verdict Verdict
	Took    time.Duration
	// Failure is why the model gave no reading.
	Failure error
}

// ByReader has the built-in reader read each reply.
func ByReader(replies []Reply) Results {
	Read("", "") // the first call compiles the grammar, which is not the reply's time
	results := make(Results, len(replies))
	for i, reply := range replies {
		started := time.Now()
		results[i] = Result{Reply: reply, Verdict: Read(reply.Language, reply.Text), Took: time.Since(started)}
	}
	return results
}

// ByModel has a model read each reply, calling done after each. It gives up on
// a model that fails from the start, and otherwise keeps failures as results.
func ByModel(ctx context.Context, model *assistant.Model, replies []Reply, done func()) (Results, error) {
	var failed, answered atomic.Int64
	results := make(Results, len(replies))
	calls, ctx := errgroup.WithContext(ctx)
	calls.SetLimit(callsAtOnce)
	for i, reply := range replies {
		calls.Go(func() error {
			defer done()
			started := time.Now()
			reading, err := model.Try(ctx, reply.Language, reply.Text)
			results[i] = Result{Reply: reply, Verdict: cmp.Or(verdicts[reading.Intent], Unclear), Took: time.Since(started), Failure: err}
			if err == nil {
				answered.Add(1)
			} else if failed.Add(1) >= patience && answered.Load() == 0 {
				return fmt.Errorf("the model failed its first %d calls: %w; `simshield doctor` says what to mend", patience, err)
			}
			return ctx.Err()
		})
	}
	return results, calls.Wait()
}
