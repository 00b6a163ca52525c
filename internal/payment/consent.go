package payment

import "time"

// CustomerActor is the actor, in consents and in the audit trail, of what a customer did in their chat.
const CustomerActor = "customer"

// Consent is the latest statement of whether a phone may be located.
type Consent struct {
	Location bool `json:"location"`
	// Reference names the wording that was agreed to.
	Reference string        `json:"reference,omitempty"`
	By        string        `json:"by"`
	At        time.Time     `json:"at"`
	FromFile  bool          `json:"fromFile,omitempty"`
	Overruled *FiledConsent `json:"overruled,omitempty" doc:"What a file said before this was set. Importing that again changes nothing."`
}

// FiledConsent is what a row of a file said of consent.
type FiledConsent struct {
	Location  bool   `json:"location"`
	Reference string `json:"reference,omitempty"`
}

func (c *Consent) asFiled() FiledConsent {
	return FiledConsent{Location: c.Location, Reference: c.Reference}
}

// After gives the consent as it is stored in place of another, which may be nil.
func (c Consent) After(stored *Consent) Consent {
	switch {
	case stored == nil, c.FromFile:
	case stored.FromFile:
		c.Overruled = new(stored.asFiled())
	default:
		c.Overruled = stored.Overruled
	}
	return c
}

// Allows reports whether the phone may be located. A nil Consent is a number with no record.
func (c *Consent) Allows(required bool) bool {
	if c == nil {
		return !required
	}
	return c.Location
}

// Replaces reports whether a new statement of consent takes the place of the stored one, which may be nil.
func (c *Consent) Replaces(stored *Consent) bool {
	if stored == nil {
		return true
	}
	repeats := c.Location == stored.Location && (c.Reference == "" || c.Reference == stored.Reference)
	if c.FromFile {
		// A file may be older than a withdrawal that came another way, so it never changes one.
		overruled := stored.Overruled != nil && *stored.Overruled == c.asFiled()
		return !repeats && !overruled && (stored.Location || stored.FromFile)
	}
	// A repeat still counts if it comes from a better source: the API after a file, or the customer themselves.
	return !repeats || stored.FromFile || c.By == CustomerActor
}

// Locates reports whether a check tells where the phone is, if only by its country.
func (c Check) Locates() bool {
	return c == LocationVerification || c == LocationRetrieval || c == Roaming
}
