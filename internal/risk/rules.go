package risk

import (
	"cmp"
	"errors"
	"slices"

	"simshield/internal/payment"
)

// Effect is what a rule does when it matches.
type Effect string

// The effects.
const (
	Approves  Effect = "approve"
	Checks    Effect = "check"
	Clarifies Effect = "clarify"
	Reviews   Effect = "review"
	Denies    Effect = "deny"
)

// Effects lists them, the strictest last.
func Effects() []Effect { return []Effect{Approves, Checks, Clarifies, Reviews, Denies} }

func (e Effect) stricterThan(other Effect) bool {
	return slices.Index(Effects(), e) > slices.Index(Effects(), other)
}

// Rule is a condition that an analyst wrote, and what follows from it.
type Rule struct {
	Name string `json:"name"`
	When string `json:"when"`
	Then Effect `json:"then"`
	// Shadow records a match without obeying it.
	Shadow bool `json:"shadow,omitempty"`
	// Matches is When, compiled.
	Matches func(*Facts) (bool, error) `json:"-"`
}

// Facts is all that a rule sees. It holds no number and no KYC data.
type Facts struct {
	Purchase payment.Purchase
	Memory   payment.Memory
	// LineType is the provider's word if it gave one, and else the numbering plan's.
	LineType payment.LineType
	Factors  []string
	Score    int
}

// Abridge leaves out what could swell a workflow's history. No workflow's own code runs a rule.
func (p Policy) Abridge() Policy {
	p.Abridged, p.Rules, p.Lists = len(p.Rules)+len(p.Lists) > 0, nil, nil
	return p
}

var errNotCompiled = errors.New("the rule has not been compiled")

// match runs the rules that are wanted on the scorecard as it stands.
func (s *scorecard) match(wanted func(Rule) bool) (matches []payment.RuleMatch) {
	if len(s.policy.Rules) == 0 {
		return nil
	}
	facts := &Facts{Purchase: s.purchase, Memory: s.evidence.Memory, Score: s.score()}
	carrier, _ := s.evidence.Answer(payment.Carrier)
	facts.LineType = cmp.Or(carrier.Line.Type, s.purchase.LineType)
	facts.Purchase.KYC, facts.Purchase.Holder = "", ""
	for _, factor := range s.Factors {
		facts.Factors = append(facts.Factors, factor.Name)
	}
	for _, rule := range s.policy.Rules {
		if !wanted(rule) {
			continue
		}
		matched, err := false, errNotCompiled
		if rule.Matches != nil {
			matched, err = rule.Matches(facts)
		}
		match := payment.RuleMatch{Name: rule.Name, Then: string(rule.Then), Shadow: rule.Shadow}
		if err != nil {
			match.Error = err.Error()
		}
		if matched || err != nil {
			matches = append(matches, match)
		}
	}
	return matches
}

// rulesWantChecks is asked of a sale that would have had none.
func (s *scorecard) rulesWantChecks() bool { return s.matchesAny(Checks, Clarifies, Reviews) }

// rulesWantAnAnswer reports whether a rule puts the sale to a person. They need all the evidence:
// a yes is worth little from a phone whose SIM is unchecked, and staff clear only what they are shown.
func (s *scorecard) rulesWantAnAnswer() bool { return s.matchesAny(Clarifies, Reviews) }

func (s *scorecard) matchesAny(effects ...Effect) bool {
	matches := s.match(func(r Rule) bool { return !r.Shadow && (slices.Contains(effects, r.Then) || r.Then == Denies) })
	// A denying rule that cannot be run sends the sale to review.
	return slices.ContainsFunc(matches, func(m payment.RuleMatch) bool { return Effect(m.Then) != Denies || m.Error != "" })
}

// strictest picks the match to obey. A rule that failed is taken to have matched if it could
// have stopped the payment, except that a person, and not a fault, must deny.
func strictest(matches []payment.RuleMatch) (winner payment.RuleMatch, effect Effect) {
	for _, match := range matches {
		then := Effect(match.Then)
		if match.Error != "" && then == Denies {
			then = Reviews
		}
		if !match.Shadow && (match.Error == "" || then != Approves) && then.stricterThan(effect) {
			winner, effect = match, then
		}
	}
	return winner, effect
}

// obeyRules moves the score to the band that the strictest match calls for.
func (s *scorecard) obeyRules() {
	s.Rules = s.match(func(Rule) bool { return true })
	rule, effect := strictest(s.Rules)
	bands, why := s.policy.Bands, "The rule "+rule.Name+" matched"
	if rule.Error != "" {
		why = "The rule " + rule.Name + " could not be run"
	}
	switch {
	case effect == Approves && !s.InDoubt && !slices.Contains(s.Adverse, recentFraud.Name):
		s.raiseTo(bands.Approve, rule.Name, why)
	case effect == Clarifies:
		s.lowerTo(bands.Approve-1, rule.Name, why)
	case effect == Reviews && s.total() >= bands.Clarify:
		s.ReviewRule = rule.Name
		s.add(rule.Name, payment.Negative, why, min(bands.Approve-1-s.total(), 0))
	case effect == Denies:
		s.lowerTo(bands.Clarify-1, rule.Name, why)
	}
}
