package register

import (
	"context"
	"fmt"
	"strings"

	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

func cardHeadings() map[string][]string {
	headings := map[string][]string{
		"cardToken":   {"cardtoken", "token", "cardfingerprint", "fingerprint", "par", "paymentaccountreference", "tokentarjeta", "card", "tarjeta"},
		"phoneNumber": {"phonenumber", "msisdn", "mobilenumber", "mobile", "mobilephone", "phone", "movil", "numerotelefono", "telefono", "tel"},
		"last4":       {"last4", "last4digits", "lastfour", "cardlast4", "ultimos4", "ultimos4digitos"},
		"provider":    {"provider", "proveedor"},
		"consent":     {"consent", "locationconsent", "consentlocation", "consentimiento"},
		"reference":   {"consentreference", "reference", "referencia"},
	}
	for _, name := range payment.KYCFields() {
		headings[name] = []string{"kycdata" + strings.ToLower(name), "kyc" + strings.ToLower(name), strings.ToLower(name)}
	}
	return headings
}

// Cards imports a file of cards.
func (im Importer) Cards(ctx context.Context, file table.File) (Result, error) {
	consents := firsts{}
	return form[ledger.CardEntry]{
		subject: "cards", headings: cardHeadings(), required: []string{"cardToken", "phoneNumber"},
		read: func(f *fields) ledger.CardEntry {
			entry := im.readCard(f)
			if entry.Consent != nil && f.err() == nil { // it is the number's, so its cards must agree
				_, err := consents.note(string(entry.Phone), fmt.Sprint(entry.Consent.Location, entry.Consent.Reference), f.row.Line)
				f.fault("consent", err)
			}
			return entry
		},
		key: func(entry ledger.CardEntry) string { return string(entry.Token) },
		put: im.putCards,
	}.load(ctx, im, file)
}

func (im Importer) readCard(f *fields) ledger.CardEntry {
	entry := ledger.CardEntry{
		Token:       field(f, "cardToken", readToken),
		Phone:       field(f, "phoneNumber", func(text string) (payment.Phone, error) { return payment.ParsePhone(text, im.Region) }),
		CardDetails: payment.CardDetails{Last4: field(f, "last4", payment.ParseLast4), Provider: field(f, "provider", im.ProviderNamed)},
	}
	for _, name := range payment.KYCFields() {
		value := field(f, name, func(text string) (string, error) {
			if strings.HasSuffix(strings.ToLower(name), "date") {
				text = f.table.Date(text)
			}
			return payment.ParseKYCField(name, text)
		})
		if value != "" && entry.KYC == nil {
			entry.KYC = payment.KYC{}
		}
		if value != "" {
			entry.KYC[name] = value
		}
	}
	reference := field(f, "reference", oneLine)
	entry.Consent = field(f, "consent", func(text string) (*payment.Consent, error) {
		location, err := table.YesOrNo(text)
		return &payment.Consent{Location: location, Reference: reference, By: im.Actor, FromFile: true}, err
	})
	return entry
}

func readToken(text string) (payment.CardToken, error) {
	id, err := wholeID(text)
	if err != nil {
		return "", err
	}
	return payment.ParseCardToken(id)
}

func (im Importer) putCards(ctx context.Context, entries []ledger.CardEntry, lines []int) ([]ledger.Effect, error) {
	put, err := im.Ledger.PutCards(ctx, entries, im.Entering)
	effects := make([]ledger.Effect, len(put))
	for i, card := range put {
		if effects[i] = card.Effect; card.StaysWithdrawn && err == nil {
			im.Note(lines[i], "consent has been withdrawn, and a file does not overrule that; only POST /api/consents gives it again")
		}
	}
	return effects, err
}
