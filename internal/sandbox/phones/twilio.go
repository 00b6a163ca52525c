package phones

import (
	"context"
	"crypto/rand"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"simshield/internal/chat/twilio"
	"simshield/internal/payment"
)

// The simulated Twilio account. None of it is secret.
const (
	AccountSID = "ACsandbox"
	AuthToken  = "simshield-sandbox"
	Sender     = "+999000000000"
)

// Text is one SMS on a simulated phone.
type Text struct {
	SID  string          `json:"sid"`
	From payment.Speaker `json:"from"`
	Text string          `json:"text"`
}

type line struct {
	texts []Text
	// hook is the StatusCallback of the last text to the number. Its replies go there too.
	hook                    string
	optedOut, undeliverable bool
}

// Twilio is the simulated Twilio, and the phones behind it.
type Twilio struct {
	*http.ServeMux
	client *http.Client
	mu     sync.Mutex
	lines  map[payment.Phone]*line
}

// NewTwilio serves the API under /2010-04-01/, and the controls under /sandbox/texts/.
func NewTwilio() *Twilio {
	s := &Twilio{ServeMux: http.NewServeMux(), lines: map[payment.Phone]*line{}, client: &http.Client{
		Timeout:       15 * time.Second,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	const account = "/2010-04-01/Accounts/" + AccountSID
	s.HandleFunc("POST "+account+"/Messages.json", authenticated(s.createMessage))
	s.HandleFunc("GET "+account+".json", authenticated(func(w http.ResponseWriter, _ *http.Request) {
		respond(w, http.StatusOK, map[string]string{"sid": AccountSID, "status": "active"})
	}))
	s.HandleFunc("GET /sandbox/texts/{number}", s.control(func(http.ResponseWriter, *http.Request, payment.Phone) bool { return true }))
	s.HandleFunc("POST /sandbox/texts/{number}", s.control(s.reply))
	s.HandleFunc("POST /sandbox/texts/{number}/line", s.control(s.setLine))
	return s
}

// Texts lists what a number has received and sent.
func (s *Twilio) Texts(phone payment.Phone) []Text {
	s.mu.Lock()
	defer s.mu.Unlock()
	if l := s.lines[phone]; l != nil {
		return append([]Text{}, l.texts...)
	}
	return []Text{}
}

func (s *Twilio) change(phone payment.Phone, change func(*line)) line {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.lines[phone] == nil {
		s.lines[phone] = &line{}
	}
	l := s.lines[phone]
	change(l)
	l.texts = l.texts[max(len(l.texts)-kept, 0):]
	return *l
}

func twilioError(w http.ResponseWriter, status, code int, message string) {
	respond(w, status, map[string]any{"code": code, "message": message, "status": status})
}

func authenticated(next http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if user, password, _ := r.BasicAuth(); user != AccountSID || password != AuthToken {
			twilioError(w, http.StatusUnauthorized, 20003, "Wrong credentials")
			return
		}
		next(w, r)
	}
}

func newSID() string {
	var id [16]byte
	_, _ = rand.Read(id[:]) // documented never to fail
	return fmt.Sprintf("SM%x", id)
}

func (s *Twilio) createMessage(w http.ResponseWriter, r *http.Request) {
	phone, err := payment.ParsePhone(r.PostFormValue("To"), "")
	text := Text{SID: newSID(), From: payment.Bot, Text: r.PostFormValue("Body")}
	switch {
	case err != nil:
		twilioError(w, http.StatusBadRequest, 21211, "To is not a phone number")
		return
	case r.PostFormValue("From") != Sender:
		twilioError(w, http.StatusBadRequest, 21606, "From is not a number of this account")
		return
	case text.Text == "":
		twilioError(w, http.StatusBadRequest, 21602, "Body is missing")
		return
	}
	l := s.change(phone, func(l *line) {
		l.hook = r.PostFormValue("StatusCallback")
		if !l.optedOut && !l.undeliverable {
			l.texts = append(l.texts, text)
		}
	})
	if l.optedOut {
		twilioError(w, http.StatusBadRequest, 21610, "The recipient has opted out")
		return
	}
	respond(w, http.StatusCreated, map[string]string{"sid": text.SID, "status": "queued"})

	status := url.Values{"MessageSid": {text.SID}, "From": {Sender}, "To": {string(phone)}, "MessageStatus": {"delivered"}}
	if l.undeliverable {
		status.Set("MessageStatus", "undelivered")
		status.Set("ErrorCode", "30003")
	}
	go func() { _ = s.Post(context.WithoutCancel(r.Context()), l.hook, status) }() // the real one's can be lost too
}

// Post signs a form and delivers it, once.
func (s *Twilio) Post(ctx context.Context, hook string, form url.Values) error {
	form.Set("AccountSid", AccountSID)
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, hook, strings.NewReader(form.Encode()))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	request.Header.Set(twilio.SignatureHeader, twilio.Sign(AuthToken, hook, form))
	response, err := s.client.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusOK {
		return fmt.Errorf("status %d", response.StatusCode)
	}
	return nil
}

// control serves an action on one number, and answers with its texts unless the action has answered.
func (s *Twilio) control(act func(http.ResponseWriter, *http.Request, payment.Phone) (ok bool)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		phone, err := payment.ParsePhone("+"+strings.TrimLeft(r.PathValue("number"), "+ "), "")
		if err != nil {
			refuse(w, http.StatusBadRequest, "The path must hold a phone number with its country code, such as +34600123456.")
			return
		}
		if act(w, r, phone) {
			respond(w, http.StatusOK, map[string]any{"messages": s.Texts(phone)})
		}
	}
}

func (s *Twilio) reply(w http.ResponseWriter, r *http.Request, phone payment.Phone) bool {
	var body struct{ Text string }
	if !readBody(w, r, &body, `{"text": "YES 1234"}`) {
		return false
	}
	text, word := Text{SID: newSID(), From: payment.Cardholder, Text: body.Text}, strings.ToUpper(strings.TrimSpace(body.Text))
	l := s.change(phone, func(l *line) {
		if l.hook != "" {
			l.texts = append(l.texts, text)
			l.optedOut = slices.Contains([]string{"STOP", "CANCEL", "UNSUBSCRIBE"}, word) || (l.optedOut && word != "START")
		}
	})
	if l.hook == "" {
		refuse(w, http.StatusConflict, "This number has had no text to reply to.")
		return false
	}
	form := url.Values{"MessageSid": {text.SID}, "From": {string(phone)}, "To": {Sender}, "Body": {text.Text}, "SmsStatus": {"received"}}
	if err := s.Post(r.Context(), l.hook, form); err != nil {
		refuse(w, http.StatusBadGateway, "SimShield did not take the text: "+err.Error()+".")
		return false
	}
	return true
}

func (s *Twilio) setLine(w http.ResponseWriter, r *http.Request, phone payment.Phone) bool {
	var body struct{ Undeliverable bool }
	if !readBody(w, r, &body, `{"undeliverable": true}`) {
		return false
	}
	s.change(phone, func(l *line) { l.undeliverable = body.Undeliverable })
	return true
}
