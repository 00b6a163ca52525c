package ledger

import (
	"context"
	"errors"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// SetConsent records whether a customer's phone may be located. A withdrawal removes their geofences.
func (s Customers) SetConsent(ctx context.Context, id payment.CustomerID, consent payment.Consent) error {
	return s.db.Transact(ctx, func(tx db.Querier) error {
		holder, err := s.openCustomer(db.One(ctx, tx, (*customerRow).fields, selectCustomer+`WHERE id = $1`+s.db.ForUpdate(), id))
		if err != nil || !consent.Replaces(holder.Consent) {
			return err
		}
		return s.setConsent(ctx, tx, holder, consent)
	})
}

func (s *store) setConsent(ctx context.Context, tx db.Querier, holder Customer, consent payment.Consent) error {
	consent = consent.After(holder.Consent)
	consent.At = s.Now()
	if err := db.Exec(ctx, tx, `UPDATE customers SET consent = $2 WHERE id IN `+everySpelling, holder.ID, db.JSON(consent)); err != nil {
		return err
	}
	if err := s.audit(ctx, tx, holder.consented(consent)); err != nil || consent.Location {
		return err
	}
	geofences, err := db.All(ctx, tx, db.Column[string],
		`DELETE FROM watches WHERE customer_id IN `+everySpelling+` AND kind = $2 RETURNING id`, holder.ID, payment.GeofenceWatch)
	for _, id := range geofences {
		err = errors.Join(err, s.addEvent(ctx, tx, Event{Type: WatchEnded, Subject: id, Pending: true}))
	}
	return err
}

func (c Customer) consented(consent payment.Consent) AuditEntry {
	if consent.Location {
		return c.auditEntry(consent.By, "consent.given", consent.Reference)
	}
	return c.auditEntry(consent.By, "consent.withdrawn", consent.Reference)
}
