package api

import (
	"errors"
	"io"
	"slices"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/internal/payment"
	"simshield/internal/web"
)

const (
	queueLength = 50
	feedLength  = 15
	alertLength = 5
)

func (s *Server) deskPage(c call) (web.Page, error) {
	queue, more, queueErr := s.queue(c)
	feed, feedErr := s.maskedPayments(c, web.Query{}, feedLength)
	alerts, alertsErr := s.Ledger.Alerts(c, alertLength)
	return web.Desk{Queue: queue, More: more, Feed: feed, Alerts: alerts}, errors.Join(queueErr, feedErr, alertsErr)
}

// queue lists the reviews and appeals that run out of time soonest, and says if more wait behind them.
func (s *Server) queue(c call) (queue []web.Task, more bool, err error) {
	waiting, reviewsErr := s.Ledger.ReviewQueue(c, queueLength+1)
	appeals, appealsErr := s.Ledger.OpenAppeals(c, queueLength+1)
	if err := errors.Join(reviewsErr, appealsErr); err != nil {
		return nil, false, err
	}
	appealOf := map[payment.ID]*payment.Appeal{}
	for _, appeal := range appeals {
		p, err := s.Ledger.Payment(c, appeal.Payment)
		if err != nil {
			return nil, false, err
		}
		waiting, appealOf[appeal.Payment] = append(waiting, p), &appeal
	}
	masked, err := s.Ledger.Mask(c, waiting)
	if err != nil {
		return nil, false, err
	}
	for _, p := range masked {
		inDoubt, err := s.Ledger.InDoubt(c, p.Payment)
		if err != nil {
			return nil, false, err
		}
		queue = append(queue, web.Task{Masked: p, Appeal: appealOf[p.Purchase.ID], InDoubt: inDoubt})
	}
	slices.SortStableFunc(queue, func(a, b web.Task) int { return a.Due().Compare(b.Due()) })
	return queue[:min(len(queue), queueLength)], len(queue) > queueLength, nil
}

const (
	// eventPause is the least time between two events, however many payments flow.
	eventPause = time.Second
	// eventBeat is the most: a hint can be lost, and a queue also changes by running out of time.
	eventBeat = 10 * time.Second
)

// streamChanges tells a page when to read again, as server-sent events. A stream
// ends within the server's write timeout. The browser then opens another, which
// also checks its session anew.
func (s *Server) streamChanges(c *gin.Context) {
	changed, stop := s.Ledger.Follow("")
	defer stop()
	c.Header("Content-Type", "text/event-stream")
	c.Header("X-Accel-Buffering", "no") // or nginx holds the events back

	over := time.After(MaxWait)
	wait := func(limit time.Duration, hint <-chan string) bool {
		select {
		case <-hint:
			return true
		case <-time.After(limit):
			return true
		case <-over:
		case <-s.Draining:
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
