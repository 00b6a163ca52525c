package customer

import (
	"slices"
	"strings"
	"time"

	"simshield/internal/payment"
)

// How long a pass lasts, and how its id ends, by what gave it.
const (
	yesPassLifetime    = 15 * time.Minute
	appealPassLifetime = 24 * time.Hour

	yesPass    = "/late-yes"
	appealPass = "/appeal"
)

// Pass lets one repeat of a denied purchase through, on its card and at its shop.
type Pass struct {
	payment.Pass
	Shop payment.Shop `json:"shop"`
	Sale payment.ID   `json:"sale"`
	// Amount is the shop's, which the customer was shown. With UpTo, a smaller one passes too.
	Amount payment.Money `json:"amount"`
	UpTo   bool          `json:"upTo,omitempty"`
	Until  time.Time     `json:"until"`
	Ended  bool          `json:"ended,omitempty"`
}

// Usable reports whether the pass has neither ended nor run out.
func (p Pass) Usable(now time.Time) bool { return !p.Ended && now.Before(p.Until) }

// isFor reports whether a purchase is the very one that the pass was given for.
func (p Pass) isFor(shop payment.Shop, amount payment.Money) bool {
	return p.Shop == shop && p.Amount == amount
}

func (p Pass) lets(shop payment.Shop, amount payment.Money) bool {
	return p.isFor(shop, amount) || (p.UpTo && p.Shop == shop && isWithin(amount, p.Amount))
}

func isWithin(amount, most payment.Money) bool {
	return amount.Currency == most.Currency && amount.Minor <= most.Minor
}

// LateYes takes a yes to a payment whose time ran out, and reports whether it counted.
// If the payment was denied, its purchase can then be made again. A payment gives one such pass ever.
func (r *Record) LateYes(p payment.Payment, from payment.Origin, now time.Time) bool {
	trust := r.Trust(p, now)
	if p.Open() || p.Outcome.By != payment.ByTimeout || !trust.Accepts(from) || !r.reportedFor(p.Purchase).Before(p.Purchase.ArrivedAt) {
		return false
	}
	card := r.Card(p.Purchase.Card)
	card.answered(p)
	if p.Decision() == payment.Approve {
		return true
	}
	terms := payment.Pass{ID: string(p.Purchase.ID) + yesPass, FromDevice: trust.acceptsDevice(from)}
	return card.grant(p, terms, now.Add(yesPassLifetime)).Usable(now)
}

// Uphold takes staff's decision that a denial was wrong. They have spoken to the
// customer, so it takes back any label of fraud, even the customer's own "no".
func (r *Record) Uphold(p *payment.Payment, review payment.Review, now time.Time) {
	r.takeBackDisowning(p)
	if p.Label == nil || p.Label.Fraud || !p.Label.Reported() {
		r.setLabel(p, payment.Label{Source: payment.FromReview, ByStaff: true}, now)
	}
	r.clearShown(*p, review, now)
	card := r.Card(p.Purchase.Card)
	card.answered(*p)
	card.grant(*p, payment.Pass{ID: string(p.Purchase.ID) + appealPass, FromStaff: true}, now.Add(appealPassLifetime))
}

// Obstacles says what would still stop the repeat of a denied purchase, were its appeal upheld now.
// It upholds it to find out, so the record must not be stored afterwards.
func (r *Record) Obstacles(p payment.Payment, scope payment.Scope, now time.Time) (obstacles []string) {
	r.Uphold(&p, payment.Review{Approved: true}, now)
	card := r.Card(p.Purchase.Card)
	for _, o := range []struct {
		stands bool
		what   string
	}{
		{r.Blocked(now), "the number is blocked"},
		{card.Block.inForce(now), "the card has a block from its earlier number"},
		{card.stopped(), "the card is stopped"},
		{card.Elsewhere, "the card has moved to another number"},
		{r.hasUnclearedSwap(p.Purchase, scope, now), "the SIM, the handset or the card's number has changed since the sale"},
		{r.recycled(card) && !slices.Contains(p.Assessment.Adverse, string(RecycledMark)), "the number has changed hands"},
		{!r.PhoneLostAt.IsZero() && !slices.Contains(p.Assessment.Adverse, string(PhoneLostMark)), "the phone is reported lost"},
	} {
		if o.stands {
			obstacles = append(obstacles, o.what)
		}
	}
	return obstacles
}

func (c *Card) grant(p payment.Payment, terms payment.Pass, until time.Time) Pass {
	if i := slices.IndexFunc(c.Passes, func(given Pass) bool { return given.ID == terms.ID }); i >= 0 {
		return c.Passes[i]
	}
	terms.Covers = p.Assessment.Adverse
	if terms.FromStaff && !slices.Contains(terms.Covers, payment.RecentFraud) {
		// Staff can see every report so far, and a later one ends the pass.
		terms.Covers = append(slices.Clone(terms.Covers), payment.RecentFraud)
	}
	for _, rule := range p.Assessment.Rules {
		terms.Rules = append(terms.Rules, rule.Name)
	}
	pass := Pass{Pass: terms, Shop: p.Purchase.Shop(), Sale: p.Purchase.ID, Amount: p.Purchase.Amount, UpTo: p.Told != nil, Until: until}
	pass.Ended = p.Fraud() || c.Elsewhere || slices.ContainsFunc(c.Sales, func(s Sale) bool {
		repeats := pass.isFor(s.Shop, s.price()) || (s.Repeats == "" && pass.lets(s.Shop, s.price()))
		return s.Repeats == pass.Sale || (repeats && !s.ApprovedAt.Before(p.Purchase.ArrivedAt))
	})
	c.Passes = append(c.Passes, pass)
	return pass
}

// spendPass ends the pass that approved a payment, and any other from the same denial.
func (c *Card) spendPass(p payment.Payment, now time.Time) {
	used := p.Evidence.Memory.Pass
	first, _, _ := strings.Cut(used.ID, "/")
	c.endPasses(func(pass Pass) bool { return pass.Sale == payment.ID(first) })
	c.sale(p.Purchase.ID).Repeats = payment.ID(first)
	if !used.FromStaff {
		c.addUnchecked(p.Assessment.UncheckedShare, now)
	}
}

// RepeatOf names the sale that a payment's pass let through, if there is one.
func (r *Record) RepeatOf(purchase payment.Purchase) payment.ID {
	for _, sale := range r.Card(purchase.Card).Sales {
		if sale.Repeats == purchase.ID {
			return sale.ID
		}
	}
	return ""
}

// UsablePasses lists the purchases that may be made once more, the soonest to end first.
func (r *Record) UsablePasses(now time.Time) (usable []Pass) {
	for _, card := range r.AllCards() {
		usable = append(usable, card.Passes...)
	}
	slices.SortFunc(usable, func(a, b Pass) int { return a.Until.Compare(b.Until) })
	return slices.DeleteFunc(usable, func(p Pass) bool { return !p.Usable(now) })
}

// passFor takes the smallest pass that will do, and of those staff's, which holds even for a phone in doubt.
func (c *Card) passFor(purchase payment.Purchase, now time.Time) *payment.Pass {
	var best *Pass
	for _, pass := range c.Passes {
		if !pass.Usable(now) || !pass.lets(purchase.Shop(), purchase.Amount) {
			continue
		}
		if best == nil || pass.Amount.Minor < best.Amount.Minor || (pass.Amount == best.Amount && pass.FromStaff) {
			best = &pass
		}
	}
	if best == nil {
		return nil
	}
	return &best.Pass
}

func (c *Card) endPasses(ends func(Pass) bool) {
	for i, pass := range c.Passes {
		c.Passes[i].Ended = pass.Ended || ends(pass)
	}
}
