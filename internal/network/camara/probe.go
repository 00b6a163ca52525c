package camara

import (
	"context"
	"slices"
	"sync"
	"time"

	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// Trial is one API, tried with one credential.
type Trial struct {
	API       payment.Check
	Diagnosis Diagnosis
	// Status is 0 when no response came.
	Status int
	// Took is how long a call that works took, without signing in.
	Took time.Duration
}

const trialTimeout = 7 * time.Second

// Probe makes one real call to each API that a payment can ask, about a number.
// It gives a list of trials for each of the provider's credentials in turn, so
// that a spare key is proved before it is needed.
func (p Provider) Probe(ctx context.Context, phone payment.Phone) ([][]Trial, error) {
	tokens := newTokenStore(newVault(nil))
	defer tokens.close()
	o := newOperator(p, Config{Observer: unobserved{}}, tokens)
	defer o.close()
	if err := o.validate(); err != nil {
		return nil, err
	}
	q := Question{Phone: phone, MaxAge: time.Hour, KYC: payment.KYC{"name": "TEST", "idDocument": "TEST"}, Key: new(seal.NewKey())}
	var all [][]Trial
	for _, auth := range o.auth().each() {
		o.credentials.Store(&auth)
		all = append(all, o.tryAll(ctx, q))
	}
	return all, nil
}

// tryAll asks as a payment does: the checks at once, and each date after its check.
func (o *operator) tryAll(ctx context.Context, q Question) []Trial {
	trials := make([][]Trial, len(risk.AllChecks()))
	var running sync.WaitGroup
	for i, check := range risk.AllChecks() {
		running.Go(func() {
			q := q
			date, _ := check.Date()
			for _, q.Check = range []payment.Check{check, date} {
				if asked, request, possible := o.callFor(q); possible {
					trials[i] = append(trials[i], o.try(ctx, asked, request))
				}
			}
		})
	}
	running.Wait()
	return slices.Concat(trials...)
}

func (o *operator) try(ctx context.Context, q query, c call) Trial {
	ctx, cancel := context.WithTimeout(ctx, trialTimeout)
	defer cancel()
	req, failure := o.request(ctx, c)
	if failure != nil {
		return Trial{API: q.Check, Diagnosis: diagnoseSignIn(failure), Status: failure.Status}
	}
	if o.quota.Wait(ctx, c.claim) != nil {
		return Trial{API: q.Check, Diagnosis: Throttled}
	}
	began := time.Now()
	got, failure := send(o.http, req)
	if failure != nil {
		return Trial{API: q.Check, Diagnosis: Unreachable, Status: failure.Status}
	}
	switch answer, failure := o.signals[q.Check].answer(ctx, q, got); {
	case failure != nil && got.succeeded() && failure.Reason != payment.Malformed:
		return Trial{API: q.Check, Diagnosis: diagnoseInsight(failure), Status: got.status}
	case failure != nil:
		return Trial{API: q.Check, Diagnosis: got.diagnose(), Status: got.status}
	case answer.Unknown != "":
		return Trial{API: q.Check, Diagnosis: Withheld, Status: got.status}
	default:
		return Trial{API: q.Check, Diagnosis: Works, Status: got.status, Took: time.Since(began)}
	}
}
