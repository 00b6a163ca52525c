package hooks

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"
	"sync/atomic"
	"time"

	"simshield/api/health"
	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/workflows/authorize"
)

const (
	// standInTime is kept from the deadline, to record a stand-in answer before it is given.
	standInTime = 100 * time.Millisecond
	// readTime is kept before that, so that a score that is just in time can still be read.
	readTime = 30 * time.Millisecond
	// maxRequests bounds one authorisation's increments. Any more are declined.
	maxRequests = 100
	// standInHeader gives the cause of a stand-in answer. A decision has no such header.
	standInHeader = "SimShield-Stand-In"
)

// authorise answers a request within the deadline, with a decision of ours or the stand-in.
func (h hook) authorise(c request.Call, a authorisation, body []byte) error {
	c, cancel := c.Within(h.config.Hooks.Deadline - request.AnswerMargin)
	defer cancel()
	forwarded := h.forward(c, c.Gin.Request.Header, body)
	a.id = tidy(a.id)
	d := h.newDeciding(a, c.Arrived)
	ours := d.await(c)
	theirs := <-forwarded
	if ours.cause != "" {
		h.stoodIn(h.Name, ours.cause)
		c.Gin.Header(standInHeader, ours.cause)
	}
	go d.afterwards(context.WithoutCancel(c.Context), ours, theirs.declined())

	approve := ours.decision == payment.Approve
	if approve && theirs.failure != nil {
		h.Log.Warn("The endpoint that a processor's requests are passed on to has failed", "processor", h.Name, "error", theirs.failure)
		return theirs.failure
	}
	for name, value := range a.header {
		c.Gin.Header(name, cmp.Or(theirs.header.Get(name), value))
	}
	if approve && theirs.answer != nil {
		c.Gin.JSON(http.StatusOK, theirs.answer)
	} else {
		c.Gin.JSON(http.StatusOK, h.door.answer(approve, theirs.answer))
	}
	return nil
}

// verdict is our side of an answer.
type verdict struct {
	decision payment.Decision
	// cause says why there was no decision, if this is the stand-in answer.
	cause string
	// unrecorded is true of a stand-in answer that the ledger should have, and may lack.
	unrecorded bool
}

// deciding is one request on its way to a verdict.
type deciding struct {
	hook
	authorisation
	arrived   time.Time
	report    ledger.CardReport
	monitored bool
	// fallback is the verdict if time runs out now.
	fallback atomic.Pointer[verdict]
	// submitted is set once the ledger may hold a payment that this request entered or joined.
	submitted atomic.Bool
}

func (h hook) newDeciding(a authorisation, arrived time.Time) *deciding {
	d := &deciding{hook: h, authorisation: a, arrived: arrived, report: h.report(a.card, arrived)}
	d.report.Registers = true
	d.monitored = h.config.Payments.Monitors(h.Name) || h.inMonitoredShare(a.card.id)
	d.fallback.Store(&verdict{decision: d.unlessMonitored(h.config.Hooks.StandIn), cause: "late", unrecorded: true})
	return d
}

// inMonitoredShare always gives a card the same place, so a smaller share only takes cards out.
func (h hook) inMonitoredShare(card string) bool {
	sum := sha256.Sum256([]byte(card))
	return float64(binary.BigEndian.Uint32(sum[:]))/(1<<32)*100 < h.MonitorPercent
}

func (d *deciding) unlessMonitored(decision payment.Decision) payment.Decision {
	if d.monitored {
		return payment.Approve
	}
	return decision
}

// await returns when the context ends at the latest, even if the ledger pays no heed to that.
func (d *deciding) await(call request.Call) verdict {
	if d.refused {
		return verdict{decision: payment.Deny}
	}
	ctx, decided := call.Context, make(chan verdict, 1)
	go func() {
		defer func() {
			if cause := recover(); cause != nil {
				decided <- d.standIn(fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
		}()
		decided <- d.decide(ctx)
	}()
	select {
	case v := <-decided:
		return v
	case <-ctx.Done():
		return *d.fallback.Load()
	}
}

var errUnreadable = errors.New("the request lacks a usable id, card, amount or currency")

func (d *deciding) decide(ctx context.Context) verdict {
	standing, err := d.readCard(ctx)
	if err != nil {
		return d.standIn(err)
	}
	purchase, readable := d.purchase()
	switch {
	case d.free && standing.Barred:
		return verdict{decision: d.unlessMonitored(payment.Deny)}
	case d.free:
		return verdict{decision: payment.Approve}
	case !readable || d.report.Token == "":
		return d.standIn(errUnreadable)
	}
	for {
		earlier, err := d.ledger.Processors.Requests(ctx, d.Name, d.id)
		if err != nil {
			return d.standIn(fmt.Errorf("read the authorisation: %w", err))
		}
		n := slices.IndexFunc(earlier, func(p payment.Payment) bool { return isResent(purchase, p.Purchase) })
		switch {
		case n >= 0 && earlier[n].Final() != nil:
			return verdict{decision: earlier[n].Decision()}
		case n < 0 && len(earlier) >= maxRequests:
			return verdict{decision: d.unlessMonitored(payment.Deny)}
		}
		resent := n >= 0
		if !resent {
			n = len(earlier)
		}
		if standing.Outdated {
			d.reportCard(ctx)
		}
		purchase.TransactionID = ledger.RequestID(d.id, n)
		v, taken := d.submit(ctx, purchase)
		switch {
		case !taken:
			return v
		case resent: // the same request with other contents is not the processor's resend
			return verdict{decision: d.unlessMonitored(payment.Deny)}
		}
	}
}

// readCard also makes sure that a barred card is not stood in for.
func (d *deciding) readCard(ctx context.Context) (ledger.Standing, error) {
	standing, err := d.ledger.Processors.Standing(ctx, d.Name, d.report)
	if err != nil {
		return standing, fmt.Errorf("read the card: %w", err)
	}
	if standing.Barred {
		d.fallback.Store(&verdict{decision: d.unlessMonitored(payment.Deny), cause: "late", unrecorded: true})
	}
	return standing, nil
}

func isResent(again, first payment.Purchase) bool {
	return again.Metadata[requestKey] == first.Metadata[requestKey] && again.Amount == first.Amount && again.ShopID == first.ShopID
}

// reportCard only logs a failure, as a card that is known can still be decided under the number that it had.
func (d *deciding) reportCard(ctx context.Context) {
	err := d.ledger.Processors.ReportCard(ctx, d.Name, d.report)
	if err == nil {
		_, err = d.readCard(ctx) // its new number may be blocked
	}
	if err != nil {
		d.Log.Warn("A card was not registered or moved", "processor", d.Name, "error", err)
	}
}

// submit has a purchase decided, unless another request has just taken its transaction id.
func (d *deciding) submit(ctx context.Context, purchase payment.Purchase) (_ verdict, taken bool) {
	admission := d.admission(purchase, d.fallback.Load().decision)
	purchase = admission.Purchase
	d.submitted.Store(true)

	waiting, cancel := context.WithDeadline(ctx, purchase.StandIn.At.Add(readTime))
	defer cancel()
	p, err := d.authorizer.Authorize(waiting, authorize.Request{Admission: admission, Deadline: purchase.StandIn.At.Sub(d.arrived)})
	switch {
	case err == nil:
		return verdictOf(p, "late"), false
	case errors.Is(err, ledger.ErrConflict):
		return verdict{}, true
	}
	v := d.standIn(err)
	if errors.Is(err, ledger.ErrUnknownCard) || errors.Is(err, authorize.ErrOverloaded) { // nothing was stored
		return v, false
	}
	// The ledger has the last word if it can give it in time, since the score may have come after all.
	if p, err = d.ledger.Processors.StandIn(ctx, purchase, ""); err == nil {
		return verdictOf(p, v.cause), false
	}
	return v, false
}

// admission completes a purchase with what its door knows.
func (d *deciding) admission(purchase payment.Purchase, standIn payment.Decision) ledger.Admission {
	scoreTime := d.config.Hooks.Deadline - request.AnswerMargin - standInTime - readTime
	purchase.Caller, purchase.ArrivedAt, purchase.Monitored, purchase.OnClarify = d.Name, d.arrived, d.monitored, d.config.Hooks.OnClarify
	purchase.StandIn = payment.StandIn{Decision: standIn, At: d.arrived.Add(scoreTime)}
	return ledger.Admission{Purchase: purchase, Card: d.report.Token}
}

func verdictOf(p payment.Payment, cause string) verdict {
	if p.Scored() {
		cause = ""
	}
	return verdict{decision: p.Decision(), cause: cause}
}

// standIn is the verdict on a request that an error has kept from a decision.
func (d *deciding) standIn(err error) verdict {
	v := *d.fallback.Load()
	switch {
	case errors.Is(err, ledger.ErrUnknownCard):
		return verdict{decision: v.decision, cause: health.UnknownCard}
	case errors.Is(err, authorize.ErrOverloaded):
		return verdict{decision: v.decision, cause: "overload", unrecorded: true}
	case errors.Is(err, errUnreadable):
		v.cause, v.unrecorded = "unreadable", false
	case !errors.Is(err, context.DeadlineExceeded) && !errors.Is(err, context.Canceled):
		v.cause = "fault"
	}
	d.Log.Warn("A processor gets the stand-in answer", "processor", d.Name, "cause", v.cause, "error", err)
	return v
}
