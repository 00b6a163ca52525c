package ledger

import (
	"context"
	"encoding/json"
	"errors"
	"maps"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// resent finds the payment that a request repeats, or returns ErrNotFound.
func (s *store) resent(ctx context.Context, again Admission) (payment.Payment, error) {
	fingerprint, err := db.One(ctx, s.db.Reader, db.Column[string], `SELECT fingerprint FROM payments WHERE id = $1`, again.Purchase.ID)
	if err != nil {
		return payment.Payment{}, err
	}
	p, err := db.First(payments(ctx, s.db.Reader, `WHERE id = $1`, again.Purchase.ID))
	if err != nil {
		return p, err
	}
	holder, err := s.ledger.Customers.Get(ctx, p.Purchase.Customer)
	switch {
	case errors.Is(err, ErrErased) && again.looksLike(p.Purchase):
		return p, nil
	case err != nil && !errors.Is(err, ErrErased):
		return p, err
	case err != nil, again.fingerprint(holder) != fingerprint, again.Card == "" && again.Phone != holder.Phone:
		return p, ErrConflict
	}
	// Its run may not have started. A card that has gone meanwhile takes its KYC data with it.
	card, _, err := s.cardOf(ctx, again)
	if err != nil && !errors.Is(err, ErrUnknownCard) {
		return p, err
	}
	p.Purchase.KYC = holder.Key.Seal(encodeKYC(again.identity(card, holder)))
	return p, nil
}

// looksLike compares what is kept in clear, which is all that is left once a customer has been erased.
func (a Admission) looksLike(first payment.Purchase) bool {
	sent := a.Purchase.On(payment.Terminal{Place: first.Place.Point, Country: first.Country, Name: first.ShopName})
	return sent.Amount == first.Amount && sent.Terminal == first.Terminal && sent.TransactionID == first.TransactionID &&
		sent.Place.Point == first.Place.Point && sent.ShopID == first.ShopID && sent.Entry == first.Entry && sent.Billing == first.Billing &&
		sent.Country == first.Country && sent.ShopName == first.ShopName &&
		sent.OccurredAt.Equal(first.OccurredAt) && maps.Equal(sent.Metadata, first.Metadata) && (a.Card == "") == (first.Card == "")
}

// fingerprint stands for what a resend must repeat. Fingerprints are stored, so
// the list may only grow by values that are left out when empty.
func (a Admission) fingerprint(holder Customer) string {
	p := a.Purchase
	contents := []any{
		p.TransactionID,
		p.ShopName,
		p.Place.Latitude,
		p.Place.Longitude,
		p.Country,
		p.Terminal,
		p.Amount.Minor,
		p.Amount.Currency,
	}
	if a.Card != "" || !p.OccurredAt.IsZero() || len(p.Metadata) > 0 {
		contents = append(contents, string(a.Card), db.Millis(p.OccurredAt), maps.Collect(maps.All(p.Metadata)))
	}
	if issuer := a.issuerFields(); issuer != (issuerFields{}) {
		contents = append(contents, issuer)
	}
	text, _ := json.Marshal(contents) // the API lets in no NaN
	return holder.Key.Hash("fingerprint", string(text), encodeKYC(a.KYC))
}

// issuerFields are the parts of a request that format 2 did not have. The names are a stored format.
type issuerFields struct {
	Entry            payment.Entry
	Authenticated    bool
	ShopID, Category string
	Town             payment.TownName
	Billing          payment.Money
	OnClarify        payment.OnClarify
}

func (a Admission) issuerFields() issuerFields {
	p := a.Purchase
	return issuerFields{p.Entry, p.Authenticated, p.ShopID, p.Category, p.Town, p.Billing, p.OnClarify}
}

func encodeKYC(identity payment.KYC) string {
	if len(identity) == 0 {
		return ""
	}
	text, _ := json.Marshal(identity) // strings always encode
	return string(text)
}
