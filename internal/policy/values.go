package policy

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/typed"
)

// scalar takes a value as written, so that YAML's own guesses (010 as octal,
// NO as false) play no part.
func scalar(node *yaml.Node) string {
	return strings.TrimSpace(strings.ReplaceAll(node.Value, "−", "-"))
}

var plainWord = regexp.MustCompile(`^[\pL\pN._-]{1,40}$`)

func word(target *string) setter {
	return func(node *yaml.Node) error {
		if *target = scalar(node); !plainWord.MatchString(*target) {
			return errors.New("must be up to 40 letters, digits, dots and dashes")
		}
		return nil
	}
}

func whole(target *int, least, most int) setter {
	return func(node *yaml.Node) error {
		n, err := strconv.Atoi(scalar(node))
		if err != nil || n < least || n > most {
			return fmt.Errorf("must be a whole number from %d to %d, not %q", least, most, node.Value)
		}
		*target = n
		return nil
	}
}

func flag(target *bool) setter {
	return func(node *yaml.Node) (err error) {
		*target, err = typed.Bool(scalar(node))
		return err
	}
}

func alwaysOn(node *yaml.Node) error {
	if on, err := typed.Bool(scalar(node)); err != nil || !on {
		return errors.New("must be true: no policy may let a phone in doubt approve")
	}
	return nil
}

func span(target *time.Duration, least, most time.Duration) setter {
	return func(node *yaml.Node) (err error) {
		*target, err = typed.DurationBetween(scalar(node), least, most)
		return err
	}
}

func amounts(target *risk.Limits) setter {
	return func(node *yaml.Node) error {
		if node.Kind != yaml.MappingNode {
			return errors.New("must be amounts by currency, such as {EUR: 25000}")
		}
		*target = risk.Limits{}
		for pair := range slices.Chunk(node.Content, 2) {
			currency, err := payment.ParseCurrency(scalar(pair[0]))
			if err != nil {
				return fmt.Errorf("%q %w", pair[0].Value, err)
			}
			if _, twice := (*target)[currency]; twice {
				return fmt.Errorf("%s is listed twice", currency)
			}
			var minor int
			if whole(&minor, 0, math.MaxInt)(pair[1]) != nil {
				return fmt.Errorf("%s must be a whole number of minor units (25000 for 250.00), not %q", currency, pair[1].Value)
			}
			(*target)[currency] = int64(minor)
		}
		return nil
	}
}
