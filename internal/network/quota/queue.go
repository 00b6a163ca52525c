package quota

import (
	"cmp"
	"slices"
)

type waiter struct {
	Claim
	// turn closes when the call may go.
	turn chan struct{}
}

// queue decides who goes next.
type queue struct {
	// waiting is in order of arrival. Deadlines keep it to about a second's calls.
	waiting []*waiter
	// lastTurn says, for each merchant, at which count of turns it last had one.
	lastTurn map[string]uint64
	turns    uint64
}

func (q *queue) join(claim Claim) *waiter {
	w := &waiter{Claim: claim, turn: make(chan struct{})}
	q.waiting = append(q.waiting, w)
	return w
}

// leave reports false for a waiter that has had its turn.
func (q *queue) leave(w *waiter) bool {
	i := slices.Index(q.waiting, w)
	if i >= 0 {
		q.waiting = slices.Delete(q.waiting, i, i+1)
	}
	return i >= 0
}

func (q *queue) count() (payments, background int) {
	for _, w := range q.waiting {
		if w.Rank == Background {
			background++
		}
	}
	return len(q.waiting) - background, background
}

func (q *queue) admitNext() {
	if len(q.waiting) == 0 {
		return
	}
	if q.lastTurn == nil {
		q.lastTurn = map[string]uint64{}
	}
	next := slices.MinFunc(q.waiting, q.order)
	q.turns++
	q.lastTurn[next.Merchant] = q.turns
	q.leave(next)
	close(next.turn)
}

// order puts the merchant before the rank. The other way round, a flood at one
// merchant would strip every other's payments of their supporting checks.
func (q *queue) order(a, b *waiter) int {
	if a.Rank == Background || b.Rank == Background {
		return cmp.Compare(a.Rank, b.Rank)
	}
	return cmp.Or(cmp.Compare(q.lastTurn[a.Merchant], q.lastTurn[b.Merchant]), cmp.Compare(a.Rank, b.Rank))
}
