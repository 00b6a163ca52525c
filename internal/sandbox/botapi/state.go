package botapi

import (
	"container/list"
	"encoding/json"
	"slices"
	"time"

	"simshield/internal/payment"
)

// Beyond these bounds the oldest is forgotten.
const (
	maxChats    = 50_000
	maxMessages = 50
	maxUpdates  = 10_000
)

// Button is a key under a bot's message.
type Button struct {
	Label string `json:"label"`
	Data  string `json:"data"`
}

// Message is one entry of a chat, as the customer sees it.
type Message struct {
	ID      int             `json:"id"`
	From    payment.Speaker `json:"from"`
	Text    string          `json:"text"`
	Buttons []Button        `json:"buttons"`
	At      time.Time       `json:"at"`
	Edited  bool            `json:"edited"`
}

type profile struct {
	Language string `json:"language,omitempty"`
	Blocked  bool   `json:"blocked,omitempty"`
}

type chat struct {
	profile
	id       int64
	messages []Message
	// answers counts the bot's messages and edits.
	answers int
	changed signal
	place   *list.Element
}

type update struct {
	ID   int             `json:"id"`
	Body json.RawMessage `json:"body"`
	// private keeps an update out of the file.
	private bool
}

// change is one step of the state, and one line of the file.
type change struct {
	Chat    int64    `json:"chat,omitempty"`
	Profile *profile `json:"profile,omitempty"`
	Message *Message `json:"message,omitempty"`

	Update     *update `json:"update,omitempty"`
	LastUpdate int     `json:"lastUpdate,omitempty"`
	Confirmed  []int   `json:"confirmed,omitempty"`
}

// commit is the only way in which the stored state changes. It needs the lock.
func (s *Simulator) commit(c change) {
	s.apply(c)
	if s.journal == nil {
		return
	}
	if c.Update != nil && c.Update.private {
		c.Update = nil
	}
	s.journal.append(c, s.snapshot)
}

func (s *Simulator) apply(c change) {
	if c.Chat != 0 {
		s.touch(c.Chat).apply(c)
		return
	}
	if c.Update != nil {
		s.updates = append(s.updates, *c.Update)
		s.updates = s.updates[max(0, len(s.updates)-maxUpdates):]
	}
	if c.LastUpdate != 0 {
		s.lastUpdate = c.LastUpdate
	}
	if c.Confirmed != nil {
		s.updates = slices.DeleteFunc(s.updates, func(u update) bool { return slices.Contains(c.Confirmed, u.ID) })
	}
	s.news.fire()
}

// touch finds or starts a chat, and marks it as the most recent.
func (s *Simulator) touch(id int64) *chat {
	if c, ok := s.chats[id]; ok {
		s.recent.MoveToBack(c.place)
		return c
	}
	if len(s.chats) >= maxChats {
		if oldest, ok := s.recent.Remove(s.recent.Front()).(int64); ok {
			delete(s.chats, oldest)
		}
	}
	s.chats[id] = &chat{id: id, place: s.recent.PushBack(id)}
	return s.chats[id]
}

func (c *chat) apply(step change) {
	if step.Profile != nil {
		c.profile = *step.Profile
	}
	if m := step.Message; m != nil {
		if i := c.find(m.ID); i >= 0 {
			c.messages[i] = *m
		} else {
			c.messages = append(c.messages[max(0, len(c.messages)+1-maxMessages):], *m)
		}
		if m.From == payment.Bot {
			c.answers++
		}
	}
	c.changed.fire()
}

func (c *chat) find(id int) int {
	return slices.IndexFunc(c.messages, func(m Message) bool { return m.ID == id })
}

// post adds a message to a chat.
func (s *Simulator) post(c *chat, from payment.Speaker, text string, buttons []Button) Message {
	m := Message{ID: 1, From: from, Text: text, Buttons: append([]Button{}, buttons...), At: time.Now().UTC()}
	if len(c.messages) > 0 {
		m.ID = c.messages[len(c.messages)-1].ID + 1
	}
	s.commit(change{Chat: c.id, Message: &m})
	return m
}

// snapshot lists the changes that rebuild the present state.
func (s *Simulator) snapshot() []change {
	changes := []change{{LastUpdate: s.lastUpdate}}
	for _, u := range s.updates {
		if !u.private {
			changes = append(changes, change{Update: &u})
		}
	}
	for place := s.recent.Front(); place != nil; place = place.Next() {
		id, _ := place.Value.(int64)
		c := s.chats[id]
		changes = append(changes, change{Chat: id, Profile: &c.profile})
		for i := range c.messages {
			changes = append(changes, change{Chat: id, Message: &c.messages[i]})
		}
	}
	return changes
}
