package assistant

import (
	"cmp"

	"simshield/internal/payment"
)

// afterTheAnswer rewords the outcomes for a payment whose caller could not wait, by what the caller was told.
// The customer's answer then changes no decision, and nobody is at a till.
var afterTheAnswer = map[payment.Decision]map[Phrase]Phrase{
	payment.Deny: {
		Approved:        PayAgain,
		PassGranted:     PayAgain,
		Expired:         NoAnswerYet,
		ExpiredAskStaff: TooLate,
	},
	payment.Approve: {
		PassGranted:     Approved,
		DeclinedAsFraud: Reported,
		Declined:        TooLate,
		Cancelled:       TooLate,
		Expired:         NoAnswerYet,
		ExpiredAskStaff: TooLate,
	},
}

// ForPayment rewords a phrase if the payment's caller could not wait.
func ForPayment(p payment.Payment, phrase Phrase) Phrase {
	if p.Told == nil {
		return phrase
	}
	if phrase == Expired && !p.ReviewSince.IsZero() { // it was staff who did not answer
		phrase = Declined
	}
	return cmp.Or(afterTheAnswer[p.Told.Decision][phrase], phrase)
}

// OutcomeOf says how a payment ended.
func OutcomeOf(p payment.Payment) Phrase {
	switch outcome := p.Outcome; {
	case p.Open():
		return ExpiredAskStaff
	case p.Disowned() && (outcome.By != payment.ByCustomer || outcome.Decision == payment.Approve):
		return Reported
	case outcome.Decision == payment.Approve:
		return Approved
	case outcome.By == payment.ByCustomer:
		return DeclinedAsFraud
	case outcome.By == payment.ByTimeout:
		return Expired
	case outcome.By == payment.ByCancel:
		return Cancelled
	default:
		return Declined
	}
}

// WithoutButtons rewords an outcome that points to buttons, for a channel that has none by then.
func WithoutButtons(phrase Phrase) Phrase {
	if phrase == Expired {
		return ExpiredAskStaff
	}
	return phrase
}

// ForText rewords a phrase for SMS, where a code does the work of the buttons.
func ForText(phrase Phrase) Phrase {
	switch phrase {
	case AskIfYours, Explain:
		return AskByText
	case ConfirmByButton, UseButtons:
		return UseCode
	default:
		return WithoutButtons(phrase)
	}
}
