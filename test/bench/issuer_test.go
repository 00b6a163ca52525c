//go:build bench

package bench

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/risk/simulate"
	"simshield/test/rig"
)

// TestIssuer sends five minutes of the default population's sales, of every kind, as an issuer's host that cannot wait.
// Each card has its past imported and has been confirmed once, as on any day after the first weeks.
func TestIssuer(t *testing.T) {
	const perSecond, span, salesEach = 60, 5 * time.Minute, 3
	const total = perSecond * int(span/time.Second)
	const cards, pastSales = total / salesEach, 40
	s := rig.Serve(t, defaults.With(rig.Env{"SIMSHIELD_POLICY": "issuer"}))
	population, err := simulate.Parse(nil)
	require.NoError(t, err)

	var register, past strings.Builder
	register.WriteString("cardToken,phoneNumber\n")
	past.WriteString("time,card,amountCents,shopId,entry\n")
	numbers, today := make([]string, cards), make([][]simulate.Sale, cards)
	shopOf := func(sale simulate.Sale) string { return sale.Purchase.Caller + "-" + sale.Purchase.ShopID }
	for i := range cards {
		life := population.Customer(int64(i))
		numbers[i], today[i] = rig.Number("clean"), life[pastSales:pastSales+salesEach]
		fmt.Fprintf(&register, "card-%d,%s\n", i, numbers[i])
		shift := time.Since(today[i][0].Purchase.ArrivedAt)
		for _, sale := range life[:pastSales] {
			p := sale.Purchase
			fmt.Fprintf(&past, "%d,card-%d,%d,%s,%s\n", p.ArrivedAt.Add(shift).Unix(), i, p.Amount.Minor, shopOf(sale), p.Entry)
		}
	}
	importFile(t, s, "cards", register.String())
	importFile(t, s, "history", past.String(), "--merchant", "corner-shop")
	var confirmed atomic.Int64
	confirming := approvals(s)
	confirming.body = func() rig.JSON {
		return rig.Sale("", rig.JSON{"cardToken": fmt.Sprint("card-", confirmed.Add(1)-1), "amountCents": 500})
	}
	confirming.burstOf(t, 8, int64(cards))
	settler(t, s)()

	got := underQuota(t, s, perSecond, total, func(n int) (string, rig.JSON) {
		i, sale := n%cards, today[n%cards][n/cards]
		placePhone(t, s, numbers[i], sale.Place)
		body := rig.JSON{
			"cardToken": fmt.Sprint("card-", i), "amountCents": sale.Purchase.Amount.Minor, "shopId": shopOf(sale), "onClarify": "decline",
			"entry": sale.Purchase.Entry,
		}
		if sale.Purchase.Entry.Remote() {
			body["authenticated"] = sale.Purchase.Authenticated
		} else {
			body["posCity"], body["posCountry"] = "BARCELONA", "ES"
		}
		return rig.ShopKey, body
	})
	t.Logf("the median sale took %s, the 99th percentile %s, and %d had no workflow yet at the end",
		ms(got.all.quantile(0.5)), ms(got.all.quantile(0.99)), backlog(t, s))
}

func importFile(t *testing.T, s *rig.System, subject, text string, options ...string) {
	require.NoError(t, os.WriteFile(filepath.Join(s.Dir, subject+".csv"), []byte(text), 0o600))
	output, err := rig.Command(t, s.Dir, s.Env, append([]string{subject, "import", subject + ".csv"}, options...)...).CombinedOutput()
	require.NoError(t, err, string(output))
}
