package ledger

import (
	"context"
	"maps"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// The fields of a card, beside those of its holder's identity.
const (
	phoneField    = "phoneNumber"
	last4Field    = "last4"
	providerField = "provider"
	languageField = "language"
	tiedAtField   = "tiedAt"
)

// storedCard is a card's row, with all that an entry is compared with.
type storedCard struct {
	cardRow
	record  customer.Card
	sources payment.Sources
}

func (c *storedCard) fields() []any {
	return append(c.cardRow.fields(), db.JSON(&c.record), db.JSON(&c.sources))
}

const selectStoredCard = `SELECT ` + cardColumns + `, record, sources FROM cards `

// cardFields leaves out the fields that are empty.
func cardFields(phone payment.Phone, details payment.CardDetails, tiedAt time.Time) payment.Fields {
	fields := payment.Fields{
		phoneField: string(phone), last4Field: details.Last4, providerField: details.Provider, languageField: details.Language,
	}
	if !tiedAt.IsZero() {
		fields[tiedAtField] = tiedAt.UTC().Format(time.RFC3339Nano)
	}
	maps.Copy(fields, details.KYC)
	maps.DeleteFunc(fields, func(_, value string) bool { return value == "" })
	return fields
}

// given is what an entry says. The API gives an identity whole, so it also removes the parts that it leaves out.
func (e CardEntry) given(fromFile bool) payment.Fields {
	fields := cardFields(e.Phone, e.CardDetails, e.TiedAt)
	if !fromFile && len(e.KYC) > 0 {
		for _, name := range payment.KYCFields() {
			fields[name] = e.KYC[name]
		}
	}
	return fields
}

func detailsOf(fields payment.Fields) payment.CardDetails {
	details := payment.CardDetails{Last4: fields[last4Field], Provider: fields[providerField], Language: fields[languageField]}
	for _, name := range payment.KYCFields() {
		if fields[name] == "" {
			continue
		}
		if details.KYC == nil {
			details.KYC = payment.KYC{}
		}
		details.KYC[name] = fields[name]
	}
	return details
}

// noteNumberChange records that a person moved a card, or removed it if the new number is empty, so that an old file cannot undo it.
func (s *store) noteNumberChange(ctx context.Context, tx db.Querier, id payment.CardID, from, to payment.Phone) error {
	stored, err := db.One(ctx, tx, (*storedCard).fields, selectStoredCard+`WHERE id = $1`, id)
	if err != nil {
		return err
	}
	change := s.change(string(id), payment.Fields{phoneField: string(to)}, false)
	_, sources, _ := stored.sources.Apply(payment.Fields{phoneField: string(from)}, change)
	return saveSources(ctx, tx, id, sources)
}

func saveSources(ctx context.Context, tx db.Querier, id payment.CardID, sources payment.Sources) error {
	return db.Exec(ctx, tx, `UPDATE cards SET sources = $2 WHERE id = $1`, id, db.JSON(sources))
}
