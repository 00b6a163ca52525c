//go:build drill

package drill

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"sync"
	"time"

	"simshield/internal/payment"
	"simshield/internal/sandbox/botapi"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// glance is how often a customer looks at their phone.
const glance = 50 * time.Millisecond

// telegram numbers the updates that customers send. The bot confirms them in
// order, so the count that is left tells which it has confirmed.
type telegram struct {
	*botapi.Simulator
	mu   sync.Mutex
	sent int
}

func (t *telegram) send(queue func() error) (ticket int, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	err = queue()
	if err == nil {
		t.sent++
	}
	return t.sent, err
}

func (t *telegram) confirmed(ticket int) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.sent-t.Unconfirmed() >= ticket
}

func (t *telegram) awaitConfirmed(ctx context.Context, ticket int) bool {
	for !t.confirmed(ticket) {
		if !pause(ctx, glance) {
			return false
		}
	}
	return true
}

func (v *visit) enrol(ctx context.Context) {
	var link rig.JSON
	if _, ok := v.call(ctx, http.MethodPost, "/api/enrolments", rig.OpsKey, rig.JSON{"phoneNumber": v.number}, &link); !ok {
		return
	}
	ticket, err := v.stage.telegram.send(func() error { return v.act("open", link) })
	if err != nil {
		v.surprise(err.Error())
	}
	v.stage.telegram.awaitConfirmed(ctx, ticket)
}

// press queues the tap itself, as a phone can still show a button that the bot has just removed.
func press(intent payment.Intent) step {
	kind := payment.TapNo
	if intent == payment.SaysYes {
		kind = payment.TapYes
	}
	return func(v *visit, ctx context.Context) {
		if !v.onTelegram() {
			v.answerElsewhere(ctx, intent)
			return
		}
		v.reply(ctx, Reply{Intent: intent}, func() error {
			update, err := json.Marshal(rig.JSON{"callback_query": rig.JSON{
				"id": rand.Text(), "from": rig.JSON{"id": v.chatID()}, "data": payment.Tap{Kind: kind, Subject: string(v.id)}.String(),
				"message": rig.JSON{"message_id": 1, "date": time.Now().Unix(), "chat": rig.JSON{"id": v.chatID(), "type": "private"}},
			}})
			return errors.Join(err, v.stage.telegram.Queue(string(update)))
		})
	}
}

func write(text string, intent payment.Intent) step {
	return func(v *visit, ctx context.Context) {
		v.reply(ctx, Reply{Intent: intent, Typed: true}, func() error { return v.act("say", rig.JSON{"text": text}) })
	}
}

// reply answers the question once it shows, if it ever does.
func (v *visit) reply(ctx context.Context, reply Reply, queue func() error) {
	if !awaitQuestion(ctx, v.wasAsked) {
		return
	}
	ticket, err := v.stage.telegram.send(queue)
	if err != nil {
		v.surprise(err.Error())
		return
	}
	v.pending.Go(func() {
		// A reply sent at the act's last moment still gets its time.
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*rig.Patience)
		defer cancel()
		if v.stage.telegram.awaitConfirmed(ctx, ticket) {
			reply.Confirmed = time.Now()
		}
		v.note(func() { v.Replies = append(v.Replies, reply) })
	})
}

// awaitQuestion reports false if the customer stopped looking, or the act ended, before the question showed.
func awaitQuestion(ctx context.Context, shows func() bool) bool {
	for deadline := time.Now().Add(size().clarify); !shows(); {
		if time.Now().After(deadline) || !pause(ctx, glance) {
			return false
		}
	}
	return ctx.Err() == nil
}

func (v *visit) onTelegram() bool { return v.Channel == "" || v.Channel == payment.Telegram }

// answerElsewhere answers in the app or by SMS. The answer is sent again until it is taken or refused, as an issuer and Twilio do.
func (v *visit) answerElsewhere(ctx context.Context, intent payment.Intent) {
	var taken bool
	if v.Channel == payment.App && awaitQuestion(ctx, func() bool { return v.appShows(v.id) != "" }) {
		_, taken = v.call(ctx, http.MethodPost, "/api/questions/"+wire.QuestionID(v.id)+"/answer", rig.OpsKey,
			rig.JSON{"answer": intent}, new(rig.JSON), http.StatusConflict, http.StatusGone)
	}
	if v.Channel == payment.SMS && awaitQuestion(ctx, func() bool { return len(v.holder.Codes()) > 0 }) {
		text := v.holder.Text(string(intent) + " " + v.holder.Codes()[0])
		for taken = v.holder.Deliver(text) == nil; !taken && pause(ctx, time.Second); {
			taken = v.holder.Deliver(text) == nil
		}
	}
	if taken {
		v.note(func() { v.Replies = append(v.Replies, Reply{Intent: intent, Confirmed: time.Now()}) })
	}
}

func (v *visit) appShows(id payment.ID) payment.Decision {
	for _, question := range v.stage.Sim.Issuer.Questions(v.Card) {
		if question.PaymentID == id {
			return cmp.Or(question.Decision, payment.Clarify)
		}
	}
	return ""
}

func (v *visit) act(action string, body rig.JSON) error {
	answer, err := rig.Try(http.MethodPost, v.stage.SimURL+"/sandbox/customers/"+v.number+"/"+action+"?wait=0", "", body)
	if err == nil && answer.Status != http.StatusOK {
		err = errors.New(answer.Body)
	}
	return err
}

func (v *visit) chatID() int64 { return botapi.ChatOf(payment.Phone(v.number)) }

func (v *visit) chat() []botapi.Message { return v.stage.telegram.Chat(v.chatID()) }

// heard lists what the customer was sent, on Telegram and by SMS.
func (v *visit) heard() (texts []string) {
	for _, message := range v.chat() {
		if message.From == payment.Bot {
			texts = append(texts, message.Text)
		}
	}
	if v.Channel == payment.SMS {
		texts = append(texts, v.holder.Texts()...)
	}
	return texts
}

// wasAsked also holds once the question has been edited into its outcome.
func (v *visit) wasAsked() bool {
	return slices.ContainsFunc(v.chat(), func(m botapi.Message) bool { return len(m.Buttons) > 0 || m.Edited })
}
