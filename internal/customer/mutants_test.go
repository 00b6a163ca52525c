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
	for i, m := range []struct{ file, from, to, fails string }{
		{"trust.go", " || !r.PhoneLostAt.IsZero()\n", "\n", "rule 1 "},
		{"clearances.go", "Shown(p.Evidence, kind)", "payment.Clearance{DatedBefore: now, Through: now}", "rule 2 "},
		{"reports.go", "return c.Sale == report.Sale", "return false", "rule 3 "},
		{"sales.go", "return pass.repeats(p.Purchase)", "return outcome.By == payment.ByRetryPass", "rule 4 "},
		{"chat.go", "[]payment.ID{t.Names}", "paymentsOf(open)", "rule 5 "},
		{"trust.go", "t.Phone && !t.Reported", "t.Phone", "rule 6 "},
		{"reports.go", "\tr.dropReport(Report{Sale: p.Purchase.ID})\n", "", "rule 7 "},
		{"swaps.go", "!known.ChangedAt.After(from.Add(-reach)) && !known.UndatedAt.After(from)", "reach >= 0", "rule 8 "},
		{"sales.go", "case r.denies(p.Purchase, now):", "case false:", "rule 9 "},
		{"trust.go", " && !r.LinkedAt.After(p.Purchase.ArrivedAt)", "", "rule 10 "},
		{"../ledger/admit.go", "\t\t\treturn errResent\n", "\t\t\treturn nil\n", "the number was stored again"},
	} {
		t.Run(fmt.Sprint("rule ", i+1), func(t *testing.T) {
			file, err := filepath.Abs(m.file)
			require.NoError(t, err)
			source, err := os.ReadFile(file)
			require.NoError(t, err)
			require.Contains(t, string(source), m.from)

			mutant, overlay := filepath.Join(t.TempDir(), "mutant.go"), filepath.Join(t.TempDir(), "overlay.json")
			require.NoError(t, os.WriteFile(mutant, []byte(strings.Replace(string(source), m.from, m.to, 1)), 0o600))
			require.NoError(t, os.WriteFile(overlay, fmt.Appendf(nil, `{"Replace": {%q: %q}}`, file, mutant), 0o600))
			out, err := exec.CommandContext(t.Context(), "go", "test", "-overlay", overlay, "-run", "TheRulesHold|TheLedger/SQLite/erasure", filepath.Dir(file)).CombinedOutput()
			require.Error(t, err)
			assert.Contains(t, string(out), m.fails)
		})
	}
}
