//go:build drill

package drill

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"simshield/internal/payment"
	"simshield/internal/sandbox/processors"
	"simshield/test/rig"
)

var issuerSales = flag.Int("issuer", 0, "the sales of the act with two sites, which is otherwise short")

// TestAnIssuerLosesASite sends an issuer's traffic through every door, and asks on every channel.
func TestAnIssuerLosesASite(t *testing.T) {
	s, random := newStage(t), rand.New(rand.NewPCG(*seed, 4))
	s.known.Issuer = true
	faults := s.twoSites(t, random)
	regulars := 19
	if *issuerSales == 0 {
		regulars = 2
	}
	visits := s.cardholders(t, random, size().slot(faults), regulars)

	least := enough(size().sales, faults)
	least["sales accepted"], least["factor: small_sale"] = len(visits)*8/10, len(visits)/20
	least["webhooks"], least["replies"], least["outcome: deny by timeout"] = size().sales/20, size().sales/40, 0
	for _, name := range []string{
		"door: till", "door: host", "door: stripe", "door: lithic", "door: adyen", "replies: by telegram", "replies: by app", "replies: by sms",
	} {
		least[name] = 1
	}
	for name, n := range least {
		if strings.Contains(name, " by ") && !strings.HasSuffix(name, "score") {
			least[name] = min(n, 1) // most of the questions are for callers that cannot wait
		}
	}
	perform(t, s, random, faults, visits, least)
}

// twoSites starts the deployment that docs/availability.md describes, and returns its faults in order. The first
// site has the primary, Temporal's server, Redis and the bot. The second has the standby. Each has an API and a worker.
func (s *stage) twoSites(t *testing.T, random *rand.Rand) []fault {
	cluster := rig.StartCluster(t)
	primary, standby := cluster.Postgres, cluster.Postgres.Standby(t)
	s.Env = cluster.Settings("api").With(s.Env).With(rig.Doors()).With(rig.Env{
		"SIMSHIELD_POLICY": "issuer", "SIMSHIELD_CHANNELS": "telegram,app,sms", "SIMSHIELD_SMS_DAILY_LIMIT": "0",
		"SIMSHIELD_PUBLIC_URL": "http://" + s.Env["SIMSHIELD_ADDR"],
	})
	s.Env["DATABASE_URL"] = strings.Replace(s.Env["DATABASE_URL"], primary.Addr, primary.Addr+","+standby.Addr, 1)
	s.Process = s.startRole(t, "api", s.Env).Process
	s.Temporal = cluster.Temporal.Addr
	api := s.startRole(t, "api", s.Env.With(rig.Env{"SIMSHIELD_ADDR": rig.FreeAddr(t)}))
	worker, survivor, bot := s.startRole(t, "worker", s.Env), s.startRole(t, "worker", s.Env), s.startRole(t, "bot", s.Env)
	s.apis = []string{s.URL, api.URL}
	s.AwaitReady(t)

	outage := func() { time.Sleep(between(random, size().outage, 2*size().outage)) }
	stall := fault{"stall the standby", func() {
		standby.Stop()
		outage()
		standby.Start(t)
	}}
	freeze := fault{"freeze Temporal", func() {
		defer cluster.Temporal.Freeze(t)()
		outage()
	}}
	// The standby stalls first, so that the primary dies with commits that nobody else has.
	lose := fault{"lose the first site", func() {
		standby.Stop()
		outage()
		primary.Stop()
		cluster.Temporal.Stop()
		cluster.Redis.Stop()
		for _, r := range []*role{api, worker, bot} {
			r.Kill()
		}
		standby.Start(t)
		standby.Exec(t, "SELECT pg_promote()")
		s.known.Promoted, cluster.Postgres = time.Now(), standby
		cluster.Redis.Start(t)
		cluster.Temporal.Start(t)
		bot.start()
	}}
	if *issuerSales == 0 {
		calm := fault{"none", func() {}}
		return []fault{calm, calm, stall, calm, calm, lose, calm, calm, survivor.restart, calm}
	}
	before := []fault{stall, api.restart, freeze, worker.restart, stall, bot.restart, stall}
	return slices.Concat(before, []fault{lose}, slices.Repeat([]fault{freeze, survivor.restart, bot.restart}, 4))
}

// cardholders follows each of the other acts' stories with a regular customer's sales. Those
// come close together and through any door, so that they race for the card's allowance.
func (s *stage) cardholders(t *testing.T, random *rand.Rand, slot time.Duration, regulars int) (visits []*visit) {
	cards := []string{"cardToken,phoneNumber"}
	var answering int
	for i, v := range plan(s, random, size().sales, slot) {
		v.Card = fmt.Sprint("story-", i)
		v.holder = s.HolderOf(t, v.Card, v.number)
		if v.story.enrolled {
			v.Channel = payment.Telegram
		}
		if v.story.enrolled && !v.story.types() {
			answering++
			v.Channel = []payment.Channel{payment.App, payment.SMS, payment.App, payment.SMS, payment.Telegram}[answering%5]
			v.givesUp = false
		}
		if v.Channel == payment.SMS {
			s.Control(t, "/app/"+v.Card, rig.JSON{"installed": false})
		}
		v.through(random, 5999)
		card, number := fmt.Sprint("regular-", i), rig.Number(string(Clean))
		visits, cards = append(visits, v), append(cards, v.Card+","+v.number, card+","+number)

		most := int64(1000)
		if i%25 == 0 { // this one spends more than needs no call
			most = 40_000 / int64(regulars)
		}
		first := between(random, 0, slot)
		for nth := range regulars {
			arrival := first
			if nth > 0 {
				arrival += between(random, time.Second, time.Second+slot/3)
			}
			v := &visit{
				stage: s, number: number, arrival: arrival, api: random.IntN(len(s.apis)),
				twice: random.IntN(50) == 0, resends: random.IntN(20) == 0, mostRetries: 8,
				Sale: Sale{Transaction: fmt.Sprintf("regular-%d-%d", i, nth), Scenario: Clean, Card: card, Subscribed: random.IntN(20) == 0},
			}
			v.through(random, most/4+random.Int64N(most*3/4))
			visits = append(visits, v)
		}
	}
	s.importFile(t, "cards", strings.Join(cards, "\n"))
	return visits
}

// through picks the sale's door: a till, an issuer's own host that cannot wait, or a processor.
func (v *visit) through(random *rand.Rand, cents int64) {
	v.changes = rig.JSON{"cardToken": v.Card, "phoneNumber": nil, "amountCents": cents}
	door := random.IntN(5)
	switch {
	case door == 0 || v.story.cancels():
		v.Door = "till"
	case door == 1:
		v.Door, v.changes["onClarify"], v.changes["shopId"] = "host", "decline", "mid-7"
	default:
		v.processor = &processor{rig.Processors("")[door-2], processors.Sale{ID: v.Transaction, Card: v.Card, Cents: cents}}
		v.Door, v.Subscribed, v.twice = v.processor.Name, false, false
	}
}
