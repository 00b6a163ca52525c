package catalogue

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/risk/rules"
)

// A policy is held against this many of the latest payments, of this period.
const (
	trafficSample = 5000
	trafficPeriod = 30 * 24 * time.Hour
)

// Warnings lists what is doubtful in a valid policy: in its rules, and in its limits given the ledger's recent traffic.
func (c *Catalogue) Warnings(ctx context.Context, p risk.Policy) ([]string, error) {
	warnings, err := rules.Warnings(p)
	if err != nil {
		return nil, err
	}
	billed, err := c.ledger.Stats.RecentCurrencies(ctx, time.Now().Add(-trafficPeriod), trafficSample)
	if err != nil {
		return warnings, fmt.Errorf("read the currencies of recent payments: %w", err)
	}
	total := 0
	for _, count := range billed {
		total += count
	}
	for _, currency := range slices.Sorted(maps.Keys(billed)) {
		if keys := policy.KeysWithout(p, currency); len(keys) > 0 {
			warnings = append(warnings, fmt.Sprintf(
				"%s is the billing currency of %d of the latest %d payments, and has no limit in %s. Give it a rate under `currencies`.",
				currency, billed[currency], total, strings.Join(keys, ", ")))
		}
	}
	return warnings, nil
}
