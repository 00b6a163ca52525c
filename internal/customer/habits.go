package customer

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

const (
	// habitsKept lets a yearly subscription stay known.
	habitsKept = 400 * day
	// maxHabits bounds a card's record. Past it, the shop that was used longest ago is forgotten.
	maxHabits = 100
)

// Habit is a shop at which a card has been approved.
type Habit struct {
	payment.Shop
	LastAt time.Time `json:"lastAt"`
	// Subscribed means that the shop has charged the card remotely, so that a recurring charge is not its first.
	Subscribed bool `json:"subscribed,omitempty"`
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

func (c *Card) subscribedAt(shop payment.Shop) bool {
	habit := c.habit(shop)
	return habit != nil && habit.Subscribed
}

// learnHabit takes a purchase that the score or a person has accepted.
func (c *Card) learnHabit(purchase payment.Purchase) {
	if !purchase.Entry.Remote() {
		return
	}
	habit := c.habit(purchase.Shop())
	if habit == nil {
		habit = c.newHabit(purchase.Shop())
	}
	habit.LastAt, habit.Subscribed = later(habit.LastAt, purchase.At()), true
}

func (c *Card) newHabit(shop payment.Shop) *Habit {
	if len(c.Habits) >= maxHabits {
		c.forgetHabit(slices.MinFunc(c.Habits, func(a, b Habit) int { return a.LastAt.Compare(b.LastAt) }).Shop)
	}
	c.Habits = append(c.Habits, Habit{Shop: shop})
	return &c.Habits[len(c.Habits)-1]
}

func (c *Card) forgetHabit(shop payment.Shop) {
	c.Habits = slices.DeleteFunc(c.Habits, func(h Habit) bool { return h.Shop == shop })
}
