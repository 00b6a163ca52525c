package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"simshield/internal/payment"
)

// Merchants lists the names of the POS keys, and the processors whose doors are open.
func (c Config) Merchants() (names []string) {
	for _, key := range c.HTTP.Keys {
		if !key.Ops && !slices.Contains(names, key.Name) {
			names = append(names, key.Name)
		}
	}
	for _, door := range c.Hooks.Doors {
		if !slices.Contains(names, door.Name) {
			names = append(names, door.Name)
		}
	}
	return names
}

// MerchantNamed reads a merchant's name, in any case. A sandbox with no keys has one, which need not be named.
func (c Config) MerchantNamed(text string) (string, error) {
	switch name, found := oneNamed(c.Merchants(), text); {
	case len(c.HTTP.Keys) == 0 && (text == "" || strings.EqualFold(text, string(payment.Sandbox))):
		return string(payment.Sandbox), nil
	case found:
		return name, nil
	default:
		return "", errors.New("must be the name of a key in SIMSHIELD_API_KEYS, or of a processor whose secret is set")
	}
}

// ProviderNamed reads a provider's name, in any case. The sandbox takes any.
func (c Config) ProviderNamed(text string) (string, error) {
	var names []string
	for _, provider := range c.Operator.Providers {
		names = append(names, provider.Name)
	}
	switch name, found := oneNamed(names, text); {
	case c.Mode == payment.Sandbox:
		return strings.ToLower(text), nil
	case found:
		return name, nil
	default:
		return "", fmt.Errorf("must be one of the providers that are set: %s", strings.Join(names, ", "))
	}
}

func oneNamed(names []string, text string) (string, bool) {
	i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, text) })
	if i < 0 || slices.Contains(names, text) {
		return text, i >= 0
	}
	return names[i], true
}
