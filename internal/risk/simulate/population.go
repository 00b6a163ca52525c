// Package simulate plays a made-up population through the real choice of checks,
// scorer and customer model, with no server. It shows what a policy would cost
// under stated assumptions, and is no measure of how much real fraud is caught.
package simulate

import (
	_ "embed"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"simshield/internal/files"
	"simshield/internal/files/scalar"
	"simshield/internal/payment"
)

// DefaultFile is the built-in population, with its comments.
//
//go:embed population.yaml
var DefaultFile string

// Population is the assumptions of a simulation. Its file explains each.
type Population struct {
	Seed, Customers, Days, HabitDays, SalesPerYear, Merchants int64

	Currency     payment.Currency
	Amounts      Amounts
	PricePerCall float64

	WideCell, Unlocatable, Elsewhere, NewHandset, NewSIM           float64
	Online, Recurring, Wallet, ATM, Authenticated, AnswersFromAfar float64
	FraudShare, ThiefAtOwnersShops                                 float64

	Thieves, ThiefAttempts int64
	ThiefPause             time.Duration
	ThiefAmounts           Amounts
}

// Amounts is a log-normal distribution, in minor units.
type Amounts struct{ Median, Mean int64 }

// Parse reads a population. Keys that it leaves out, as all do in no data, keep their default values.
func Parse(data []byte) (p Population, err error) {
	text, err := files.Text(data, "")
	if err != nil {
		return p, err
	}
	if err := errors.Join(p.read(DefaultFile), p.read(files.PlainSpaces(text))); err != nil {
		return p, err
	}
	switch {
	case p.Amounts.Mean < p.Amounts.Median, p.ThiefAmounts.Mean < p.ThiefAmounts.Median:
		return p, errors.New("a mean amount must be at least its median: that is so of every log-normal distribution")
	case p.WideCell+p.Unlocatable+p.Elsewhere > 1:
		return p, errors.New("wide_cell, unlocatable and elsewhere must add up to 100% or less")
	case p.Online+p.Recurring+p.Wallet+p.ATM > 1:
		return p, errors.New("online, recurring, wallet and atm must add up to 100% or less")
	default:
		return p, nil
	}
}

type kind struct {
	entry payment.Entry
	share float64
}

func (p Population) kinds() []kind {
	return []kind{{payment.Online, p.Online}, {payment.Recurring, p.Recurring}, {payment.Wallet, p.Wallet}, {payment.ATM, p.ATM}}
}

// InPerson is the same people, with every sale made by card at a till.
func (p Population) InPerson() Population {
	p.Online, p.Recurring, p.Wallet, p.ATM = 0, 0, 0, 0
	return p
}

// WithSales has as many customers as make about this many honest sales.
func (p Population) WithSales(sales int64) Population {
	p.Customers = int64(math.Ceil(float64(sales) * 365 / float64(p.SalesPerYear*p.Days)))
	return p
}

func (p *Population) keys() map[string]func(string) error {
	const most = 1_000_000_000
	return map[string]func(string) error{
		"seed":                  whole(&p.Seed, 0, math.MaxInt64),
		"customers":             whole(&p.Customers, 1, most),
		"days":                  whole(&p.Days, 1, 3650),
		"sales_per_year":        whole(&p.SalesPerYear, 1, 10_000),
		"merchants":             whole(&p.Merchants, 1, 100_000),
		"currency":              into(&p.Currency, payment.ParseCurrency),
		"median_amount":         whole(&p.Amounts.Median, 1, most),
		"mean_amount":           whole(&p.Amounts.Mean, 1, most),
		"price_per_call":        into(&p.PricePerCall, scalar.Decimal),
		"wide_cell":             share(&p.WideCell),
		"unlocatable":           share(&p.Unlocatable),
		"elsewhere":             share(&p.Elsewhere),
		"new_handset":           share(&p.NewHandset),
		"new_sim":               share(&p.NewSIM),
		"habit_days":            whole(&p.HabitDays, 0, 3650),
		"answers_from_afar":     share(&p.AnswersFromAfar),
		"online":                share(&p.Online),
		"recurring":             share(&p.Recurring),
		"wallet":                share(&p.Wallet),
		"atm":                   share(&p.ATM),
		"authenticated":         share(&p.Authenticated),
		"fraud_share":           share(&p.FraudShare),
		"thief_at_owners_shops": share(&p.ThiefAtOwnersShops),
		"thieves":               whole(&p.Thieves, 0, most),
		"thief_attempts":        whole(&p.ThiefAttempts, 1, 1000),
		"thief_pause": into(
			&p.ThiefPause, func(text string) (time.Duration, error) { return scalar.DurationBetween(text, time.Second, 30*day) },
		),
		"thief_median_amount": whole(&p.ThiefAmounts.Median, 1, most),
		"thief_mean_amount":   whole(&p.ThiefAmounts.Mean, 1, most),
	}
}

func (p *Population) read(text string) error {
	var document yaml.Node
	if err := yaml.Unmarshal([]byte(text), &document); err != nil || len(document.Content) == 0 {
		return err
	}
	root := document.Content[0]
	if root.Kind != yaml.MappingNode {
		return fmt.Errorf("line %d: expected keys, each on its own line, such as customers: 4000", root.Line)
	}
	keys, seen := p.keys(), map[string]bool{}
	var problems []error
	for pair := range slices.Chunk(root.Content, 2) {
		name := strings.ToLower(strings.TrimSpace(pair[0].Value))
		err := fmt.Errorf("unknown key; the keys are %s", strings.Join(slices.Sorted(maps.Keys(keys)), ", "))
		if set, known := keys[name]; seen[name] {
			err = errors.New("is given twice")
		} else if known {
			err = set(strings.TrimSpace(pair[1].Value))
		}
		seen[name] = true
		if err != nil {
			problems = append(problems, fmt.Errorf("line %d: %s: %w", pair[0].Line, name, err))
		}
	}
	return errors.Join(problems...)
}

func into[T any](target *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*target, err = parse(text)
		return err
	}
}

func whole(target *int64, least, most int64) func(string) error {
	return into(target, func(text string) (int64, error) {
		n, err := scalar.Whole(text)
		if err != nil || n < least || n > most {
			return 0, fmt.Errorf("must be a whole number from %d to %d, in plain digits, not %q", least, most, text)
		}
		return n, nil
	})
}

// share needs its percent sign: 0.5 could be a half or one in two hundred.
func share(target *float64) func(string) error {
	return into(target, func(text string) (float64, error) {
		number, marked := strings.CutSuffix(text, "%")
		percent, err := scalar.Decimal(number)
		if err != nil || percent > 100 || (!marked && percent != 0) {
			return 0, fmt.Errorf("must be a share from 0%% to 100%%, with its percent sign, not %q", text)
		}
		return percent / 100, nil
	})
}
