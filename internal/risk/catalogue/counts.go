package catalogue

import (
	"context"
	"errors"
	"fmt"

	"simshield/internal/ledger"
	"simshield/internal/risk"
)

// RuleCounts adds up each rule's matches, by its name. What a rule matched with another condition or effect is left out.
func (c *Catalogue) RuleCounts(ctx context.Context, live risk.Policy) (map[string]ledger.RuleCount, error) {
	byVersion, err := c.ledger.Policies.RuleCounts(ctx)
	if err != nil {
		return nil, err
	}
	current, counts := map[string]risk.Rule{}, map[string]ledger.RuleCount{}
	for _, rule := range live.Rules {
		current[rule.Name] = rule
	}
	for version, matches := range byVersion {
		var earlier struct{ Rules []risk.Rule }
		if err := c.ledger.Policies.Read(ctx, version, &earlier); err != nil && !errors.Is(err, ledger.ErrNotFound) {
			return nil, fmt.Errorf("read the rules of %s: %w", version, err)
		}
		for _, rule := range earlier.Rules {
			now, stands := current[rule.Name]
			more, matched := matches[rule.Name]
			if !matched || (stands && (now.When != rule.When || now.Then != rule.Then)) {
				continue
			}
			sum := counts[rule.Name]
			counts[rule.Name] = ledger.RuleCount{
				Matched: sum.Matched + more.Matched, Fraud: sum.Fraud + more.Fraud,
				Good: sum.Good + more.Good, Failed: sum.Failed + more.Failed,
			}
		}
	}
	return counts, nil
}
