package risk

import "simshield/internal/payment"

// AssessAccount joins the two signals of an account check. An unknown never
// lets anyone in, and never shuts anyone out.
func AssessAccount(verified, swapped payment.Result) payment.AccountResult {
	switch {
	case verified == payment.Yes && swapped == payment.No:
		return payment.Proceed
	case verified == payment.No && swapped == payment.Yes:
		return payment.Block
	default:
		return payment.StepUp
	}
}
