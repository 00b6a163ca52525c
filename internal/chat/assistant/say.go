package assistant

import (
	"time"

	"github.com/nicksnyder/go-i18n/v2/i18n"

	"simshield/internal/payment"
)

// Facts is all that a customer, or the model, is told about a purchase.
type Facts struct {
	Shop   string
	Amount payment.Money
	// At is already in the customer's zone.
	At time.Time
	// Card is the last digits of the card, if they are known.
	Card string
	// Code is what a yes by SMS must repeat.
	Code string
	// OnCall adds a warning to the question, as the customer may be doing what a caller tells them.
	OnCall bool
	// CurrencyAsCode writes INR in place of ₹, for a channel that lacks the symbol.
	CurrencyAsCode bool
}

// FactsOf is what a purchase's customer is told of it, with the time in their own zone.
func FactsOf(purchase payment.Purchase, phone payment.Phone) Facts {
	return Facts{Shop: purchase.ShopName, Amount: purchase.Amount, At: purchase.At().In(phone.Zone())}
}

// Say writes a phrase in the language with Telegram's code, such as "es-419",
// or else in English.
func Say(language string, p Phrase, f Facts) string {
	text := builtIn().say(language, p, f)
	if f.OnCall && (p == AskIfYours || p == AskByText || p == ConfirmByButton || p == ConfirmAccount) {
		text += "\n" + builtIn().say(language, CallWarning, f)
	}
	return text
}

func (l *library) say(language string, p Phrase, f Facts) string {
	c := l.choose(language)
	config := &i18n.LocalizeConfig{MessageID: string(p), TemplateData: c.write(f)}
	// An error comes with the English text when only the translation is missing.
	text, err := i18n.NewLocalizer(l.bundle, c.code).Localize(config)
	if err != nil && text == "" {
		return string(p)
	}
	return text
}

// writtenFacts is Facts as a customer reads them.
type writtenFacts struct {
	Shop   string `json:"shop"`
	Amount string `json:"amount"`
	Time   string `json:"time"`
	// Card and Code are kept from the model, which has no use for them.
	Card string `json:"-"`
	Code string `json:"-"`
}

func (c catalogue) write(f Facts) writtenFacts {
	amount := f.Amount.Format(c.tag)
	if f.CurrencyAsCode {
		amount = f.Amount.FormatWithCode(c.tag)
	}
	return writtenFacts{Shop: defuse(f.Shop), Amount: amount, Time: f.At.Format(c.TimeLayout), Card: f.Card, Code: f.Code}
}
