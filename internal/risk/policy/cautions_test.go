package policy_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
	"simshield/internal/risk"
)

func TestNoWeightOrRuleApprovesACustomerOnACall(t *testing.T) {
	lenient := parse(t,
		"guards: {ask_otherwise: false}\nweights: {calls_forwarded: 0}\nrules: [{name: all, when: 'score >= 0', then: approve}]")
	sale, evidence := giftCard(), clean
	assert.Equal(t, payment.Approve, risk.Assess(lenient, sale, evidence).Decision)

	evidence.Answers = append(slices.Clone(clean.Answers), payment.Answer{Check: payment.ScamSignal, Result: payment.Yes})
	for amount, review := range map[int64]string{25_000: "", 25_001: "on_call"} {
		sale.Amount.Minor = amount
		got := risk.Assess(lenient, sale, evidence)
		assert.Equal(t, []any{payment.Clarify, review, false}, []any{got.Decision, got.ReviewRule, got.InDoubt}, amount)
	}

	for fromStaff, want := range map[bool]payment.Decision{false: payment.Clarify, true: payment.Approve} {
		evidence.Memory.Pass = &payment.Pass{FromStaff: fromStaff, Covers: []string{payment.OnCall}}
		assert.Equal(t, want, risk.Assess(lenient, sale, evidence).Decision, "only staff's pass covers a large sum")
	}
}
