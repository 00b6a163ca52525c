//go:build mutants

package customer_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Each rule is broken once, in a copy of its file, to show that a test notices.
func TestBreakingARuleFailsATest(t *testing.T) {
	for _, m := range []struct{ file, from, to, fails string }{
		{"trust.go", " || !r.PhoneLostAt.IsZero()\n", "\n", "rule 1 "},
		{"clearances.go", "Shown(p.Evidence, kind)", "payment.Clearance{DatedBefore: now, Through: now}", "rule 2 "},
		{"clearances.go", "if cameAfterSale(p, kind) {", "if false {", "rule 2 "},
		{"reports.go", "return c.Sale == report.Sale", "return false", "rule 3 "},
		{"settle.go", "if p.Decision() == payment.Approve {\n\t\tshop", "if false {\n\t\tshop", "rule 4 "},
		{"chat.go", "[]payment.ID{t.Names}", "paymentsOf(open)", "rule 5 "},
		{"trust.go", "t.Phone && !t.Reported", "t.Phone", "rule 6 "},
		{"labels.go", "\tr.Card(p.Purchase.Card).dropReport(Report{Sale: p.Purchase.ID})\n", "", "rule 7 "},
		{"labels.go", "return !old.ByStaff || (!old.Fraud && !old.Reported())", "return true", "rule 7 "},
		{"swaps.go", "!known.ChangedAt.After(from.Add(-reach)) && !known.UndatedAt.After(from)", "reach >= 0", "rule 8 "},
		{"settle.go", "case r.denies(card, now):", "case false:", "rule 9 "},
		{"trust.go", " && !r.LinkedAt.After(p.Purchase.ArrivedAt)", "", "rule 10 "},
		{"../ledger/admit.go", "\t\treturn errResent\n", "\t\treturn nil\n", "the number was stored again"},
		{"settle.go", "card.AdverseAt = now", "r.AdverseAt = now", "rule 12 "},
		{"findings.go", "c.Mismatch == nil || now.Sub(c.Mismatch.At) > window", "c.Mismatch == nil || window > 0", "rule 13 "},
		{"../risk/plan.go", " && !scored.rulesWantAnAnswer()", "", "rule 14 "},
		{"moves.go", "if m.From.Blocked(now) &&", "if false &&", "rule 15 "},
		// With one record for all cards, the owner's coffee renews the allowance of the card that was stolen.
		{"card.go", `if id == "" {`, `if id == "" || id != "-" {`, "rule 16 "},
		{"exposure.go", "return p.Evidence.SwapChecked()", "return true", "rule 16 "},
	} {
		t.Run(strings.TrimSpace(m.fails)+" in "+filepath.Base(m.file), func(t *testing.T) {
			t.Parallel()
			file, err := filepath.Abs(m.file)
			require.NoError(t, err)
			source, err := os.ReadFile(file)
			require.NoError(t, err)
			require.Contains(t, string(source), m.from)

			mutant, overlay := filepath.Join(t.TempDir(), "mutant.go"), filepath.Join(t.TempDir(), "overlay.json")
			require.NoError(t, os.WriteFile(mutant, []byte(strings.Replace(string(source), m.from, m.to, 1)), 0o600))
			require.NoError(t, os.WriteFile(overlay, fmt.Appendf(nil, `{"Replace": {%q: %q}}`, file, mutant), 0o600))
			tests, folder := "TheRulesHold", "."
			switch {
			case m.fails == "rule 16 ":
				tests = "TheBestThief/retail"
			case strings.Contains(m.file, "ledger"):
				tests, folder = "TheLedger/SQLite/erasure", filepath.Dir(file)
			}
			out, err := exec.CommandContext(t.Context(), "go", "test", "-vet=off", "-failfast", "-overlay", overlay, "-run", tests, folder).CombinedOutput()
			require.Error(t, err)
			assert.Contains(t, string(out), m.fails)
		})
	}
}
