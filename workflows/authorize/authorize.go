// Package authorize is the one way in for a payment. It admits it, and answers at once if no call is needed.
// Otherwise it starts its workflow, and waits for the first answer. It knows nothing of HTTP. A door
// verifies its sender, fills in a Request, calls Authorize and encodes the result.
package authorize

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"time"

	"github.com/maypok86/otter/v2"

	"simshield/internal/host/config"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/catalogue"
	"simshield/workflows"
	"simshield/workflows/dispatch"
)

// lateRunTime is how long past the deadline a run is still counted as under way.
const lateRunTime = 10 * time.Second

// Authorizer is safe for concurrent use.
type Authorizer struct {
	settings  config.Payments
	ledger    *ledger.Ledger
	policies  *catalogue.Catalogue
	workflows *dispatch.Dispatcher
	overload  *overload
	backlog   *backlog
	// turnedAway holds the requests that were lately refused for needing a call.
	turnedAway *otter.Cache[requestName, struct{}]
}

// New returns the authorizer of one process.
func New(cfg config.Config, book *ledger.Ledger, policies *catalogue.Catalogue, runs *dispatch.Dispatcher) *Authorizer {
	return &Authorizer{
		settings: cfg.Payments, ledger: book, policies: policies, workflows: runs,
		overload:   newOverload(cfg.Payments.Deadline/4, cfg.HTTP.MaxDeciding),
		backlog:    &backlog{events: book.Events, most: cfg.Payments.MaxBacklog},
		turnedAway: newTurnedAway(),
	}
}

// Request is a payment as a door has read it.
type Request struct {
	ledger.Admission
	// Policy, if set, takes the place of the live policy for this one payment.
	Policy *risk.Policy
	// Deadline, if set, takes the place of SIMSHIELD_DEADLINE. It counts from the purchase's arrival.
	Deadline time.Duration
}

// Authorize gives a payment its first answer, or gives a resend the payment as it stands now.
// It returns when the context ends, but a run that has started goes on.
// Its refusals are ErrOverloaded, and those of the ledger's Admit.
func (a *Authorizer) Authorize(ctx context.Context, request Request) (payment.Payment, error) {
	request.ExpiresAt = request.Purchase.ArrivedAt.Add(a.settings.ClarifyTimeout)
	request.Purchase.Monitored = request.Purchase.Monitored || a.settings.Monitors(request.Purchase.Caller)
	policies, err := a.policies.InForce(ctx)
	if err != nil {
		return payment.Payment{}, fmt.Errorf("read the policy in force: %w", err)
	}
	if request.Policy != nil {
		policies.Live = *request.Policy
	}
	place := &reservation{authorizer: a, arrived: request.Purchase.ArrivedAt}
	p, err := a.admit(ctx, request.Admission, policies, place)
	if err != nil || p.Status != payment.Checking {
		place.release()
		return p, err
	}
	options := a.Options()
	options.Deadline = cmp.Or(request.Deadline, options.Deadline)
	return a.awaitRun(ctx, workflows.PaymentInput{Purchase: p.Purchase, Policies: policies.Abridge(), Options: options}, place)
}

// admit enters a payment. One that needs no call is scored in the same transaction, and takes no
// place among the runs under way. A payment that comes back unscored holds its place.
func (a *Authorizer) admit(ctx context.Context, in ledger.Admission, policies risk.Policies, place *reservation) (payment.Payment, error) {
	if err := a.refuseEarly(in, place); err != nil {
		return payment.Payment{}, err
	}
	if policies.Live.MaySpareCalls(in.Purchase) && a.backlog.hasRoom(ctx) {
		policies, err := a.policies.Listed(ctx, policies)
		if err != nil {
			return payment.Payment{}, fmt.Errorf("read the policy's lists: %w", err)
		}
		in.Decide = func(c ledger.Change) error {
			risk.DecideAlone(policies, c.Record, c.Payment, c.Now)
			if c.Payment.Open() {
				return a.takeOrRemember(in, place)
			}
			a.backlog.add()
			return nil
		}
	} else if err := place.take(); err != nil {
		return payment.Payment{}, err
	}
	p, err := a.ledger.Payments.Admit(ctx, in)
	if err == nil && p.Status == payment.Checking {
		err = place.take() // a resend has not taken one yet
	}
	if err != nil {
		return payment.Payment{}, fmt.Errorf("admit the payment: %w", err)
	}
	return p, nil
}

// awaitRun returns when the context ends. A run that is too late for its caller
// is still work for the machine, so it keeps its place until it answers.
func (a *Authorizer) awaitRun(ctx context.Context, in workflows.PaymentInput, place *reservation) (payment.Payment, error) {
	type result struct {
		payment.Payment
		err error
	}
	decided := make(chan result, 1)
	go func() {
		var r result
		defer func() {
			if cause := recover(); cause != nil {
				r.err = fmt.Errorf("panic while deciding a payment: %v\n%s", cause, debug.Stack())
			}
			place.release(r.Evidence.Answers...)
			decided <- r
		}()
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), in.Options.Deadline+lateRunTime)
		defer cancel()
		r.Payment, r.err = a.run(ctx, in)
	}()
	select {
	case r := <-decided:
		return r.Payment, r.err
	case <-ctx.Done():
		return payment.Payment{}, fmt.Errorf("wait for the first answer: %w", ctx.Err())
	}
}

// run takes the workflow as far as the score. It reads the result from the ledger,
// because a repeated update would return the first answer, and not the current one.
func (a *Authorizer) run(ctx context.Context, in workflows.PaymentInput) (payment.Payment, error) {
	id := in.Purchase.ID
	if startErr := a.workflows.StartPayment(ctx, in); startErr != nil {
		// The run may have started, and answered, all the same.
		p, err := a.ledger.Payments.Get(ctx, id)
		if err != nil || p.Status == payment.Checking {
			return p, startErr
		}
		return p, nil
	}
	return ledger.Await(ctx, a.ledger, string(id), nil, func() (payment.Payment, bool, error) {
		p, err := a.ledger.Payments.Get(ctx, id)
		return p, p.Status != payment.Checking, err
	})
}

// Options are the settings that a run keeps from its start.
func (a *Authorizer) Options() workflows.Options {
	s := a.settings
	return workflows.Options{Deadline: s.Deadline, ClarifyTimeout: s.ClarifyTimeout, ReviewTimeout: s.ReviewTimeout, Queued: s.Queued}
}
