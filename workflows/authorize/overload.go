package authorize

import (
	"errors"
	"sync"
	"time"

	"simshield/internal/payment"
)

const (
	// The limit starts high enough for a rush, and never falls so far that the machine idles.
	startLimit, leastLimit = 100, 8
	// shrinkEvery keeps one slow moment, which many requests report, from counting many times.
	shrinkEvery = 100 * time.Millisecond
)

// overload turns work away before a queue makes all of it late.
// It bounds how much is under way at once. The bound finds its own level:
// it grows while work is quick, and shrinks when work has had to queue. No
// fixed number could suit both a slow operator and a slow machine.
type overload struct {
	tolerance time.Duration
	most      float64

	mu       sync.Mutex
	limit    float64
	underWay int
	shrunkAt time.Time
}

// newOverload returns a limiter that keeps queueing under a tolerance, and never admits more than most at once.
func newOverload(tolerance time.Duration, most int) *overload {
	return &overload{tolerance: tolerance, most: float64(most), limit: min(startLimit, float64(most))}
}

// Admit reports whether one more may start. If so, call Done when it ends.
func (l *overload) Admit() bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if float64(l.underWay) >= l.limit {
		return false
	}
	l.underWay++
	return true
}

// Done reports how much of an admitted request's time was our own, and not an outside service's.
func (l *overload) Done(now time.Time, own time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	switch {
	case own <= l.tolerance:
		if 2*float64(l.underWay) >= l.limit || l.limit < startLimit { // else nothing shows that it could take more
			l.limit = min(l.limit+0.25, l.most)
		}
	case now.Sub(l.shrunkAt) >= shrinkEvery:
		l.limit, l.shrunkAt = min(max(0.9*l.limit, leastLimit), l.most), now
	}
	l.underWay--
}

// ErrOverloaded means that nothing was stored, as the answer would have come too late.
var ErrOverloaded = errors.New("too many decisions are under way")

// Reserve lets one more decision start, unless it would only make the others
// late. Call done with the operator's answers, whose time is not ours.
func (a *Authorizer) Reserve(arrived time.Time) (done func(...payment.Answer), err error) {
	if !a.overload.Admit() {
		return nil, ErrOverloaded
	}
	return func(answers ...payment.Answer) {
		a.overload.Done(time.Now(), time.Since(arrived)-operatorTime(answers))
	}, nil
}

// operatorTime is how long the slowest check of each round took. A swap's date is asked after its check.
func operatorTime(answers []payment.Answer) (total time.Duration) {
	slowest := map[int]int64{}
	for _, answer := range answers {
		date, _ := answer.Check.Date()
		followUp, _ := payment.Evidence{Answers: answers}.Answer(date)
		slowest[answer.Trace.Round] = max(
			slowest[answer.Trace.Round], answer.Trace.Millis*int64(max(answer.Trace.Attempts, 1))+followUp.Trace.Millis,
		)
	}
	for _, millis := range slowest {
		total += time.Duration(millis) * time.Millisecond
	}
	return total
}

// reservation is one payment's place among the runs under way. It is taken only if the payment turns out to need a run.
type reservation struct {
	authorizer *Authorizer
	arrived    time.Time
	done       func(...payment.Answer)
}

func (r *reservation) take() (err error) {
	if r.done == nil {
		r.done, err = r.authorizer.Reserve(r.arrived)
	}
	return err
}

func (r *reservation) release(answers ...payment.Answer) {
	if r.done != nil {
		r.done(answers...)
	}
}
