package botapi

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"
	"unicode/utf8"

	"simshield/internal/payment"
)

const (
	answerWait    = 2 * time.Second
	maxAnswerWait = 30 * time.Second
)

// problem is an RFC 9457 document.
type problem struct {
	Title  string `json:"title"`
	Status int    `json:"status"`
	Detail string `json:"detail"`
}

func (p *problem) Error() string { return p.Detail }

func fail(status int, format string, args ...any) *problem {
	return &problem{Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

// action is something a customer does. It runs with the lock held.
type action func(ctx context.Context, phone payment.Phone, body []byte) error

func (s *Simulator) customerRoutes() *http.ServeMux {
	const base = "/sandbox/customers/{number}/"
	mux := http.NewServeMux()
	mux.Handle("POST "+base+"open", s.play(s.open, answerWait))
	mux.Handle("POST "+base+"press", s.play(s.press, answerWait))
	mux.Handle("POST "+base+"say", s.play(s.say, answerWait))
	mux.Handle("POST "+base+"contact", s.play(s.shareContact, answerWait))
	// The bot answers neither of these.
	mux.Handle("POST "+base+"block", s.play(s.block, 0))
	mux.Handle("POST "+base+"unblock", s.play(s.unblock, 0))
	mux.Handle("GET "+base+"chat", s.play(func(context.Context, payment.Phone, []byte) error { return nil }, 0))
	mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		respondProblem(w, fail(http.StatusNotFound, "Under %s, POST to open, press, say, contact, block or unblock, or GET chat.", base))
	})
	return mux
}

// play serves an action, and answers with the chat once the bot has replied.
func (s *Simulator) play(act action, wait time.Duration) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		phone, err := readPhone("The number in the path", r.PathValue("number"))
		if err == nil {
			err = s.perform(r, phone, act, wait)
		}
		if err != nil {
			respondProblem(w, err)
			return
		}
		respond(w, http.StatusOK, "application/json", object{"messages": s.Chat(ChatOf(phone))}, "  ")
	}
}

func (s *Simulator) perform(r *http.Request, phone payment.Phone, act action, wait time.Duration) error {
	if text := r.URL.Query().Get("wait"); text != "" {
		asked, err := time.ParseDuration(text)
		if err != nil || asked < 0 || asked > maxAnswerWait {
			return fail(http.StatusBadRequest, "wait must be 0, or a duration of up to %s, such as 5s.", maxAnswerWait)
		}
		wait = asked
	}
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return fail(http.StatusRequestEntityTooLarge, "The body must be whole, and at most 64 KiB.")
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if err := act(r.Context(), phone, body); err != nil {
		return err
	}
	if c, ok := s.chats[ChatOf(phone)]; ok {
		before := c.answers
		s.await(r.Context(), &c.changed, wait, func() bool { return c.answers > before })
	}
	return nil
}

// readPhone also takes a number whose plus sign was left out, or lost to URL encoding.
func readPhone(name, text string) (payment.Phone, error) {
	phone, err := payment.ParsePhone(text, "")
	if errors.Is(err, payment.ErrNationalNumber) {
		phone, err = payment.ParsePhone("+"+text, "")
	}
	if err != nil {
		return "", fail(http.StatusBadRequest, "%s must be a phone number with its country code, such as +34600123456.", name)
	}
	return phone, nil
}

// readBody decodes JSON whatever the Content-Type, since curl -d calls it a form.
func readBody(body []byte, into any, example string) error {
	body = bytes.TrimSpace(bytes.TrimPrefix(body, []byte("\ufeff")))
	if len(body) == 0 {
		return nil
	}
	if !utf8.Valid(body) {
		return fail(http.StatusBadRequest, "The body must be UTF-8.")
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(into)
	if err == nil {
		return nil
	}
	cause := strings.TrimPrefix(err.Error(), "json: ")
	if mismatch, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		cause = strings.TrimSpace(mismatch.Field + " cannot be a JSON " + mismatch.Value)
	}
	return fail(http.StatusBadRequest, "The body must be JSON such as %s: %s.", example, cause)
}

func respondProblem(w http.ResponseWriter, err error) {
	p, ok := errors.AsType[*problem](err)
	if !ok {
		p = fail(http.StatusInternalServerError, "%v", err)
	}
	respond(w, p.Status, "application/problem+json", p, "  ")
}
