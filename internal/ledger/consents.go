package ledger

import (
	"context"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// SetConsent records whether a customer's phone may be located. A withdrawal removes their geofences.
func (l *Ledger) SetConsent(ctx context.Context, id payment.CustomerID, consent payment.Consent) error {
	return l.db.Transact(ctx, func(tx db.Querier) error {
		holder, err := l.openCustomer(db.One(ctx, tx, (*customerRow).fields, selectCustomer+`WHERE id = $1`+l.db.ForUpdate(), id))
		if err != nil || (consent.Repeats(holder.Consent) && !holder.Consent.FromFile && consent.By != payment.CustomerActor) {
			return err
		}
		return l.setConsent(ctx, tx, holder, consent)
	})
}

func (l *Ledger) setConsent(ctx context.Context, tx db.Querier, holder Customer, consent payment.Consent) error {
	consent.At = l.Now()
	if err := db.Exec(ctx, tx, `UPDATE customers SET consent = $2 WHERE id IN `+everySpelling, holder.ID, db.JSON(consent)); err != nil {
		return err
	}
	if err := l.audit(ctx, tx, holder.consented(consent)); err != nil || consent.Location {
		return err
	}
	const geofences = ` FROM watches WHERE customer_id IN ` + everySpelling + ` AND kind = $2`
	if err := db.Exec(ctx, tx, `INSERT INTO ended_watches (id) SELECT id`+geofences, holder.ID, payment.GeofenceWatch); err != nil {
		return err
	}
	return db.Exec(ctx, tx, `DELETE`+geofences, holder.ID, payment.GeofenceWatch)
}

func (c Customer) consented(consent payment.Consent) AuditEntry {
	if consent.Location {
		return c.did(consent.By, "consent.given", consent.Reference)
	}
	return c.did(consent.By, "consent.withdrawn", consent.Reference)
}
