package operator

import (
	"cmp"
	"time"

	"simshield/internal/payment"
)

const (
	// generationSize is how many other numbers a line is sure to outlast.
	generationSize = 10_000
	// unchangedFor is the age of a clean SIM or handset: beyond any swap window.
	unchangedFor = 400 * 24 * time.Hour
)

// subscriber is what the operator believes about a number at one moment.
type subscriber struct {
	traits
	simChangedAt, handsetChangedAt time.Time
	whereabouts                    whereabouts
}

// adopt fixes the swap dates, so that they stay the same from call to call.
func (s *subscriber) adopt(t traits) {
	now := time.Now().Truncate(time.Second)
	s.traits = t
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
	seen, changed generations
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
		found.adopt(traitsOf(phone))
		l.seen.put(phone, found)
	}
	return found
}

func (l *lines) getToChange(phone payment.Phone) *line {
	found := l.get(phone)
	l.changed.put(phone, found)
	return found
}

// generations forgets the least recently used numbers, a generation at a time.
type generations struct {
	young, old map[payment.Phone]*line
}

func (g *generations) find(phone payment.Phone) *line {
	found := g.young[phone]
	if found == nil {
		if found = g.old[phone]; found != nil {
			g.put(phone, found)
		}
	}
	return found
}

func (g *generations) put(phone payment.Phone, l *line) {
	if g.young == nil || len(g.young) >= generationSize {
		g.old, g.young = g.young, map[payment.Phone]*line{}
	}
	g.young[phone] = l
}
