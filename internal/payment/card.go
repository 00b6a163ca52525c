package payment

import (
	"errors"
	"fmt"
	"log/slog"
	"regexp"
	"strings"
	"time"
	"unicode"
)

// CardID is a random name for a card. It tells nothing of the card's token.
type CardID string

// CardMove is the kind of swap in which a card was moved to this number. No operator is asked about it.
const CardMove Check = "card_move"

// Card ties a card to the number that answers for it.
type Card struct {
	ID       CardID
	Customer CustomerID
	AddedAt  time.Time
	CardDetails
}

// CardDetails is what the issuer says of a card. It is stored sealed.
type CardDetails struct {
	Last4 string `json:"last4,omitempty"`
	KYC   KYC    `json:"kyc,omitempty"`
	// Provider is the one to ask first about the card's number.
	Provider string `json:"provider,omitempty"`
	// Language is the one in which the app and SMS ask.
	Language string `json:"language,omitempty"`
	// Token is kept to name the card in the issuer's events. A card from an earlier release has none until it is next seen.
	Token CardToken `json:"token,omitempty"`
}

// CardToken is what a till knows a card by. It never prints.
type CardToken string

func (CardToken) String() string { return "[card]" }

// LogValue keeps the token out of logs.
func (t CardToken) LogValue() slog.Value { return slog.StringValue(t.String()) }

// ErrCardNumber refuses a value without repeating it.
var ErrCardNumber = errors.New("looks like a card number, which SimShield must never be given: " +
	"send the processor's card fingerprint, or the Payment Account Reference (PAR)")

// ParseCardToken takes any text but a card's own number. Case matters.
func ParseCardToken(text string) (CardToken, error) {
	switch {
	case text == "":
		return "", errors.New("is required")
	case LooksLikeCardNumber(text):
		return "", ErrCardNumber
	default:
		return CardToken(text), nil
	}
}

var (
	wholeNumber = regexp.MustCompile(`^[;%]?B?(\d{13,19})([=^D].*)?$`) // alone, or as on the stripe
	// maskedNumber is shared by many cards, so as a token it would ask the wrong customer.
	maskedNumber = regexp.MustCompile(`^\d{0,8}[*xX•#]{4,15}\d{4}$`)
)

// LooksLikeCardNumber reports whether a text is a card's number, however it is grouped or masked.
func LooksLikeCardNumber(text string) bool {
	text = strings.Map(dropPunctuation, PlainDigits(text))
	number := wholeNumber.FindStringSubmatch(text)
	return maskedNumber.MatchString(text) || (number != nil && passesLuhn(number[1]))
}

func passesLuhn(digits string) bool {
	sum := 0
	for i, digit := range digits {
		value := int(digit - '0')
		if (len(digits)-i)%2 == 0 {
			value = value*2/10 + value*2%10
		}
		sum += value
	}
	return sum%10 == 0
}

// ParseLast4 reads a card's last digits, also behind a mask, or stripped of leading zeros as a number.
func ParseLast4(text string) (string, error) {
	digits := strings.TrimLeft(PlainDigits(text), "*xX•#.… ")
	if digits == "" || len(digits) > 4 || strings.ContainsFunc(digits, func(r rune) bool { return !unicode.IsDigit(r) }) {
		return "", errors.New("must be the last four digits of the card, and no more")
	}
	return fmt.Sprintf("%04s", digits), nil
}
