package botapi

import (
	"encoding/json"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"simshield/internal/payment"
)

// Telegram's limits.
const (
	maxTextRunes = 4096
	maxDataBytes = 64
)

// draft is what the bot wants a message to say.
type draft struct {
	chat    *chat
	text    string
	buttons []Button
}

func (s *Simulator) sendMessage(p params) (any, *refusal) {
	d, refused := s.readDraft(p)
	if refused != nil {
		return nil, refused
	}
	return d.chat.wireMessage(s.post(d.chat, payment.Bot, d.text, d.buttons)), nil
}

func (s *Simulator) editMessageText(p params) (any, *refusal) {
	d, refused := s.readDraft(p)
	if refused != nil {
		return nil, refused
	}
	i := d.chat.find(p.number("message_id"))
	if i < 0 {
		return nil, refuse(http.StatusBadRequest, "message to edit not found")
	}
	m := d.chat.messages[i]
	if m.From != payment.Bot {
		return nil, refuse(http.StatusBadRequest, "message can't be edited")
	}
	if m.Text == d.text && slices.Equal(m.Buttons, d.buttons) {
		return nil, refuse(http.StatusBadRequest, "message is not modified")
	}
	m.Text, m.Buttons, m.Edited = d.text, d.buttons, true
	s.commit(change{Chat: d.chat.id, Message: &m})
	return d.chat.wireMessage(m), nil
}

func (s *Simulator) readDraft(p params) (draft, *refusal) {
	id, err := strconv.ParseInt(p["chat_id"], 10, 64)
	d := draft{chat: s.chats[id], text: strings.TrimSpace(p["text"])}
	switch {
	case err != nil:
		return d, refuse(http.StatusBadRequest, "chat not found")
	case d.chat == nil:
		return d, refuse(http.StatusForbidden, "bot can't initiate conversation with a user")
	case d.chat.Blocked:
		return d, refuse(http.StatusForbidden, "bot was blocked by the user")
	case d.text == "":
		return d, refuse(http.StatusBadRequest, "message text is empty")
	case utf8.RuneCountInString(d.text) > maxTextRunes:
		return d, refuse(http.StatusBadRequest, "message is too long")
	}
	var refused *refusal
	d.buttons, refused = readButtons(p["reply_markup"])
	return d, refused
}

func readButtons(text string) ([]Button, *refusal) {
	var markup struct {
		Rows [][]struct {
			Text string `json:"text"`
			Data string `json:"callback_data"`
		} `json:"inline_keyboard"`
	}
	if text != "" && json.Unmarshal([]byte(text), &markup) != nil {
		return nil, refuse(http.StatusBadRequest, "can't parse reply keyboard markup JSON object")
	}
	buttons := []Button{}
	for _, key := range slices.Concat(markup.Rows...) {
		if key.Data == "" || len(key.Data) > maxDataBytes {
			return nil, refuse(http.StatusBadRequest, "BUTTON_DATA_INVALID")
		}
		buttons = append(buttons, Button{Label: key.Text, Data: key.Data})
	}
	return buttons, nil
}
