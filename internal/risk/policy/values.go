package policy

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"

	"simshield/internal/files/scalar"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// written takes a value as written, so that YAML's own guesses (010 as octal,
// NO as false) play no part.
func written(node *yaml.Node) string {
	return strings.TrimSpace(node.Value)
}

// resolved follows an alias to the value that it stands for.
func resolved(node *yaml.Node) *yaml.Node {
	if node.Alias != nil {
		return node.Alias
	}
	return node
}

// single is a key that holds one value.
func single[T any](target *T, parse func(string) (T, error), format func(T) string) key {
	return key{
		read: func(node *yaml.Node) (err error) {
			*target, err = parse(written(node))
			return err
		},
		write: func() string { return format(*target) },
	}
}

var plainWord = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN._-]{0,39}$`)

func word(target *string) key {
	return single(target, func(text string) (string, error) {
		text = norm.NFC.String(text)
		if !plainWord.MatchString(text) {
			return "", errors.New("must be one word of 1 to 40 letters, digits, dots and dashes, with no spaces")
		}
		return text, nil
	}, func(text string) string { return text })
}

func whole(target *int, least, most int) key {
	return single(target, func(text string) (int, error) {
		n, err := scalar.Whole(text)
		if err != nil || n < int64(least) || n > int64(most) {
			return 0, fmt.Errorf("must be a whole number from %d to %d, in plain digits, not %q", least, most, text)
		}
		return int(n), nil
	}, strconv.Itoa)
}

func flag(target *bool) key { return single(target, scalar.Bool, strconv.FormatBool) }

func alwaysOn() key {
	return single(new(true), func(text string) (bool, error) {
		if on, err := scalar.Bool(text); err != nil || !on {
			return false, errors.New("must be true: no policy may let a phone in doubt approve")
		}
		return true, nil
	}, strconv.FormatBool)
}

func span(target *time.Duration, least, most time.Duration) key {
	return single(target, func(text string) (time.Duration, error) {
		return scalar.DurationBetween(text, least, most)
	}, scalar.FormatDuration)
}

func amounts(target *risk.Limits) key {
	return key{
		amounts: func() risk.Limits { return *target },
		read: func(node *yaml.Node) (err error) {
			*target, err = readAmounts(node)
			return err
		},
		write: func() string {
			var entries []string
			for _, currency := range slices.Sorted(maps.Keys(*target)) {
				entries = append(entries, fmt.Sprintf("%s: %d", currency, (*target)[currency]))
			}
			return "{" + strings.Join(entries, ", ") + "}"
		},
	}
}

func readAmounts(node *yaml.Node) (risk.Limits, error) {
	if node.Kind != yaml.MappingNode {
		return nil, errors.New("must be amounts by currency, such as {EUR: 25000}")
	}
	limits := risk.Limits{}
	for pair := range slices.Chunk(node.Content, 2) {
		name, amount := written(pair[0]), written(resolved(pair[1]))
		if _, err := strconv.Atoi(name); err == nil {
			return nil, errors.New("a comma parts two currencies here: write amounts in plain digits, such as {EUR: 25000}")
		}
		currency, err := payment.ParseCurrency(name)
		if err != nil {
			return nil, fmt.Errorf("%q %w", name, err)
		}
		if _, twice := limits[currency]; twice {
			return nil, fmt.Errorf("%s is listed twice", currency)
		}
		minor, err := scalar.Whole(amount)
		if err != nil || minor < 0 {
			return nil, fmt.Errorf("%s must be a whole number of minor units (25000 for 250.00), not %q", currency, amount)
		}
		limits[currency] = minor
	}
	return limits, nil
}
