package botapi

import (
	"context"
	"crypto/rand"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"simshield/internal/payment"
)

const (
	// buttonWait covers the gap between a till's first answer and the question.
	buttonWait = 5 * time.Second
	// freshWait is how long a settled question's buttons yield to a new one on its way.
	freshWait = time.Second
)

// choice describes a button. The bot's data is y:<payment> for a yes. Any other is a no of some kind.
type choice struct {
	Button    string `json:"button"`
	MessageID int    `json:"messageId"`
	PaymentID string `json:"paymentId"`
}

func (s *Simulator) press(ctx context.Context, phone payment.Phone, body []byte) error {
	var want choice
	if err := readBody(body, &want, `{"button": "yes"}`); err != nil {
		return err
	}
	want.Button = strings.ToLower(strings.TrimSpace(want.Button))
	if want.Button != "yes" && want.Button != "no" && want.MessageID == 0 {
		return fail(http.StatusBadRequest, `button must be "yes" or "no", or with a messageId, a button's label.`)
	}
	c, ok := s.chats[ChatOf(phone)]
	if !ok {
		return fail(
			http.StatusNotFound,
			"This customer has no chat with the bot. Enrol first: send the answer of POST /api/enrolments to .../open.",
		)
	}
	if c.Blocked {
		return fail(http.StatusConflict, "This customer has blocked the bot. Say something to unblock it.")
	}
	var m Message
	var data string
	found := func() bool {
		m, data = want.newestIn(c)
		return data != ""
	}
	if !s.await(ctx, &c.changed, buttonWait, found) {
		return fail(
			http.StatusNotFound,
			"No such message in this chat has a %q button. The bot asks only about a payment that is waiting for its customer.",
			want.Button,
		)
	}
	if want.MessageID == 0 && want.PaymentID == "" {
		settled, settledData := m, data
		if !s.await(ctx, &c.changed, freshWait, func() bool { return found() && !m.Edited }) {
			m, data = settled, settledData
		}
	}
	return s.queue(object{"callback_query": object{
		"id": rand.Text(), "from": c.wireUser(), "message": c.wireMessage(m),
		"chat_instance": strconv.FormatInt(c.id, 10), "data": data,
	}}, false)
}

// newestIn returns the latest message with such a button, and the button's data.
func (want choice) newestIn(c *chat) (Message, string) {
	for _, m := range slices.Backward(c.messages) {
		if want.MessageID != 0 && want.MessageID != m.ID {
			continue
		}
		if i := slices.IndexFunc(m.Buttons, want.matches); i >= 0 {
			return m, m.Buttons[i].Data
		}
	}
	return Message{}, ""
}

func (want choice) matches(b Button) bool {
	kind, subject, _ := strings.Cut(b.Data, ":")
	if want.PaymentID != "" && want.PaymentID != subject {
		return false
	}
	switch want.Button {
	case "yes":
		return kind == "y"
	case "no":
		return kind != "y"
	default:
		return strings.EqualFold(b.Label, want.Button)
	}
}
