package phones

import (
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"sync"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"simshield/internal/wire"
)

// IssuerSecret signs what the simulated issuer is sent. It is not secret.
const IssuerSecret = "whsec_dGhlIHNhbmRib3gncyBzaW11bGF0ZWQgaXNzdWVy"

var questionEvents = []wire.EventType{wire.QuestionAsked, wire.QuestionClosed, wire.AccountQuestionAsked, wire.AccountQuestionClosed}

// Issuer is the server behind the simulated issuer's app. It shows questions, and
// leaves answering them to whoever plays the customer, as that takes an admin's key.
type Issuer struct {
	*http.ServeMux
	mu sync.Mutex
	// Both maps are by the card's token, or by the customer's id for a payment by number or an account check.
	questions  map[string][]wire.AppQuestion
	withoutApp map[string]bool
}

// NewIssuer takes events at /events, and serves the controls under /sandbox/app/.
func NewIssuer() *Issuer {
	s := &Issuer{ServeMux: http.NewServeMux(), questions: map[string][]wire.AppQuestion{}, withoutApp: map[string]bool{}}
	s.HandleFunc("POST /events", s.receive)
	s.HandleFunc("GET /sandbox/app/{holder}", s.show)
	s.HandleFunc("POST /sandbox/app/{holder}", s.install)
	return s
}

// Questions lists what one cardholder's app shows, oldest first.
func (s *Issuer) Questions(holder string) []wire.AppQuestion {
	s.mu.Lock()
	defer s.mu.Unlock()
	return append([]wire.AppQuestion{}, s.questions[holder]...)
}

func (s *Issuer) receive(w http.ResponseWriter, r *http.Request) {
	body, _ := io.ReadAll(io.LimitReader(r.Body, 1<<20)) // one that is cut short fails its signature
	verifier, err := standardwebhooks.NewWebhook(IssuerSecret)
	if err != nil || verifier.Verify(body, r.Header) != nil {
		refuse(w, http.StatusUnauthorized, "The signature is wrong.")
		return
	}
	var event wire.IssuerEvent[wire.AppQuestion]
	isQuestion := json.Unmarshal(body, &event) == nil && slices.Contains(questionEvents, event.Type)
	if isQuestion && !s.keep(event.Data) {
		refuse(w, http.StatusNotFound, "This customer has no app.")
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

// keep reports false for a new question to a customer with no app.
func (s *Issuer) keep(question wire.AppQuestion) bool {
	holder := string(question.CustomerID)
	if question.Card != nil {
		holder = question.Card.Token
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	shown := s.questions[holder]
	i := slices.IndexFunc(shown, func(q wire.AppQuestion) bool { return q.ID == question.ID })
	switch {
	case i >= 0 && question.Decision != "":
		shown[i] = question
	case i >= 0:
	case s.withoutApp[holder]:
		return question.Decision != ""
	default:
		s.questions[holder] = append(shown[max(len(shown)-kept, 0):], question)
	}
	return true
}

func (s *Issuer) show(w http.ResponseWriter, r *http.Request) {
	respond(w, http.StatusOK, map[string]any{"questions": s.Questions(r.PathValue("holder"))})
}

func (s *Issuer) install(w http.ResponseWriter, r *http.Request) {
	body := struct{ Installed bool }{Installed: true}
	if !readBody(w, r, &body, `{"installed": false}`) {
		return
	}
	s.mu.Lock()
	s.withoutApp[r.PathValue("holder")] = !body.Installed
	s.mu.Unlock()
	s.show(w, r)
}
