package activities

import (
	"cmp"

	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
)

// afterTheAnswer rewords the outcomes for a payment whose caller could not wait, by what the caller was told.
// The customer's answer then changes no decision, and nobody is at a till.
var afterTheAnswer = map[payment.Decision]map[assistant.Phrase]assistant.Phrase{
	payment.Deny: {
		assistant.Approved:        assistant.PayAgain,
		assistant.PassGranted:     assistant.PayAgain,
		assistant.Expired:         assistant.NoAnswerYet,
		assistant.ExpiredAskStaff: assistant.TooLate,
	},
	payment.Approve: {
		assistant.PassGranted:     assistant.Approved,
		assistant.DeclinedAsFraud: assistant.Reported,
		assistant.Declined:        assistant.TooLate,
		assistant.Cancelled:       assistant.TooLate,
		assistant.Expired:         assistant.NoAnswerYet,
		assistant.ExpiredAskStaff: assistant.TooLate,
	},
}

func phraseFor(p payment.Payment, phrase assistant.Phrase) assistant.Phrase {
	if p.Told == nil {
		return phrase
	}
	return cmp.Or(afterTheAnswer[p.Told.Decision][phrase], phrase)
}
