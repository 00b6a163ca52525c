package payment

import "time"

// CustomerActor is the actor, in consents and in the audit trail, of what a customer did in their chat.
const CustomerActor = "customer"

// Consent is the latest word on whether a phone may be located.
type Consent struct {
	Location bool `json:"location"`
	// Reference names the wording that was agreed to.
	Reference string    `json:"reference,omitempty"`
	By        string    `json:"by"`
	At        time.Time `json:"at"`
	FromFile  bool      `json:"fromFile,omitempty"`
}

// Allows reports whether the phone may be located. A nil Consent is a number with no record.
func (c *Consent) Allows(required bool) bool {
	if c == nil {
		return !required
	}
	return c.Location
}

// Repeats reports whether it says nothing that an earlier one, which may be nil, did not.
func (c *Consent) Repeats(earlier *Consent) bool {
	return earlier != nil && c.Location == earlier.Location && (c.Reference == "" || c.Reference == earlier.Reference)
}

// OutranksFiles reports whether it is a withdrawal that no file may change, as the file could be older.
func (c *Consent) OutranksFiles() bool { return c != nil && !c.Location && !c.FromFile }

// Locates reports whether a check tells where the phone is, if only by its country.
func (c Check) Locates() bool {
	return c == LocationVerification || c == LocationRetrieval || c == Roaming
}
