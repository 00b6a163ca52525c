//go:build bench

package bench

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

// TestCards imports a million cards beside a server that is taking payments, and then pays with them.
func TestCards(t *testing.T) {
	const cards, perSecond = 1_000_000, 5
	s := warm(t, rig.Serve(t, defaults))
	file, err := os.Create(filepath.Join(s.Dir, "cards.csv"))
	require.NoError(t, err)
	rows := bufio.NewWriter(file)
	_, _ = rows.WriteString("cardToken,phoneNumber,last4\n") // Flush reports a failure
	for i := range cards {
		_, _ = fmt.Fprintf(rows, "fp_%020d,%s,%04d\n", i, rig.Number("clean"), i%10_000)
	}
	require.NoError(t, errors.Join(rows.Flush(), file.Close()))

	importing := rig.Command(t, s.Dir, s.Env, "cards", "import", "cards.csv")
	began, ended := time.Now(), make(chan time.Duration, 1)
	go func() {
		output, err := importing.CombinedOutput()
		assert.NoError(t, err)
		assert.Contains(t, string(output), "1000000 added")
		ended <- time.Since(began)
	}()
	var beside tally
	for len(ended) == 0 {
		got := approvals(s).attack(perSecond, 5*time.Second)
		beside.good, beside.bad = append(beside.good, got.good...), slices.Concat(beside.bad, got.bad, got.refused)
	}
	took, usage := <-ended, importing.ProcessState.SysUsage().(*syscall.Rusage)
	slices.Sort(beside.good)
	report(t, took < 5*time.Minute && usage.Maxrss < 500_000, "a million cards in %.0f s (under 300) and %d MB (under 500)", took.Seconds(),
		usage.Maxrss/1000)
	report(t, len(beside.bad) == 0, "meanwhile %d payments in time, in p50 %s and at most %s, and %d not (none)",
		len(beside.good), ms(beside.good.quantile(0.5)), ms(beside.good.quantile(1)), len(beside.bad))

	s.Post(t, rig.ShopKey, "/api/terminals", rig.JSON{"terminalId": "1", "latitude": 41.3851, "longitude": 2.1734})
	var paid atomic.Int64
	byCard := approvals(s)
	byCard.body = func() rig.JSON {
		return rig.JSON{"cardToken": fmt.Sprintf("fp_%020d", paid.Add(7919)%cards), "terminalId": "1", "amountCents": 5999}
	}
	times := interleave(11, byCard.median(t, 3*time.Second), approvals(s).median(t, 3*time.Second))
	var added series
	for round := range times[0] {
		added = append(added, times[0][round]-times[1][round])
	}
	report(t, added.median() < 2, "a first answer by card and terminal %s ms, against %s by number: %s ms more (under 2)", times[0],
		times[1], added)
}
