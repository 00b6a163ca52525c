//go:build drill

package drill

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"simshield/internal/risk/policy"
	"simshield/test/rig"
)

var retailSales = flag.Int("retail", 0, "the sales of the retail act, which otherwise does not run")

const giftCardRule = `
rules:
  - name: gift_cards
    when: payment.metadata.basket == "gift_card"
    then: clarify
`

// TestRetailWithCardsAndARulePublishedMidway mixes the other acts' stories, one sale in ten, with regular customers' small sales.
func TestRetailWithCardsAndARulePublishedMidway(t *testing.T) {
	if *retailSales == 0 {
		t.Skip("run it with make drill RETAIL=20000")
	}
	s, random := newStage(t), rand.New(rand.NewPCG(*seed, 3))
	s.Start(t)
	s.apis = []string{s.URL}
	faults := slices.Insert(s.kills(t), size().kills/2, fault{"publish a rule", func() {
		_, retail, err := policy.LoadSource("retail")
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "ruled.yaml"), []byte(retail+giftCardRule), 0o600))
		s.run(t, "policy", "publish", "ruled.yaml")
		s.known.RuledFrom = time.Now().Add(5 * time.Second)
	}})

	visits, cards := s.shoppers(random, size().slot(faults))
	s.importFile(t, "cards", cards)
	s.importFile(t, "terminals", "merchant,terminal,latitude,longitude\ncorner-shop,1,41.3851,2.1734\nanother-shop,1,41.3851,2.1734\n")
	s.run(t, "policy", "publish", "retail")
	rig.Eventually(t, "retail is in force", func() bool { return strings.Contains(s.Get(t, rig.OpsKey, "/api/policies").Body, `"live":"retail`) })

	least := enough(len(visits)/10, faults)
	least["sales accepted"], least["factor: small_sale"], least["factor: gift_cards"] = len(visits)*8/10, len(visits)/4, len(visits)/1000
	perform(t, s, random, faults, visits, least)
}

// shoppers gives each regular customer nine sales within one wave, so that they race for the allowance.
func (s *stage) shoppers(random *rand.Rand, slot time.Duration) (visits []*visit, cardsFile string) {
	var cards strings.Builder
	cards.WriteString("cardToken,phoneNumber\n")
	byCard := func(v *visit, card string) {
		v.Card, v.changes = card, rig.JSON{"cardToken": card, "terminalId": "1", "phoneNumber": nil, "posLatitude": nil, "posLongitude": nil}
		fmt.Fprintf(&cards, "%s,%s\n", card, v.number)
		visits = append(visits, v)
	}
	for i, told := range plan(s, random, size().sales/10, slot) {
		byCard(told, fmt.Sprint("story-", i))
		number := rig.Number(string(Clean))
		for nth := range 9 {
			v := &visit{
				stage: s, number: number, arrival: between(random, 0, slot), twice: random.IntN(20) == 0,
				Sale: Sale{Transaction: fmt.Sprintf("regular-%d-%d", i, nth), Scenario: Clean, GiftCard: random.IntN(50) == 0},
			}
			byCard(v, fmt.Sprint("regular-", i))
			v.changes["amountCents"] = 500 + random.IntN(4500)
			if v.GiftCard {
				v.changes["metadata"] = rig.JSON{"basket": "gift_card"}
			}
		}
	}
	return visits, cards.String()
}
