package customer

import (
	"cmp"
	"slices"
	"time"

	"simshield/internal/payment"
)

const (
	// habitsKept lets a yearly subscription stay known.
	habitsKept = 400 * day
	// maxHabits bounds a card's record. Past it, the shop that was used longest ago is forgotten.
	maxHabits = 60
)

// Habit is a shop at which a card has been approved.
type Habit struct {
	payment.Shop
	FirstAt time.Time `json:"firstAt,omitzero"`
	LastAt  time.Time `json:"lastAt"`
	// Confirmed means that a sale there showed the card to be with its owner.
	Confirmed bool `json:"confirmed,omitempty"`
	// Largest is the largest sale that was confirmed or has stood. Rising is a larger one that is too recent
	// to count, or a thief could double his limit with each sale.
	Largest  payment.Money `json:"largest,omitzero"`
	Rising   payment.Money `json:"rising,omitzero"`
	RisingAt time.Time     `json:"risingAt,omitzero"`
	// Subscribed means that the shop has charged the card remotely, so that a recurring charge is not its first.
	Subscribed bool `json:"subscribed,omitempty"`
	// FraudAt is when fraud there took all this back. No earlier sale teaches it again.
	FraudAt time.Time `json:"fraudAt,omitzero"`
}

func (h *Habit) largestAt(now time.Time, familiarAfter time.Duration) payment.Money {
	if !h.RisingAt.IsZero() && now.Sub(h.RisingAt) >= familiarAfter {
		return h.Rising
	}
	return h.Largest
}

// recallHabit fills in what the card's past says of a purchase's shop.
func (c *Card) recallHabit(memory *payment.Memory, purchase payment.Purchase, scope payment.Scope, now time.Time) {
	habit := c.habit(purchase.Shop())
	if habit == nil || habit.FirstAt.IsZero() {
		return
	}
	familiarAfter := cmp.Or(scope.FamiliarAfter, payment.FamiliarByDefault)
	memory.Subscribed, memory.Familiar = habit.Subscribed, habit.Confirmed || now.Sub(habit.FirstAt) >= familiarAfter
	if largest := habit.largestAt(now, familiarAfter); largest.Currency == purchase.Billed().Currency {
		memory.Largest = largest.Minor
	}
}

// IsSubscription reports whether a purchase is a recurring charge from a shop that has charged the card before.
func IsSubscription(purchase payment.Purchase, memory payment.Memory) bool {
	return purchase.Entry == payment.Recurring && memory.Subscribed
}

func (c *Card) habit(shop payment.Shop) *Habit {
	for i := range c.Habits {
		if c.Habits[i].Shop == shop {
			return &c.Habits[i]
		}
	}
	return nil
}

// LearnHabit takes a purchase that went through. Learning the same one again changes nothing.
func (c *Card) LearnHabit(purchase payment.Purchase, confirmed bool, scope payment.Scope) {
	habit, at, amount := c.ensureHabit(purchase.Shop()), purchase.At(), purchase.Billed()
	if !at.After(habit.FraudAt) {
		return
	}
	if habit.FirstAt.IsZero() || at.Before(habit.FirstAt) {
		habit.FirstAt = at
	}
	habit.LastAt = later(habit.LastAt, at)
	habit.Confirmed = habit.Confirmed || confirmed
	habit.Subscribed = habit.Subscribed || purchase.Entry.Remote()

	habit.Largest = habit.largestAt(at, cmp.Or(scope.FamiliarAfter, payment.FamiliarByDefault))
	switch {
	case isWithin(amount, habit.Largest):
	case confirmed:
		habit.Largest = amount
	case !isWithin(amount, habit.Rising):
		habit.Rising, habit.RisingAt = amount, at
	}
	if isWithin(habit.Rising, habit.Largest) {
		habit.Rising, habit.RisingAt = payment.Money{}, time.Time{}
	}
}

// UnlearnHabit takes back all that is known of a shop at which there was fraud.
func (c *Card) UnlearnHabit(shop payment.Shop, at time.Time) {
	if habit := c.ensureHabit(shop); at.After(habit.FraudAt) {
		*habit = Habit{Shop: shop, LastAt: at, FraudAt: at}
	}
}

func (c *Card) ensureHabit(shop payment.Shop) *Habit {
	if habit := c.habit(shop); habit != nil {
		return habit
	}
	if len(c.Habits) >= maxHabits {
		oldest := slices.MinFunc(c.Habits, func(a, b Habit) int { return a.LastAt.Compare(b.LastAt) })
		c.Habits = slices.DeleteFunc(c.Habits, func(h Habit) bool { return h.Shop == oldest.Shop })
	}
	c.Habits = append(c.Habits, Habit{Shop: shop})
	return &c.Habits[len(c.Habits)-1]
}
