package web

import (
	"time"

	"simshield/internal/payment"
	"simshield/internal/store"
)

// Desk is where staff work: the queue, beside what is happening now.
type Desk struct {
	Queue []Task
	// More means that less urgent tasks wait behind these.
	More   bool
	Feed   []store.Masked
	Alerts []payment.Alert
}

func (Desk) template() string { return "desk" }

// Task is a payment that waits for a reviewer, or the appeal of a denied one.
type Task struct {
	store.Masked
	Appeal *payment.Appeal
	// InDoubt is as of now: a swap may have come since the score.
	InDoubt bool
}

// ID is the id of what is to be decided.
func (t Task) ID() string {
	if t.Appeal != nil {
		return t.Appeal.ID
	}
	return string(t.Purchase.ID)
}

// Due is when it is refused if nobody has decided.
func (t Task) Due() time.Time {
	if t.Appeal != nil {
		return t.Appeal.ExpiresAt
	}
	return t.ExpiresAt
}

// Audit is a page of the audit trail.
type Audit struct {
	Lines []store.AuditLine
	// Older is the time that the next page comes before, or zero on the last.
	Older time.Time
}

func (Audit) template() string { return "audit" }
