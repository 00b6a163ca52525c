package console

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Desk is where staff work: the queue, beside what is happening now.
type Desk struct {
	Queue []Task
	// More means that less urgent tasks wait behind these.
	More       bool
	Feed       []ledger.Masked
	Alerts     []ledger.AlertCase
	OpenAlerts int
}

func (Desk) template() string { return "desk" }

// Task is a payment that waits for a reviewer, or the appeal of a denied one.
type Task struct {
	ledger.Masked
	Appeal *payment.Appeal
	// InDoubt is as of now: a swap may have come since the score.
	InDoubt bool
	TakenBy string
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

const (
	queueLength = 50
	feedLength  = 15
	alertLength = 5
)

func (s *Console) deskPage(c request.Call) (Page, error) {
	queue, more, queueErr := s.queue(c)
	feed, feedErr := s.maskedPayments(c, Query{}, feedLength)
	alerts, alertsErr := s.Ledger.Alerts.List(c, ledger.AlertFilter{Open: new(true)}, alertLength)
	open, openErr := s.Ledger.Alerts.CountOpen(c)
	return Desk{Queue: queue, More: more, Feed: feed, Alerts: alerts, OpenAlerts: open}, errors.Join(queueErr, feedErr, alertsErr, openErr)
}

// queue lists the reviews and appeals that run out of time soonest, and says if more wait behind them.
func (s *Console) queue(c request.Call) (queue []Task, more bool, err error) {
	waiting, reviewsErr := s.Ledger.Payments.ReviewQueue(c, queueLength+1)
	appeals, appealsErr := s.Ledger.Appeals.ListOpen(c, queueLength+1)
	holders, holdersErr := s.Ledger.Claims.Holders(c)
	if err := errors.Join(reviewsErr, appealsErr, holdersErr); err != nil {
		return nil, false, err
	}
	appealOf := map[payment.ID]*payment.Appeal{}
	for _, appeal := range appeals {
		p, err := s.Ledger.Payments.Get(c, appeal.Payment)
		if err != nil {
			return nil, false, err
		}
		waiting, appealOf[appeal.Payment] = append(waiting, p), &appeal
	}
	masked, err := s.Ledger.Payments.Mask(c, waiting)
	if err != nil {
		return nil, false, err
	}
	for _, p := range masked {
		queue = append(queue, Task{Masked: p, Appeal: appealOf[p.Purchase.ID]})
	}
	slices.SortStableFunc(queue, func(a, b Task) int { return a.Due().Compare(b.Due()) })
	queue, more = queue[:min(len(queue), queueLength)], len(queue) > queueLength
	for i := range queue {
		trust, err := s.Ledger.Customers.Trust(c, queue[i].Payment)
		if err != nil {
			return nil, false, err
		}
		queue[i].InDoubt, queue[i].TakenBy = !trust.Phone, holders[queue[i].ID()]
	}
	return queue, more, nil
}

const (
	// eventPause is the least time between two events, however many payments flow.
	eventPause = time.Second
	// eventBeat is the longest time between two events. A notice of change can be lost, and tasks expire without one.
	eventBeat = 10 * time.Second
)

// streamChanges tells a page when to read again, as server-sent events. A stream
// ends within the server's write timeout. The browser then opens another, which
// also checks its session anew.
func (s *Console) streamChanges(c *gin.Context) {
	changed, stop := s.Ledger.Follow("")
	defer stop()
	c.Header("Content-Type", "text/event-stream")
	c.Header("X-Accel-Buffering", "no") // or nginx holds the events back

	over := time.After(request.MaxWait)
	wait := func(limit time.Duration, hint <-chan string) bool {
		select {
		case <-hint:
			return true
		case <-time.After(limit):
			return true
		case <-over:
		case <-s.Draining.Done():
		case <-c.Request.Context().Done():
		}
		return false
	}
	for {
		for len(changed) > 0 { // the next event covers them all
			<-changed
		}
		if _, err := io.WriteString(c.Writer, "retry: 1000\ndata: changed\n\n"); err != nil {
			return
		}
		c.Writer.Flush()
		if !wait(eventPause, nil) || !wait(eventBeat, changed) {
			return
		}
	}
}
