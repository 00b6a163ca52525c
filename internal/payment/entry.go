package payment

import "strings"

// Entry is how a card was used. The zero value is in person.
type Entry string

// The entries.
const (
	Contactless Entry = "contactless"
	ChipAndPIN  Entry = "chip_pin"
	Swipe       Entry = "swipe"
	Wallet      Entry = "wallet"
	ATM         Entry = "atm"
	Online      Entry = "online"
	Recurring   Entry = "recurring"
)

// Entries lists them all.
func Entries() []Entry {
	return []Entry{Contactless, ChipAndPIN, Swipe, Wallet, ATM, Online, Recurring}
}

// ParseEntry reads an entry in any case.
func ParseEntry(text string) (Entry, error) { return parseWord(text, Entries()) }

// Remote reports whether the cardholder is not at the shop, so that the phone's place does not apply.
func (e Entry) Remote() bool { return e == Online || e == Recurring }

// HasCashier reports whether someone could look at an identity document.
func (e Entry) HasCashier() bool { return !e.Remote() && e != ATM }

// OnClarify is what a caller wants to be told when the customer has to be asked. The zero value waits.
type OnClarify string

// The choices.
const (
	Wait          OnClarify = "wait"
	DeclineAndAsk OnClarify = "decline"
	ApproveAndAsk OnClarify = "approve"
)

// ParseOnClarify reads a choice in any case. Waiting is always the zero value, so that a resend may spell it either way.
func ParseOnClarify(text string) (OnClarify, error) {
	choice, err := parseWord(text, []OnClarify{Wait, DeclineAndAsk, ApproveAndAsk})
	if choice == Wait {
		return "", nil
	}
	return choice, err
}

// Waits reports whether the caller can wait for the customer.
func (o OnClarify) Waits() bool { return o != DeclineAndAsk && o != ApproveAndAsk }

func parseWord[T ~string](text string, known []T) (T, error) {
	words := make([]string, len(known))
	for i, word := range known {
		words[i] = string(word)
	}
	word, err := oneOf(strings.ToLower(strings.TrimSpace(text)), words...)
	return T(word), err
}
