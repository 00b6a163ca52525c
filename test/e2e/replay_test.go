package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func TestADaysSalesGetTheSameAnswersInReplayAsOverHTTP(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_POLICY": "issuer", "SIMSHIELD_OPERATOR_CACHE": noCache})
	scenarios := map[string]string{"present": "clean", "away": "away", "unknown": "unlocatable"}
	random := rand.New(rand.NewPCG(1, 1))
	pick := func(from ...string) string { return from[random.IntN(len(from))] }

	file, want, seen := "time,card,customer,amountCents,shopId,entry,city,country,network,fraud\n", "line,policy,decision,calls,place\n", map[string]bool{}
	line := 1
	for range 8 {
		c := newCardholder(t, s, "clean")
		for range 9 {
			line++
			card, shop, entry := pick(c.a, c.a, c.b), pick("market", "market", "kiosk", "web"), pick("contactless", "wallet", "online")
			network, fraud := pick("present", "present", "present", "away", "unknown"), random.IntN(12) == 0
			amount := []int{300, 2500, 4500, 9000, 16_000, 60_000}[random.IntN(6)]
			file += fmt.Sprintf("%s,%s,%s,%d,%s,%s,BARCELONA,ES,%s,%t\n", time.Now().Format(time.RFC3339Nano), card, c.a, amount, shop,
				entry, network, fraud)

			c.networkSays(scenarios[network])
			p := c.pay(card, amount, atShop(entry, shop, inBarcelona))
			want += fmt.Sprintf("%d,issuer,%s,%d,%s\n", line, p.Decision, len(p.APITimings), p.Place)
			seen[fmt.Sprint(p.Decision, len(p.APITimings) > 0)] = true
			if p.Decision != payment.Clarify {
				continue
			}
			if fraud {
				c.AwaitText("Did you make")
				c.Do("say", rig.JSON{"text": "my card ending in " + map[string]string{c.a: "1111", c.b: "2222"}[card] + " was stolen"})
				c.AwaitText(map[string]string{c.a: "1111", c.b: "2222"}[card] + " is stopped")
				s.Await(t, p.ID, payment.Resolved)
				continue
			}
			c.answer("yes", p)
			if s.Await(t, p.ID, payment.WaitingReview).Status == payment.WaitingReview {
				review(t, s, rig.OpsKey, p)
			}
		}
	}
	assert.Len(t, seen, 4, "approved with and without calls, asked, and denied: %v", seen)

	require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "past.csv"), []byte(file), 0o600))
	assert.Contains(t, succeeds(t, s, "policy", "replay", "past.csv", "issuer", "--rows", "rows.csv", "--html", "page.html"),
		"Net for 1,000 sales")
	got, err := os.ReadFile(filepath.Join(s.Dir, "rows.csv"))
	require.NoError(t, err)
	assert.Equal(t, want, string(got))
	page, err := os.ReadFile(filepath.Join(s.Dir, "page.html"))
	require.NoError(t, err)
	assert.Contains(t, string(page), "no checks")
}

func TestImportedHistoryMakesShopsFamiliarToItsCallerAlone(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"SIMSHIELD_POLICY": "issuer"})
	c, long := newCardholder(t, s, "away"), time.Now().AddDate(0, -2, 0).Format(time.DateOnly)
	file := fmt.Sprintf("time,card,amount,shopId,fraud\n%[1]s,%[2]s,60.00,market,no\n%[1]s,%[2]s,60.00,crook,yes\n%[1]s,other,5,market,no\n", long, c.a)
	require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "past.csv"), []byte(file), 0o600))
	for range 2 {
		said := succeeds(t, s, "history", "import", "past.csv", "--merchant", "corner-shop")
		assert.Contains(t, said, "1 cards learnt")
		assert.Contains(t, said, "1 cards are not registered")
	}
	assert.Empty(t, rig.As[struct{ Payments []wire.Payment }](t, s.Get(t, rig.OpsKey, "/api/payments")).Payments)

	at := func(shop string) rig.JSON { return atShop("contactless", shop, inBarcelona) }
	assert.Contains(t, factorNames(c.pay(c.a, 12_000, at("market"))), "usual_sale")
	assert.Equal(t, payment.Clarify, c.pay(c.b, 500, at("market")).Decision, "another card")
	elsewhere := rig.Sale("", rig.JSON{"cardToken": c.a, "phoneNumber": nil}, cents(500), at("market"))
	assert.Equal(t, payment.Clarify, rig.As[wire.Payment](t, s.Post(t, rig.OtherShopKey, "/api/validate-payment", elsewhere)).Decision)
	assert.Equal(t, payment.Clarify, c.pay(c.a, 500, at("crook")).Decision)
}
