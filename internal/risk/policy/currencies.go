package policy

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"

	"go.yaml.in/yaml/v3"

	"simshield/internal/files/scalar"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// rate gives a currency its limits from those of another. It is used as the file is read, and is no part of the policy.
type rate struct {
	currency, from payment.Currency
	// perUnit is how many of currency make one of from, both in major units.
	perUnit float64
	line    int
}

var (
	rateText = regexp.MustCompile(`(?i)^(\S+)\s+per\s+(\pL{3})$`)
	// groupedNumber could be a thousand and a half, or one and a half.
	groupedNumber = regexp.MustCompile(`^[1-9]\d{0,2},\d{3}$`)
)

func (d *draft) currencies() key {
	return key{read: func(node *yaml.Node) error {
		if node.Tag != "!!null" && node.Kind != yaml.MappingNode {
			return errors.New("must be rates by currency, such as {GBP: 0.85 per EUR}")
		}
		for pair := range slices.Chunk(node.Content, 2) {
			r, err := parseRate(written(pair[0]), written(resolved(pair[1])))
			if err != nil {
				return err
			}
			if slices.ContainsFunc(d.rates, func(other rate) bool { return other.currency == r.currency }) {
				return fmt.Errorf("%s is listed twice", r.currency)
			}
			r.line = pair[0].Line
			d.rates = append(d.rates, r)
		}
		return nil
	}}
}

func parseRate(name, text string) (r rate, err error) {
	r.currency, err = payment.ParseCurrency(name)
	if err != nil {
		return r, fmt.Errorf("%q %w", name, err)
	}
	parts := rateText.FindStringSubmatch(text)
	if parts == nil || groupedNumber.MatchString(parts[1]) {
		return r, fmt.Errorf("%s must be a rate in plain digits with a decimal point, such as 0.85 per EUR, not %q", r.currency, text)
	}
	r.perUnit, err = scalar.Decimal(parts[1])
	if err != nil || r.perUnit == 0 {
		return r, fmt.Errorf("%s must have a rate above 0, such as 0.85 per EUR, not %q", r.currency, text)
	}
	r.from, err = payment.ParseCurrency(parts[2])
	if err != nil {
		return r, fmt.Errorf("%q %w", parts[2], err)
	}
	return r, nil
}

// convertLimits adds each rate's currency to every list of amounts that does not name it.
func (d *draft) convertLimits() {
	const mostMinor = 1e15
	for _, r := range d.rates {
		factor := r.perUnit * float64(r.currency.MinorPerMajor()) / float64(r.from.MinorPerMajor())
		listed := false
		for _, limits := range d.amountLists() {
			amount, hasSource := limits[r.from]
			listed = listed || hasSource
			if _, given := limits[r.currency]; hasSource && !given {
				limits[r.currency] = int64(min(math.Round(float64(amount)*factor), mostMinor))
			}
		}
		if !listed {
			d.refuse(r.line, "currencies", fmt.Sprintf("%s has no limits from which to work out those of %s", r.from, r.currency))
		}
	}
}

// amountLists gives each list of amounts that is in use, by its key.
func (d *draft) amountLists() map[string]risk.Limits {
	lists := map[string]risk.Limits{}
	for path, key := range d.keys() {
		if key.amounts != nil && len(key.amounts()) > 0 {
			lists[path] = key.amounts()
		}
	}
	return lists
}

// KeysWithout lists the keys that give amounts, but none in a currency.
func KeysWithout(p risk.Policy, currency payment.Currency) []string {
	lists := (&draft{Policy: p}).amountLists()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(lists)), func(path string) bool {
		_, listed := lists[path][currency]
		return listed
	})
}
