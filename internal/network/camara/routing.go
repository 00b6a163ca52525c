package camara

import (
	"cmp"
	"context"
	"slices"
	"time"

	"simshield/internal/payment"
)

// homeKept is how long the provider of a ported number is remembered. A wrong
// entry is corrected at the next call, when that provider says that the number is not its own.
const homeKept = 30 * 24 * time.Hour

// serving lists the operators that could serve a number: the longest prefix
// first, and equals in the order of the settings.
func (c *Client) serving(phone payment.Phone) []*operator {
	found := slices.DeleteFunc(slices.Clone(c.operators), func(o *operator) bool { return o.claim(phone) < 0 })
	slices.SortStableFunc(found, func(a, b *operator) int { return cmp.Compare(b.claim(phone), a.claim(phone)) })
	return found
}

// Offers reports whether the provider that a number's prefix suggests has a check. It makes no call.
func (c *Client) Offers(phone payment.Phone, check payment.Check) bool {
	serving := c.serving(phone)
	return len(serving) > 0 && serving[0].Profile.Offers(check)
}

// candidates lists whom to ask, in order: the provider that the question names,
// the one that the number was found at, and then those that its prefix suggests.
func (c *Client) candidates(ctx context.Context, q Question) []*operator {
	order := c.serving(q.Phone)
	if _, issuer := splitState(q.State); q.Code != "" {
		// A code is of use only where it was issued, and no other provider may see it.
		order = c.preferring(issuer, order)
		return order[:min(len(order), 1)]
	}
	if len(order) > 1 && q.Key != nil {
		var home string
		c.vault.get(ctx, homeOf(q), &home)
		order = c.preferring(home, order)
	}
	return c.preferring(q.Provider, order)
}

// preferring puts a provider first. An unknown name changes nothing.
func (c *Client) preferring(name string, order []*operator) []*operator {
	first := c.named(name)
	if first == nil {
		return order
	}
	return append([]*operator{first}, slices.DeleteFunc(order, func(o *operator) bool { return o == first })...)
}

func (c *Client) named(name string) *operator {
	if i := slices.IndexFunc(c.operators, func(o *operator) bool { return o.Name == name }); i >= 0 {
		return c.operators[i]
	}
	return nil
}

func homeOf(q Question) slot { return slotOf(q.Key, "home", string(q.Phone)) }
