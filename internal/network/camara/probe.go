package camara

import (
	"context"
	"net/http"
	"strings"
	"time"

	"simshield/internal/payment"
)

// Diagnosis is what a trial call shows about a provider's settings.
type Diagnosis string

// The diagnoses.
const (
	// Works includes an operator that takes the call but cannot answer for the number.
	Works            Diagnosis = "works"
	Unreachable      Diagnosis = "unreachable"
	WrongHost        Diagnosis = "wrong_host" // the gateway's host header
	WrongPath        Diagnosis = "wrong_path"
	WrongTokenURL    Diagnosis = "wrong_token_url"
	WrongCredentials Diagnosis = "wrong_credentials"
	NotSubscribed    Diagnosis = "not_subscribed"
	// Forbidden is the operator's own refusal: of the API, or only of the number.
	Forbidden  Diagnosis = "forbidden"
	QuotaSpent Diagnosis = "quota_spent"
	Throttled  Diagnosis = "throttled"
	Failing    Diagnosis = "failing"
)

// Trial is one API, tried with one credential.
type Trial struct {
	API       payment.Check
	Diagnosis Diagnosis
	// Status is 0 when no response came.
	Status int
}

const trialTimeout = 5 * time.Second

// Probe makes one real call to each API that a payment can ask, about a number.
// It gives a list of trials for each of the provider's credentials in turn, so
// that a spare key is proved before it is needed.
func (p Provider) Probe(ctx context.Context, phone payment.Phone) ([][]Trial, error) {
	if err := p.validate(); err != nil {
		return nil, err
	}
	defer p.http.CloseIdleConnections()
	var all [][]Trial
	o := newOperator(p, Config{}, unobserved{})
	for _, o.auth = range p.auth.each() {
		var trials []Trial
		for _, check := range payment.Checks() {
			if p.Paths[check] == "" {
				continue
			}
			trial := o.try(ctx, Question{Check: check, Phone: phone, MaxAge: 24 * time.Hour, KYC: payment.KYC{"name": "TEST"}})
			trials = append(trials, trial)
			if d := trial.Diagnosis; len(trials) == 1 && (d == Unreachable || d == WrongTokenURL) {
				break // the rest would only wait as long, to say the same
			}
		}
		all = append(all, trials)
	}
	return all, nil
}

func (o *operator) try(ctx context.Context, q Question) Trial {
	ctx, cancel := context.WithTimeout(ctx, trialTimeout)
	defer cancel()
	signal := signals()[q.Check]
	call, _ := o.callFor(signal, q)
	req, failure := o.request(ctx, call)
	if failure != nil {
		return Trial{q.Check, diagnoseSignIn(failure), failure.Status}
	}
	if o.quota.Wait(ctx, call.claim) != nil {
		return Trial{API: q.Check, Diagnosis: Throttled}
	}
	got, failure := o.send(req)
	if failure != nil {
		return Trial{q.Check, Unreachable, failure.Status}
	}
	if _, failure := signal.answer(ctx, q, got); failure == nil {
		return Trial{q.Check, Works, got.status}
	}
	return Trial{q.Check, got.diagnose(), got.status}
}

func diagnoseSignIn(failure *Failure) Diagnosis {
	switch {
	case failure.Reason == payment.Refused:
		return WrongCredentials
	case failure.Reason == payment.Unsupported:
		return NotSubscribed
	case failure.Reason == payment.Quota:
		return Throttled
	case failure.Status == http.StatusBadRequest:
		return Forbidden
	case failure.Status >= http.StatusInternalServerError:
		return Failing
	default:
		return WrongTokenURL
	}
}

// diagnose reads a reply that is no answer. The gateway has no codes, so its words must do.
func (r reply) diagnose() Diagnosis {
	problem := r.problem()
	gatewaySays := func(words string) bool {
		return problem.fromGateway() && strings.Contains(strings.ToLower(problem.Message), words)
	}
	switch status := r.status; {
	case status == http.StatusTooManyRequests && problem.quotaSpent():
		return QuotaSpent
	case status == http.StatusTooManyRequests:
		return Throttled
	case status == http.StatusNotImplemented, gatewaySays("subscribed"):
		return NotSubscribed
	case status >= http.StatusInternalServerError, status == http.StatusRequestTimeout:
		return Failing
	case gatewaySays("host"), gatewaySays("api doesn't exist"), gatewaySays("api does not exist"):
		return WrongHost
	case r.refusesCredential():
		return WrongCredentials
	case status == http.StatusForbidden:
		return Forbidden
	case status < http.StatusBadRequest, status == http.StatusMethodNotAllowed, problem.fromGateway(),
		problem.is("NOT_FOUND"), string(problem.Detail) == `"Not Found"`:
		return WrongPath
	default:
		return Works
	}
}
