package telegram

import (
	"context"
	"errors"
	"time"
)

// Job is one of the two things that a bot must be able to do. Either can fail while the other works.
type Job string

// The jobs.
const (
	Sending   Job = "send"
	Receiving Job = "receive"
)

// rivalMemory is how long a conflict outweighs the successes after it. Rivals
// take turns, so each of them often succeeds while half the updates go astray.
const rivalMemory = time.Minute

// observe leaves out a call that the program itself gave up.
func (c *Client) observe(job Job, err error) {
	if c.Observe != nil && !errors.Is(err, context.Canceled) {
		c.Observe(job, err)
	}
}

// reception observes the attempts of one loop to receive updates.
type reception struct {
	client     *Client
	rivalUntil time.Time
}

func (r *reception) observe(err error) {
	if errors.Is(err, ErrConflict) {
		r.rivalUntil = time.Now().Add(rivalMemory)
	}
	if err != nil || time.Now().After(r.rivalUntil) {
		r.client.observe(Receiving, err)
	}
}
