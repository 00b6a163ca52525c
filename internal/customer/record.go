// Package customer is what is remembered about the holder of one number: the
// record, the events that change it, and the questions asked of it. It is pure,
// and is handed the time. The ledger only loads and stores a Record.
//
// Whatever the order of events, and under every policy:
//
//  1. Nothing that a phone says or shows approves while an uncleared swap, a
//     block, a recycled number or a lost phone stands against it (trust.go).
//  2. A review clears only what its reviewer was shown (clearances.go).
//  3. A sale found to be fraud takes back all that it earned (reports.go).
//  4. A late yes or an upheld appeal lets one repeat through, and none if a
//     repeat was approved some other way (passes.go).
//  5. An answer applies to the payment that it names. Text that names none, with
//     no question open, changes nothing until a tap confirms it (chat.go).
//  6. A report of fraud or of a lost card ends every pass, and for its window a
//     number check leads to review (reports.go, trust.go).
//  7. Staff can undo whatever a customer can set by mistake (marks.go).
//  8. Nothing counts past its window, and a failed call never lengthens one (swaps.go).
//  9. A block that is on record before a decision is, denies (sales.go).
//  10. Only the chat that is linked now can approve, and its report reaches
//     every open payment (trust.go, chat.go).
//  11. What was erased stays erased: the record goes with the customer's key.
package customer

import (
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
)

const day = 24 * time.Hour

// How long each part is kept: the longest window that a policy may give it.
const (
	// SalesKept bounds what a policy or a rule can ask about earlier sales.
	SalesKept   = 30 * day
	swapsKept   = 100 * day
	reportsKept = 365 * day
	// maxSales keeps a record small, however often one number pays.
	maxSales = 200
)

// Record is all that is remembered about a number. The zero value is a number
// never seen before. Its JSON tags are a stored format.
type Record struct {
	Swaps      map[payment.Check]payment.Swap `json:"swaps,omitempty"`
	Clearances []Clearance                    `json:"clearances,omitempty"`
	Passes     []Pass                         `json:"passes,omitempty"`
	Reports    []Report                       `json:"reports,omitempty"`
	Block      *Block                         `json:"block,omitempty"`
	// StoppedCards holds when each was reported lost. Only staff can end a stop.
	StoppedCards map[payment.CardID]time.Time `json:"stoppedCards,omitempty"`
	// MovedAway holds when each card went to another number. A sale that was then open can no longer be approved.
	MovedAway map[payment.CardID]time.Time `json:"movedAway,omitempty"`
	// These two have no window: they end with a new enrolment, or when staff clear them.
	RecycledAt  time.Time `json:"recycledAt,omitzero"`
	PhoneLostAt time.Time `json:"phoneLostAt,omitzero"`
	// OwnedSince is when the number was last vouched for after being found recycled.
	OwnedSince time.Time `json:"ownedSince,omitzero"`

	// Sales is in the order of their latest change: a score, or an approval.
	Sales []Sale `json:"sales,omitempty"`
	// Earlier is the exposure up to the first of Sales.
	Earlier payment.Exposure `json:"earlier,omitzero"`
	// AdverseAt is when anything last spoke against the number.
	AdverseAt time.Time `json:"adverseAt,omitzero"`
	// Shadow is the exposure that the shadow policy would have run up.
	Shadow payment.Exposure `json:"shadow,omitzero"`

	// LinkedAt is when the number's chat was linked, and zero if it has none. It is stored with the link.
	LinkedAt time.Time `json:"-"`
	// ChatBlocked is true while the customer has the bot blocked. It is stored with the link too.
	ChatBlocked bool `json:"-"`
}

// Recall is the record as one purchase may see it. Sales and labels count only
// at the merchant they came from, so that none can poison a number for the
// others; the customer's own word counts everywhere.
func (r *Record) Recall(purchase payment.Purchase, scope payment.Scope, now time.Time) payment.Memory {
	memory := payment.Memory{
		Swaps: maps.Clone(r.Swaps), Blocked: r.denies(purchase, now), CardStopped: r.Stopped(purchase.Card),
		Recycled: !r.RecycledAt.IsZero(), PhoneLost: !r.PhoneLostAt.IsZero(),
		FraudAt: r.reportedFor(purchase), Pass: r.passFor(purchase, now), LinkedAt: r.LinkedAt, Exposure: r.Exposure(),
	}
	memory.Clearances, memory.Vouched = r.clearedAt(purchase, scope, now)
	memory.Recent, memory.LastPresence = r.salesBefore(purchase, now)
	memory.Activity = payment.Activity{Hour: r.volume(purchase, now.Add(-time.Hour)), Day: r.volume(purchase, now.Add(-day)), Week: r.volume(purchase, now.Add(-7*day))}
	return memory
}

// Tidy drops what no policy could still ask about.
func (r *Record) Tidy(now time.Time) {
	maps.DeleteFunc(r.Swaps, func(_ payment.Check, s payment.Swap) bool { return !s.Since(now.Add(-swapsKept)) })
	maps.DeleteFunc(r.MovedAway, func(_ payment.CardID, at time.Time) bool { return now.Sub(at) > SalesKept })
	r.Clearances = slices.DeleteFunc(r.Clearances, func(c Clearance) bool { return !now.Before(c.ends()) })
	r.Reports = slices.DeleteFunc(r.Reports, func(p Report) bool { return now.Sub(p.At) > reportsKept })
	// An ended pass is kept while its question can be answered, so that another yes gives no second one.
	r.Passes = slices.DeleteFunc(r.Passes, func(p Pass) bool { return now.Sub(p.Until) > 2*payment.QuestionLifetime })
	if !r.Blocked(now) {
		r.Block = nil
	}
	r.dropSales(now.Add(-SalesKept))
}

// Forget applies the retention period: nothing then ties the number to a sale from before the cutoff.
func (r *Record) Forget(cutoff time.Time) {
	r.dropSales(cutoff)
	r.Passes = slices.DeleteFunc(r.Passes, func(p Pass) bool { return p.Until.Before(cutoff) })
	for i, c := range r.Clearances {
		if c.At.Before(cutoff) {
			r.Clearances[i].Sale = ""
		}
	}
	r.Reports = slices.DeleteFunc(r.Reports, func(p Report) bool { return p.At.Before(cutoff) })
}

// NeededUntil is how long the number must be kept even if it never pays again.
// It is zero when nothing stands against it that outlasts the retention period.
func (r *Record) NeededUntil() time.Time {
	switch {
	case !r.RecycledAt.IsZero(), !r.PhoneLostAt.IsZero(), r.Block != nil && r.Block.Until.IsZero():
		return time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)
	case r.Block != nil:
		return r.Block.Until
	default:
		return time.Time{}
	}
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}

// Restore enters a past payment with its reports, for a record that is being rebuilt. Go oldest first.
func (r *Record) Restore(p payment.Payment) {
	if p.Scored() {
		r.remember(p)
	}
	if p.Assessment.Troubled() {
		r.AdverseAt = later(r.AdverseAt, p.Evidence.At)
	}
	if p.Disowned() {
		r.Reports, r.AdverseAt = append(r.Reports, Report{Sale: p.Purchase.ID, At: p.DisownedAt}), later(r.AdverseAt, p.DisownedAt)
	}
	if l := p.Label; l != nil && l.Fraud && l.Source != payment.FromCustomer {
		r.Reports, r.AdverseAt = append(r.Reports, Report{Sale: p.Purchase.ID, Merchant: p.Purchase.Caller, At: l.At}), later(r.AdverseAt, l.At)
	}
}
