package activities

import (
	"context"
	"time"

	"go.temporal.io/sdk/activity"

	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
)

// noteRecycled keeps the finding that a number has changed hands, and ends the chat link and the consent
// if they may be the last subscriber's. It returns how many more calls it took to tell.
// The finding is kept first, as without the link a later check would not ask so far back.
func (a *Activities) noteRecycled(
	ctx context.Context, holder ledger.Customer, card payment.CardID, asked camara.Question,
) (calls int, err error) {
	var linkedAt, foundAt time.Time
	err = a.Ledger.Customers.Change(ctx, holder.ID, func(r *customer.Record, now time.Time) (ledger.AuditEntry, error) {
		r.FoundRecycled(card, asked.Since, now)
		linkedAt, foundAt = r.LinkedAt, r.RecycledAt
		return ledger.AuditEntry{}, nil
	})
	if err != nil {
		return 0, err
	}
	// What dates from after the card's tie may be the new subscriber's own, and the operator can say so.
	mayBeStale := func(givenAt time.Time) bool {
		if givenAt.After(foundAt) {
			return false
		}
		const day = 24 * time.Hour // operators are asked about a date
		if !givenAt.Truncate(day).After(asked.Since) {
			return true
		}
		again := asked
		again.Since = givenAt
		limited, cancel := context.WithDeadline(ctx, activity.GetInfo(ctx).Deadline.Add(-2*handBack))
		defer cancel()
		calls++
		answer, _ := a.Operator.Ask(limited, again) // a failure leaves the doubt
		return answer.Result != payment.No
	}
	// A file does not say when its consent was given, and a payment by number does not say whose it is.
	if consent := holder.Consent; consent != nil && consent.Location && (card == "" || consent.FromFile || mayBeStale(consent.At)) {
		withdrawal := payment.Consent{By: "operator", Reference: "the number has a new subscriber"}
		if err := a.Ledger.Customers.SetConsent(ctx, holder.ID, withdrawal); err != nil {
			return calls, err
		}
	}
	if !linkedAt.IsZero() && mayBeStale(linkedAt) {
		err = a.Ledger.Chats.Unlink(ctx, holder.ID, "operator")
	}
	return calls, err
}
