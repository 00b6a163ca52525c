package payment

import "time"

// AccountResult is what a login or a transfer should do.
type AccountResult string

// The results.
const (
	Pending AccountResult = "pending"
	Proceed AccountResult = "proceed"
	StepUp  AccountResult = "step_up"
	Block   AccountResult = "block"
)

// AccountCheck asks whether an account is being taken over.
type AccountCheck struct {
	ID        string        `json:"id"`
	Caller    string        `json:"merchant"`
	Customer  CustomerID    `json:"customer"`
	Action    string        `json:"action"`
	Window    time.Duration `json:"window"`
	CreatedAt time.Time     `json:"createdAt"`
	ExpiresAt time.Time     `json:"expiresAt"`
	Result    AccountResult `json:"result"`
	Number    Answer        `json:"number,omitzero"`
	Swap      Answer        `json:"swap,omitzero"`
	// Call and Identity are zero unless they were asked.
	Call     Answer `json:"call,omitzero"`
	Identity Answer `json:"identity,omitzero"`
	// SamePerson is what Identity comes to, when a likeness of NearMatch counts as a match.
	SamePerson Result `json:"samePerson,omitempty"`
	NearMatch  int    `json:"nearMatch,omitempty"`
}

// Open reports whether the check still waits for the phone.
func (c AccountCheck) Open() bool { return c.Result == Pending }
