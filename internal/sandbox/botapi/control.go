package botapi

import (
	"bytes"
	"encoding/json"
	"errors"
	"strings"
)

// Request is one call that the bot made. Objects and arrays in Params are JSON text.
type Request struct {
	Method string
	Params map[string]string
}

// Failure is an error for FailNext to answer with.
type Failure struct {
	Status int
	// RetryAfter is in seconds.
	RetryAfter  int
	Description string
}

type fault struct {
	Failure
	left int
}

// Chat returns a chat's messages, oldest first.
func (s *Simulator) Chat(id int64) []Message {
	s.mu.Lock()
	defer s.mu.Unlock()
	messages := []Message{}
	if c, ok := s.chats[id]; ok {
		messages = append(messages, c.messages...)
	}
	return messages
}

// Unconfirmed counts the updates that the bot has not yet confirmed.
func (s *Simulator) Unconfirmed() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	return len(s.updates)
}

// Queue holds an update for the bot, as written. One with no update_id gets the
// next. The private chat of its message, if it has one, counts as having written first.
func (s *Simulator) Queue(raw string) error {
	var fields object
	decoder := json.NewDecoder(bytes.NewBufferString(raw))
	decoder.UseNumber()
	var known struct {
		ID      *int `json:"update_id"`
		Message struct {
			Chat    struct{ ID int64 }
			Contact *struct{}
		}
	}
	if decoder.Decode(&fields) != nil || fields == nil || json.Unmarshal([]byte(raw), &known) != nil {
		return errors.New("an update must be a JSON object, with numbers for ids")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if id := known.Message.Chat.ID; id > 0 {
		s.commit(change{Chat: id})
	}
	private := known.Message.Contact != nil
	if known.ID == nil {
		return s.queue(fields, private)
	}
	s.commit(change{Update: &update{ID: *known.ID, Body: json.RawMessage(raw), private: private}, LastUpdate: *known.ID})
	return nil
}

// FailNext makes the next n calls of a method fail, in place of any earlier order.
func (s *Simulator) FailNext(method string, n int, f Failure) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.faults[strings.ToLower(method)] = fault{Failure: f, left: n}
}

// Observe has hook called before each Bot API call is served, possibly from
// several goroutines at once. It replaces the previous hook.
func (s *Simulator) Observe(hook func(Request)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.observer = hook
}

func (s *Simulator) notify(r Request) {
	s.mu.Lock()
	hook := s.observer
	s.mu.Unlock()
	if hook != nil {
		hook(r)
	}
}

func (s *Simulator) takeFault(method string) *refusal {
	f := s.faults[method]
	if f.left <= 0 {
		return nil
	}
	f.left--
	s.faults[method] = f
	refused := refuse(f.Status, f.Description)
	refused.retryAfter = f.RetryAfter
	return refused
}
