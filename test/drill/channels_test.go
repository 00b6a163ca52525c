//go:build drill

package drill

import (
	"math/rand/v2"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// Each customer is asked on Telegram, in the app and by SMS, and answers on one of the last two.
// The program is killed again and again while the questions move from one channel to the next.
func TestKillsBetweenChannels(t *testing.T) {
	const waves, perWave = 5, 6
	random := rand.New(rand.NewPCG(*seed, 3))
	s := rig.Serve(t, rig.Env{"SIMSHIELD_CHANNELS": "telegram,app,sms", "SIMSHIELD_CHANNEL_WAIT": "500ms", "SIMSHIELD_CLARIFY_TIMEOUT": "10m"})
	api := s.URL

	type sale struct {
		holder   rig.Holder
		telegram rig.Customer
		id       payment.ID
		answer   string
	}
	sales := make([]sale, waves*perWave)
	for i := range sales {
		holder := s.Holder(t, "away", true, "")
		sales[i] = sale{holder: holder, telegram: s.Enrol(t, holder.Number), answer: []string{"yes", "no"}[random.IntN(2)]}
	}

	// A customer stops at the first acknowledgement, as Twilio and an issuer would. So an answer that is lost stays lost.
	answer := func(sale sale, inApp bool) {
		text := sale.holder.Text("")
		for until := time.Now().Add(5 * time.Minute); time.Now().Before(until) && t.Context().Err() == nil; time.Sleep(50 * time.Millisecond) {
			if inApp {
				route := api + "/api/questions/" + wire.QuestionID(sale.id) + "/answer"
				got, err := rig.Try(http.MethodPost, route, rig.OpsKey, rig.JSON{"answer": sale.answer})
				if err == nil && got.Status == http.StatusOK {
					return
				}
			} else if codes := sale.holder.Codes(); len(codes) > 0 {
				text.Set("Body", sale.answer+" "+codes[0])
				if sale.holder.Deliver(text) == nil {
					return
				}
			}
		}
	}
	var customers sync.WaitGroup
	for wave := range waves {
		for i := wave * perWave; i < (wave+1)*perWave; i++ {
			sales[i].id = sales[i].holder.Pay().ID
			customers.Go(func() { answer(sales[i], i%2 == 0) })
		}
		time.Sleep(between(random, 100*time.Millisecond, 1500*time.Millisecond))
		s.Kill()
		s.Start(t)
	}
	customers.Wait()

	var mostTexts, mostChats int
	for _, sale := range sales {
		p := s.Await(t, sale.id, payment.Resolved)
		assert.Equal(t, payment.ByCustomer, p.ResolvedBy)
		assert.Equal(t, sale.answer == "yes", p.Decision == payment.Approve)
		s.History(t, string(sale.id))
		rig.Eventually(t, "the app is told", func() bool { return sale.holder.Question(sale.id).Decision == p.Decision })
		mostTexts, mostChats = max(mostTexts, len(sale.holder.Texts())), max(mostChats, len(sale.telegram.Heard())-1)
	}
	t.Logf("%d questions through %d kills: at most %d texts and %d Telegram messages to one customer", len(sales), waves, mostTexts, mostChats)
	// A question and its outcome may each go twice, if a kill falls between sending one and recording that.
	assert.LessOrEqual(t, mostTexts, 4)
	assert.LessOrEqual(t, mostChats, 4)
}
