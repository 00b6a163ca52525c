package risk

import "simshield/internal/payment"

// AssessAccount gives an account check its result, once the number's answer is in. An unknown number or SIM never
// lets anyone in, and never shuts anyone out. A call or another person's name only asks for more proof.
func AssessAccount(c payment.AccountCheck) payment.AccountCheck {
	c.SamePerson = samePerson(c.Identity, c.NearMatch)
	verified, swapped := c.Number.Result, c.Swap.Result
	switch {
	case c.Number.Check == "":
	case verified == payment.Yes && swapped == payment.No && c.SamePerson != payment.No && c.Call.Result != payment.Yes:
		c.Result = payment.Proceed
	case verified == payment.No && swapped == payment.Yes:
		c.Result = payment.Block
	default:
		c.Result = payment.StepUp
	}
	return c
}
