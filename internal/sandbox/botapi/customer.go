package botapi

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode/utf8"

	"simshield/internal/payment"
)

const maxLanguageBytes = 35

// open follows an enrolment link.
func (s *Simulator) open(_ context.Context, phone payment.Phone, body []byte) error {
	// A failed enrolment is piped here too, and its cause is the useful one.
	var piped problem
	if json.Unmarshal(body, &piped) == nil && piped.Status != 0 {
		return fail(http.StatusBadRequest, "The body is an error, not an enrolment: %s", cmp.Or(piped.Detail, piped.Title))
	}
	var in struct {
		URL          string `json:"url"`
		ExpiresAt    string `json:"expiresAt"`
		SIMSwapWatch string `json:"simSwapWatch"`
		Language     string `json:"language"`
	}
	const example = `{"url": "https://t.me/` + Username + `?start=..."}`
	if err := readBody(body, &in, example); err != nil {
		return err
	}
	link, err := url.Parse(strings.TrimSpace(in.URL))
	if err != nil || link.Query().Get("start") == "" {
		return fail(http.StatusBadRequest, "url must be the link that POST /api/enrolments gives, as in %s.", example)
	}
	return s.write(phone, in.Language, "/start "+link.Query().Get("start"), 0)
}

func (s *Simulator) say(_ context.Context, phone payment.Phone, body []byte) error {
	var in struct {
		Text     string `json:"text"`
		Language string `json:"language"`
		ReplyTo  int    `json:"replyTo"`
	}
	if err := readBody(body, &in, `{"text": "yes, it was me"}`); err != nil {
		return err
	}
	return s.write(phone, in.Language, strings.TrimSpace(in.Text), in.ReplyTo)
}

// write sends a text, as a reply to the message with an id unless that is 0.
func (s *Simulator) write(phone payment.Phone, language, text string, replyTo int) error {
	if text == "" || utf8.RuneCountInString(text) > maxTextRunes {
		return fail(http.StatusBadRequest, "text must have 1 to %d characters.", maxTextRunes)
	}
	if len(language) > maxLanguageBytes {
		return fail(http.StatusBadRequest, "language must be a code such as es.")
	}
	c := s.enter(phone, language)
	quoted := slices.IndexFunc(c.messages, func(m Message) bool { return m.ID == replyTo })
	if replyTo != 0 && quoted < 0 {
		return fail(http.StatusNotFound, "replyTo must be the id of a message in this chat.")
	}
	message := c.wireMessage(s.post(c, payment.Cardholder, text, nil))
	if quoted >= 0 {
		message["reply_to_message"] = c.wireMessage(c.messages[quoted])
	}
	return s.queue(object{"message": message}, false)
}

// shareContact sends the customer's own card, or someone else's.
func (s *Simulator) shareContact(_ context.Context, phone payment.Phone, body []byte) error {
	var in struct {
		PhoneNumber string `json:"phoneNumber"`
	}
	if err := readBody(body, &in, `{"phoneNumber": "+34600123456"}`); err != nil {
		return err
	}
	owner, err := readPhone("phoneNumber", cmp.Or(in.PhoneNumber, string(phone)))
	if err != nil {
		return err
	}
	c := s.enter(phone, "")
	message := c.wireMessage(s.post(c, payment.Cardholder, "[contact card]", nil))
	delete(message, "text")
	// Most Telegram clients leave the plus sign out.
	message["contact"] = object{
		"phone_number": strings.TrimPrefix(string(owner), "+"), "first_name": "Customer", "user_id": ChatOf(owner),
	}
	return s.queue(object{"message": message}, true)
}

// block lasts until the customer unblocks the bot, or writes again.
func (s *Simulator) block(_ context.Context, phone payment.Phone, _ []byte) error {
	c := s.enter(phone, "")
	s.commit(change{Chat: c.id, Profile: &profile{Language: c.Language, Blocked: true}})
	return s.changeMembership(c, botMember(), botKicked())
}

func (s *Simulator) unblock(_ context.Context, phone payment.Phone, _ []byte) error {
	return s.changeMembership(s.enter(phone, ""), botKicked(), botMember())
}

func (s *Simulator) changeMembership(c *chat, from, to object) error {
	return s.queue(object{"my_chat_member": object{
		"chat": c.wireChat(), "from": c.wireUser(), "date": time.Now().Unix(), "old_chat_member": from, "new_chat_member": to,
	}}, false)
}

func botMember() object { return object{"user": botUser(), "status": "member"} }

func botKicked() object { return object{"user": botUser(), "status": "kicked", "until_date": 0} }

// enter starts or unblocks a customer's chat. An empty language keeps the last one.
func (s *Simulator) enter(phone payment.Phone, language string) *chat {
	c := s.touch(ChatOf(phone))
	s.commit(change{Chat: c.id, Profile: &profile{Language: cmp.Or(language, c.Language)}})
	return c
}
