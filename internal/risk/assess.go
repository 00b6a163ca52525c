// Package risk chooses a payment's checks and scores their answers, under a
// policy. It is pure: the same policy, purchase and evidence always give the
// same assessment.
package risk

import (
	"cmp"
	"slices"

	"simshield/internal/payment"
)

// Assess scores a purchase. The factors it returns add up to the score,
// whichever guards applied.
func Assess(policy Policy, purchase payment.Purchase, evidence payment.Evidence) payment.Assessment {
	return assessWithRules(policy, purchase, evidence).Assessment
}

func assessWithRules(policy Policy, purchase payment.Purchase, evidence payment.Evidence) *scorecard {
	s := weigh(policy, purchase, evidence)
	s.obeyRules()
	s.guardCall()
	s.applyPass()
	return s.conclude()
}

// assessWithoutRules shows what the evidence alone would decide.
func assessWithoutRules(policy Policy, purchase payment.Purchase, evidence payment.Evidence) *scorecard {
	s := weigh(policy, purchase, evidence)
	s.guardCall()
	s.applyPass()
	return s.conclude()
}

func weigh(policy Policy, purchase payment.Purchase, evidence payment.Evidence) *scorecard {
	s := &scorecard{policy: policy, purchase: purchase, evidence: evidence}
	s.PolicyVersion, s.Base = policy.Version, policy.Base

	if s.isSubscription() && len(evidence.Answers) == 0 {
		s.guardSubscription()
		return s
	}
	s.weighPlace()
	s.weighSwaps()
	s.weighIdentity()
	s.weighForwarding()
	s.weighCautions()
	s.weighPast()
	s.applyGuards()

	return s
}

func (s *scorecard) conclude() *scorecard {
	s.Score = s.score()
	s.Decision = s.policy.Bands.decide(s.Score)
	s.SuggestBlock = s.Decision == payment.Deny && (s.denyingGroups() >= 2 || s.evidence.Memory.Blocked)
	s.MayApproveFirst = s.mayApproveFirst()
	return s
}

// scorecard is an assessment being worked out.
type scorecard struct {
	payment.Assessment
	policy   Policy
	purchase payment.Purchase
	evidence payment.Evidence

	adverseGroups []group
}

func (s *scorecard) note(signal Signal) {
	factor := payment.Factor{Name: signal.Name, Impact: signal.Impact, Description: signal.Description}
	if signal.Impact != payment.Neutral {
		factor.Points = s.policy.Weights[cmp.Or(signal.weight, signal.Name)]
	}
	s.Factors = append(s.Factors, factor)
	if signal.Impact != payment.Negative {
		return
	}
	if !s.against(signal.group) {
		s.adverseGroups = append(s.adverseGroups, signal.group)
	}
	if (signal.group != swap && signal.group != takeover) || signal == numberRecycled {
		s.Adverse = append(s.Adverse, signal.Name)
	}
}

func (s *scorecard) against(g group) bool { return slices.Contains(s.adverseGroups, g) }

func (s *scorecard) denyingGroups() int {
	if s.against(caution) {
		return len(s.adverseGroups) - 1
	}
	return len(s.adverseGroups)
}

func (s *scorecard) total() int {
	total := s.Base
	for _, factor := range s.Factors {
		total += factor.Points
	}
	return total
}

func (s *scorecard) score() int { return min(max(s.total(), 0), 100) }
