package payment

// Notice is one thing that a processor says after an authorisation. It holds nothing personal.
type Notice struct {
	// Subject is the processor's id for an authorisation, or for a transaction that settled one.
	Subject string `json:"-"`
	// ID is the same for every repeat of the notice.
	ID string `json:"id"`

	// Movement and Minor are as in a Movement.
	Movement MovementType `json:"movement,omitempty"`
	Minor    *int64       `json:"minor,omitempty"`
	// ReleasedInAll is for a processor that gives a running total of what has been reversed.
	ReleasedInAll int64 `json:"releasedInAll,omitempty"`
	// Approved means that the processor let the sale through, whatever it was told.
	Approved bool `json:"approved,omitempty"`
	// Fraud means that the cardholder disputes it as fraud.
	Fraud bool `json:"fraud,omitempty"`
	// Settles is the authorisation of a subject that is a transaction.
	Settles string `json:"settles,omitempty"`
}
