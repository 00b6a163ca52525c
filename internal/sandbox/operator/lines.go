package operator

import (
	"cmp"
	"time"

	"simshield/internal/payment"
)

// unchangedFor is the age of a clean SIM or handset: beyond any swap window.
const unchangedFor = 400 * 24 * time.Hour

// subscriber is what the operator believes about a number at one moment.
type subscriber struct {
	traits
	simChangedAt, handsetChangedAt, recycledAt time.Time
	whereabouts                                whereabouts
	// provider, once the number has been ported, is the only dialect that knows it.
	provider string
	consents map[payment.Check]consent
}

// setTraits fixes the dates of changes, so that they stay the same from call to call.
func (s *subscriber) setTraits(t traits) {
	now := time.Now().Truncate(time.Second)
	s.traits = t
	s.recycledAt = now.Add(-t.recycledAge)
	s.simChangedAt = now.Add(-cmp.Or(t.simAge, unchangedFor))
	s.handsetChangedAt = now.Add(-cmp.Or(t.handsetAge, unchangedFor))
}

// line is all that is remembered about a number.
type line struct {
	subscriber
	calls map[payment.Check]int
	// placed, when not nil, closes at the number's next verification.
	placed chan struct{}
}

// lines remembers numbers in bounded memory. Those that a control has changed
// are kept apart, so that a load test does not wash them away.
type lines struct {
	seen, changed generations[payment.Phone, line]
}

// find gives nil for a number that is not remembered.
func (l *lines) find(phone payment.Phone) *line {
	if found := l.changed.find(phone); found != nil {
		return found
	}
	return l.seen.find(phone)
}

func (l *lines) get(phone payment.Phone) *line {
	found := l.find(phone)
	if found == nil {
		found = &line{calls: map[payment.Check]int{}}
		found.setTraits(traitsOf(phone))
		l.seen.put(phone, found)
	}
	return found
}

func (s *Simulator) subscriberOf(phone payment.Phone) subscriber {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.lines.get(phone).subscriber
}

func (l *lines) getToChange(phone payment.Phone) *line {
	found := l.get(phone)
	l.changed.put(phone, found)
	return found
}
