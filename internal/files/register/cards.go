package register

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nyaruka/phonenumbers"

	"simshield/internal/chat/assistant"
	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

func (im Importer) cardColumns() map[string]column {
	columns := map[string]column{
		"cardToken": {essential: true, fits: parses(readToken), headings: []string{
			"cardtoken", "token", "cardfingerprint", "fingerprint", "par", "paymentaccountreference", "tokentarjeta", "card", "tarjeta",
		}},
		"phoneNumber": {essential: true, fits: im.couldBeMobile, headings: []string{
			"msisdn", "mobilenumber", "mobile", "mobilephone", "mobilephonenumber", "mobileno", "cellphone", "movil", "telefonomovil", "celular",
			"phonenumber", "phone", "numerotelefono", "telefono", "tel",
		}},
		"last4": {fits: parses(payment.ParseLast4), headings: []string{
			"last4", "last4digits", "lastfour", "cardlast4", "ultimos4", "ultimos4digitos",
		}},
		"tiedAt":   {fits: parses(readTiedAt), headings: []string{"tiedat", "tiedsince", "phonesince", "phoneverifiedat"}},
		"language": languageColumn(),
		"provider": {headings: []string{"provider", "proveedor"}},
		// A consent that cannot be read may be a refusal, and without it the phone would be located.
		"consent": {essential: true, fits: parses(table.YesOrNo), headings: []string{
			"locationconsent", "consentlocation", "consent", "consentimiento",
		}},
		"reference": {headings: []string{"consentreference", "reference", "referencia"}},
	}
	for _, name := range payment.KYCFields() {
		folded := strings.ToLower(name)
		columns[name] = column{headings: []string{"kycdata" + folded, "kyc" + folded, folded}}
	}
	return columns
}

func (im Importer) readPhone(text string) (payment.Phone, error) {
	return payment.ParsePhone(text, im.Region)
}

// couldBeMobile passes test numbers too, which are in no numbering plan.
func (im Importer) couldBeMobile(text string) bool {
	phone, err := im.readPhone(text)
	if err != nil {
		return false
	}
	parsed, err := phonenumbers.Parse(string(phone), "")
	return err != nil || phonenumbers.GetNumberType(parsed) != phonenumbers.FIXED_LINE
}

// Cards imports a file of cards.
func (im Importer) Cards(ctx context.Context, file table.File) (Result, error) {
	consents := newFirsts()
	var noSIM linesWithNoSIM
	result, err := form[ledger.CardEntry]{
		subject: "cards", columns: im.cardColumns(), required: []string{"cardToken", "phoneNumber"},
		read: func(f *fields) ledger.CardEntry {
			entry := im.readCard(f)
			if entry.Consent != nil && f.err() == nil { // it is the number's, so its cards must agree
				_, err := consents.note(string(entry.Phone), fmt.Sprint(entry.Consent.Location, entry.Consent.Reference), f.row.Place)
				f.fault("consent", err)
			}
			return entry
		},
		key: func(entry ledger.CardEntry) string { return string(entry.Token) },
		put: func(ctx context.Context, entries []ledger.CardEntry, places []table.Place) ([]ledger.Stored, error) {
			// Reading the numbering plan is slow enough to lengthen a large import, so it is done beside the write.
			var counting sync.WaitGroup
			counting.Go(func() { noSIM.add(entries, places) })
			defer counting.Wait()
			return im.putCards(ctx, entries, places)
		},
	}.load(ctx, im, file)
	if noSIM.count > 0 {
		result.Notes = append(result.Notes, noSIM.warning())
	}
	return result, err
}

// linesWithNoSIM counts the cards on landlines and VoIP numbers, and keeps the places of the first few.
type linesWithNoSIM struct {
	count int
	first []string
}

func (l *linesWithNoSIM) add(entries []ledger.CardEntry, places []table.Place) {
	const shown = 5
	for i, entry := range entries {
		kind := entry.Phone.LineType()
		if !kind.HasNoSIM() {
			continue
		}
		l.count++
		if l.count <= shown {
			l.first = append(l.first, fmt.Sprintf("%s (%s)", places[i], kind.Word()))
		}
	}
}

func (l *linesWithNoSIM) warning() string {
	rows := strings.Join(l.first, ", ")
	if more := l.count - len(l.first); more > 0 {
		rows += fmt.Sprintf(" and %d more", more)
	}
	const text = "Warning: cards on a number with no SIM: %d. The operator will not be asked about their payments. See %s."
	return fmt.Sprintf(text, l.count, rows)
}

func (im Importer) readCard(f *fields) ledger.CardEntry {
	entry := ledger.CardEntry{
		Token:       field(f, "cardToken", readToken),
		Phone:       field(f, "phoneNumber", im.readPhone),
		TiedAt:      field(f, "tiedAt", readTiedAt),
		CardDetails: payment.CardDetails{Last4: field(f, "last4", payment.ParseLast4), Provider: field(f, "provider", im.ProviderNamed)},
	}
	entry.Language = field(f, "language", assistant.ParseLanguage)
	for _, name := range payment.KYCFields() {
		value := field(f, name, func(text string) (string, error) { return readKYC(name, text) })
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
	if f.cell("consent") == "None" {
		f.fault("consent", errors.New("must say yes or no: None could be a refusal, or a script's empty cell"))
	}
	return entry
}

func readKYC(name, text string) (string, error) {
	switch {
	case name == "birthdate", name == "idDocumentExpiryDate":
		text = table.YearFirst(text)
	case name == "gender" && strings.EqualFold(text, "F"):
		text = "FEMALE"
	case name == "gender" && strings.EqualFold(text, "M"):
		text = "MALE"
	}
	value, err := payment.ParseKYCField(name, text)
	if value == "NA" && !holdsCountry(name) {
		return "", nil // this is how R writes an empty cell, and also Namibia's code
	}
	return value, err
}

func holdsCountry(name string) bool {
	return strings.HasPrefix(name, "country") || name == "nationality"
}

func readToken(text string) (payment.CardToken, error) {
	id, err := wholeID(text)
	if err != nil {
		return "", err
	}
	return payment.ParseCardToken(id)
}

// readTiedAt takes a time with no zone to be in UTC.
func readTiedAt(text string) (time.Time, error) {
	text = strings.Replace(table.YearFirst(text), " ", "T", 1)
	for _, layout := range []string{time.DateOnly, time.RFC3339, "2006-01-02T15:04:05Z07", "2006-01-02T15:04:05", "2006-01-02T15:04"} {
		at, err := time.Parse(layout, text)
		if err == nil && time.Until(at) > payment.ClockSkew {
			return time.Time{}, errors.New("is in the future")
		}
		if err == nil {
			return at.UTC(), nil
		}
	}
	return time.Time{}, errors.New("must be a date or a time with its year first, such as 2024-03-01")
}

func (im Importer) putCards(ctx context.Context, entries []ledger.CardEntry, places []table.Place) ([]ledger.Stored, error) {
	put, err := im.Ledger.Cards.Put(ctx, entries, im.PutOptions)
	results := make([]ledger.Stored, len(put))
	for i, card := range put {
		results[i] = card.Stored
		if card.StaysWithdrawn && err == nil {
			im.Note(places[i], "consent has been withdrawn, and a file does not overrule that; only POST /api/consents gives it again")
		}
	}
	return results, err
}
