package api

import (
	"cmp"
	"errors"
	"net/http"
	"strings"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

type paymentRequest struct {
	CardToken          string           `json:"cardToken,omitempty" example:"fp_Xt5EWLLDS7FJjR1c" doc:"The processor's fingerprint of the card, or its PAR; never its number. Give this or phoneNumber."`
	TerminalID         string           `json:"terminalId,omitempty" maxLength:"128" example:"till-4" doc:"A known terminal gives the sale its position, country, name and category"`
	AmountCents        int64            `json:"amountCents" minimum:"0" maximum:"1000000000000000" example:"5999" doc:"In the currency's minor unit" hint:"must be a whole number of minor units, with no decimal point: 5999 for 59.99"`
	TransactionID      string           `json:"transactionId,omitempty" maxLength:"128" doc:"Your id for the sale; it makes a resend safe. Stored in clear."`
	Currency           string           `json:"currency,omitempty" example:"EUR" doc:"ISO 4217, in letters or digits; SIMSHIELD_DEFAULT_CURRENCY if absent"`
	PhoneNumber        string           `json:"phoneNumber,omitempty" doc:"In place of cardToken. From the issuer's record, never from whoever stands at the till."`
	PosLatitude        *float64         `json:"posLatitude,omitempty" minimum:"-90" maximum:"90" doc:"Required unless there is a known terminal, a posCity, an entry or a shopId. 0,0 is no position."`
	PosLongitude       *float64         `json:"posLongitude,omitempty" minimum:"-180" maximum:"180"`
	PosCountry         string           `json:"posCountry,omitempty" doc:"ISO 3166, in any form. It is held against roaming, and places a national number if SIMSHIELD_DEFAULT_REGION does not."`
	PosCity            string           `json:"posCity,omitempty" maxLength:"200" doc:"With posCountry, in place of a position. It may be in capitals, or cut to 13 characters."`
	PosRegion          string           `json:"posRegion,omitempty" maxLength:"200" doc:"The state or province"`
	PosPostalCode      string           `json:"posPostalCode,omitempty" maxLength:"200"`
	ShopID             string           `json:"shopId,omitempty" maxLength:"128" doc:"The shop's own id (MID), if the caller is not the shop"`
	Category           string           `json:"category,omitempty" doc:"The shop's merchant category code (MCC); the terminal's if absent"`
	Entry              string           `json:"entry,omitempty" doc:"contactless, chip_pin, swipe, wallet, atm, online or recurring. Absent is in person."`
	Authenticated      bool             `json:"authenticated,omitempty" doc:"3-D Secure passed"`
	OnClarify          string           `json:"onClarify,omitempty" doc:"wait (the default), or decline or approve at once while the customer is asked"`
	BillingAmountCents *int64           `json:"billingAmountCents,omitempty" minimum:"0" maximum:"1000000000000000" doc:"What the cardholder pays. Limits, exposure and rules count in it." hint:"must be a whole number of minor units, with no decimal point: 5999 for 59.99"`
	BillingCurrency    string           `json:"billingCurrency,omitempty"`
	MerchantName       string           `json:"merchantName,omitempty" maxLength:"200" doc:"The shop's name as the customer knows it; the terminal's, or else the key's, if absent"`
	OccurredAt         string           `json:"occurredAt,omitempty" doc:"When a sale that is sent late was made: an RFC 3339 time"`
	KYCData            request.KYCData  `json:"kycData,omitempty" doc:"The cardholder's identity, to match with the subscriber's; the card's if absent"`
	Metadata           request.Metadata `json:"metadata,omitempty" doc:"Up to 20 strings of 200 characters, for rules to read. Stored in clear."`
}

// admission reads a till's request, and names all that is wrong with it.
func (s *Server) admission(c request.Call, in paymentRequest) (ledger.Admission, error) {
	var (
		f        request.Faults
		err      error
		settings = s.Config.Payments
	)
	a := ledger.Admission{
		Purchase: payment.Purchase{
			Caller: c.Caller.Name, TransactionID: in.TransactionID, Terminal: in.TerminalID, Metadata: in.Metadata,
			ShopName: cmp.Or(oneLine(in.MerchantName), c.Caller.Name), Amount: payment.Money{Minor: in.AmountCents},
			ArrivedAt: c.Arrived, OccurredAt: f.Moment("occurredAt", in.OccurredAt).Truncate(time.Millisecond),
		},
		KYC: payment.KYC(in.KYCData),
		// The header's draft standard quotes the key; most clients do not.
		IdempotencyKey: strings.Trim(c.Gin.GetHeader("Idempotency-Key"), `" `),
	}
	if s.Sandbox != nil {
		a.DefaultKYC = s.Sandbox.Identity
	}
	if a.Purchase.OccurredAt.Sub(c.Arrived) > payment.ClockSkew {
		f.Add("occurredAt", errors.New("is in the future: check the till's clock and its zone"))
	}
	if at := a.Purchase.OccurredAt; !at.IsZero() && at.Year() <= 2000 {
		f.Add("occurredAt", errors.New("is decades ago: check the till's clock"))
	}
	a.Purchase.Amount.Currency, err = payment.ParseCurrency(cmp.Or(in.Currency, string(settings.DefaultCurrency)))
	f.Add("currency", err)
	a.Purchase.Country = request.Optional(&f, "posCountry", in.PosCountry, payment.ParseCountry)
	in.readKind(&a.Purchase, &f)
	in.readPosition(&a, &f)
	// The number comes from the issuer, so the issuer's region wins over the shop's.
	in.readPayer(&a, &f, cmp.Or(settings.DefaultRegion, a.Purchase.Country))
	return a, f.Err()
}

func oneLine(text string) string { return strings.Join(strings.Fields(text), " ") }

var errNoPosition = errors.New("is required, unless terminalId names a terminal that is known: see POST /api/terminals")

// readKind reads the fields of an issuer's traffic.
func (in paymentRequest) readKind(p *payment.Purchase, f *request.Faults) {
	p.ShopID, p.Authenticated = strings.TrimSpace(in.ShopID), in.Authenticated
	p.Entry = request.Optional(f, "entry", in.Entry, payment.ParseEntry)
	p.OnClarify = request.Optional(f, "onClarify", in.OnClarify, payment.ParseOnClarify)
	if strings.Trim(in.Category, "0 ") != "" { // hosts send 0000 for none
		p.Category = request.Optional(f, "category", in.Category, payment.ParseCategory)
	}
	if in.MerchantName == "" && p.ShopID != "" {
		p.ShopName = p.ShopID
	}
	p.Town = payment.TownName{City: oneLine(in.PosCity), Region: oneLine(in.PosRegion), PostalCode: oneLine(in.PosPostalCode)}
	if p.Town != (payment.TownName{}) && in.PosCountry == "" && p.Entry == "" && p.ShopID == "" {
		f.Add("posCountry", errors.New("is required with a town"))
	}
	switch {
	case in.BillingAmountCents != nil && in.BillingCurrency == "":
		f.Add("billingCurrency", errors.New("is required with billingAmountCents"))
	case in.BillingAmountCents == nil && in.BillingCurrency != "":
		f.Add("billingAmountCents", errors.New("is required with billingCurrency"))
	case in.BillingAmountCents != nil:
		currency := request.Optional(f, "billingCurrency", in.BillingCurrency, payment.ParseCurrency)
		p.Billing = payment.Money{Minor: *in.BillingAmountCents, Currency: currency}
	}
}

func (in paymentRequest) readPosition(a *ledger.Admission, f *request.Faults) {
	if a.Purchase.PlaceIsOptional() && (in.PosLatitude == nil || in.PosLongitude == nil) {
		return
	}
	a.NeedsTerminal = in.PosLatitude == nil && in.PosLongitude == nil && in.TerminalID != ""
	read := func(field string, degrees *float64) float64 {
		if degrees != nil {
			return *degrees
		}
		if !a.NeedsTerminal {
			f.Add(field, errNoPosition)
		}
		return 0
	}
	a.Purchase.Place.Point = payment.Point{Latitude: read("posLatitude", in.PosLatitude), Longitude: read("posLongitude", in.PosLongitude)}
}

func (in paymentRequest) readPayer(a *ledger.Admission, f *request.Faults, region string) {
	var err error
	switch {
	case in.CardToken != "" && in.PhoneNumber != "":
		f.Add("cardToken", errors.New("cannot be given together with phoneNumber: send one of them"))
	case in.CardToken != "":
		a.Card, err = payment.ParseCardToken(in.CardToken)
		f.Add("cardToken", err)
	case in.PhoneNumber == "":
		f.Add("phoneNumber", errors.New("is required, unless there is a cardToken"))
	default:
		a.Phone, err = payment.ParsePhone(in.PhoneNumber, region)
		f.Add("phoneNumber", err)
	}
}

// unknownCard is the type of the one problem that a till acts on by itself.
const unknownCard = "urn:simshield:problem:unknown-card"

// notAdmitted words the ledger's refusals for a till.
func notAdmitted(err error) error {
	switch {
	case errors.Is(err, ledger.ErrConflict):
		return request.Problemf(
			http.StatusConflict,
			"This transactionId or Idempotency-Key was used for a payment with other contents. A new sale needs a new one.",
		)
	case errors.Is(err, ledger.ErrUnknownCard):
		problem := request.Problemf(
			http.StatusUnprocessableEntity, "SimShield does not know this cardToken, and has checked nothing. Take the sale as usual.",
		)
		problem.Type, problem.Title = unknownCard, "Unknown card"
		return problem
	case errors.Is(err, ledger.ErrUnknownTerminal):
		return request.Faults{{Field: "posLatitude", Detail: errNoPosition.Error()}, {Field: "posLongitude", Detail: errNoPosition.Error()}}.Err()
	default:
		return err
	}
}
