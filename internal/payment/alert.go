package payment

import "time"

// AlertKind says what operations are being told.
type AlertKind string

// The kinds of alert.
const (
	// PaymentDisowned: after a payment had ended, its customer said that it was not theirs.
	PaymentDisowned AlertKind = "payment_disowned"
	SIMChanged      AlertKind = "sim_swapped"
	// SwapDisowned: the customer did not change their SIM, and the number is now blocked.
	SwapDisowned AlertKind = "swap_disowned"
	CardLost     AlertKind = "card_lost"
	PhoneLost    AlertKind = "phone_lost"
	// CardMoved: a card was moved to another number. It is about the customer who had it.
	CardMoved AlertKind = "card_moved"
	// BudgetReached: the day's limit on operator calls is spent. It is about no customer.
	BudgetReached AlertKind = "budget_spent"
	AreaEntered   AlertKind = "area_entered"
	AreaLeft      AlertKind = "area_left"
)

// Alert is something that operations should know of at once.
type Alert struct {
	ID       string     `json:"id"`
	Kind     AlertKind  `json:"kind"`
	At       time.Time  `json:"at"`
	Customer CustomerID `json:"customer"`
	Payment  ID         `json:"payment,omitempty"`
	Watch    string     `json:"watch,omitempty"`
	Card     CardID     `json:"card,omitempty"`
}
