// Package phone is the number-check page that a customer's phone opens.
package phone

import (
	"errors"
	"log/slog"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/gin-gonic/gin"
	"github.com/skip2/go-qrcode"

	"simshield/activities"
	"simshield/api/access"
	"simshield/api/request"
	"simshield/internal/chat/assistant"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/workflows"
	"simshield/workflows/dispatch"
)

// returnPath is where the operator sends a phone back to. It is registered with the operator.
const returnPath = wire.VerifyPath + "return"

// ourFaults are OAuth's errors that turning off Wi-Fi cannot fix.
var ourFaults = []string{
	"invalid_request", "invalid_scope", "unauthorized_client", "unsupported_response_type", "server_error", "temporarily_unavailable",
}

// Pages holds what the number check depends on.
type Pages struct {
	Ledger    *ledger.Ledger
	Operator  *camara.Client
	Workflows *dispatch.Dispatcher
	Presenter wire.Presenter
	Log       *slog.Logger
	// SandboxURL is the simulators' own address, and empty in live mode.
	SandboxURL string
}

// Mount adds the pages that a customer's phone opens. The link's token is their only key.
func (s *Pages) Mount(router gin.IRouter) {
	router.GET(wire.VerifyPath+":token", s.phonePage(s.showLink))
	router.POST(wire.VerifyPath+":token", s.phonePage(s.answerLink))
	router.GET(wire.VerifyPath+":token/qr.png", s.phonePage(s.drawLink))
	router.GET(returnPath, s.phonePage(s.returnFromOperator))
}

// link is what a number-check link is for: a payment or an account check.
type link struct {
	subject  string
	customer ledger.Customer
	// provider is the one that the card's record names, if any.
	provider string
	facts    assistant.Facts
	question assistant.Phrase
	open     bool
	// byCard means that the till, which holds the link too, must not learn the number.
	byCard bool
	// ending is what to tell a phone that has just been through it.
	ending assistant.Phrase
	// justUsed means that a phone has been through it in the last few minutes.
	justUsed bool
}

// repeatFor is how long a second tap or a reload is told again what the first was.
const repeatFor = 5 * time.Minute

// ended answers a phone that acts on a link that is no longer open.
func (l link) ended() (screen, error) {
	if !l.justUsed {
		return screen{}, dispatch.ErrClosed
	}
	return screen{Status: http.StatusGone, Message: l.ending, Facts: l.facts}, nil
}

// phonePage shows the page that a step returns, unless the step has answered by itself.
func (s *Pages) phonePage(step func(request.Call) (screen, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		call, cancel := request.NewCall(c).Within(2 * request.Timeout) // the operator is asked twice
		defer cancel()
		page, err := step(call)
		switch {
		case request.IsNotFound(err), errors.Is(err, ledger.ErrErased), errors.Is(err, dispatch.ErrClosed), errors.Is(err, dispatch.ErrTooMany):
			page = screen{Status: http.StatusGone, Message: assistant.LinkEnded}
		case err != nil:
			s.Log.ErrorContext(c, "A number check failed", "error", err)
			page.Status, page.Message = http.StatusServiceUnavailable, assistant.CheckFailed
		case page.Message == "":
			return
		}
		page.Sandbox = s.SandboxURL != ""
		show(c.Writer, c.Request, page)
	}
}

func (s *Pages) showLink(c request.Call) (screen, error) {
	l, err := s.openLink(c)
	return screen{Message: l.question, Facts: l.facts, Ask: err == nil}, err
}

func (s *Pages) drawLink(c request.Call) (screen, error) {
	l, err := s.openLink(c)
	if err != nil {
		return screen{}, err
	}
	image, err := qrcode.Encode(s.Presenter.VerifyURL(l.subject), qrcode.Medium, 384)
	if err == nil {
		c.Gin.Data(http.StatusOK, "image/png", image)
	}
	return screen{}, err
}

// answerLink is a POST, so that a chat program's preview of the link does nothing.
func (s *Pages) answerLink(c request.Call) (screen, error) {
	l, err := s.openLink(c)
	if errors.Is(err, dispatch.ErrClosed) {
		return l.ended()
	}
	if err != nil {
		return screen{}, err
	}
	c.Gin.Request.Body = http.MaxBytesReader(c.Gin.Writer, c.Gin.Request.Body, request.MaxBody)
	switch c.Gin.PostForm("answer") {
	case "no":
		return s.visit(c, l, workflows.PhoneVisit{Refused: true})
	case "yes":
		return s.sendToOperator(c, l)
	default:
		return screen{Status: http.StatusBadRequest, Message: l.question, Facts: l.facts, Ask: true}, nil
	}
}

func (s *Pages) sendToOperator(c request.Call, l link) (screen, error) {
	retry := screen{Retry: s.Presenter.VerifyURL(l.subject)}
	state, err := s.Ledger.NumberChecks.BeginRedirect(c, l.subject, l.customer.ID)
	if err != nil {
		return retry, err
	}
	target, err := s.Operator.AuthorizeURL(c, camara.Question{
		Phone: l.customer.Phone, Key: &l.customer.Key, Provider: l.provider,
		RedirectURI: s.Presenter.PublicURL + returnPath, State: state, HideNumber: l.byCard && s.SandboxURL == "",
	})
	if err == nil && l.byCard && s.SandboxURL != "" {
		target, err = passSimulator(c, target)
	}
	if err != nil {
		return retry, err
	}
	if s.SandboxURL != "" {
		// A browser may not reach the simulators' own address.
		target = strings.Replace(target, s.SandboxURL, s.Presenter.PublicURL, 1)
	}
	c.Gin.Redirect(http.StatusSeeOther, target)
	return screen{}, nil
}

func (s *Pages) returnFromOperator(c request.Call) (screen, error) {
	code, state := c.Gin.Query("code"), c.Gin.Query("state")
	subject, fresh, err := s.Ledger.NumberChecks.EndRedirect(c, camara.OriginalState(state))
	if err != nil {
		return screen{}, err
	}
	l, err := s.link(c, subject)
	switch {
	case err != nil:
		return screen{}, err
	case !l.open:
		return l.ended()
	case slices.Contains(ourFaults, c.Gin.Query("error")):
		s.Log.ErrorContext(
			c, "The operator refused a number check; check the application's registration", "subject", subject, "error",
			c.Gin.Query("error"),
		)
		return screen{Message: assistant.CheckFailed, Retry: s.Presenter.VerifyURL(subject)}, nil
	case c.Gin.Query("error") == "consent_required":
		return screen{Message: assistant.ConsentNeeded, Retry: s.Presenter.VerifyURL(subject)}, nil
	case code == "": // the operator could not tell whose phone this is
		return screen{Message: assistant.TurnOffWiFi, Retry: s.Presenter.VerifyURL(subject)}, nil
	case !fresh: // its code is spent, but the link still works
		c.Gin.Redirect(http.StatusSeeOther, s.Presenter.VerifyURL(subject))
		return screen{}, nil
	}
	key := l.customer.Key
	return s.visit(c, l, workflows.PhoneVisit{Redirect: activities.Redirect{
		Code: key.Seal(code), State: key.Seal(state), RedirectURI: s.Presenter.PublicURL + returnPath,
	}})
}

func (s *Pages) visit(c request.Call, l link, visit workflows.PhoneVisit) (screen, error) {
	page := screen{Message: assistant.CheckFailed, Retry: s.Presenter.VerifyURL(l.subject)}
	unknown, err := s.Workflows.Visit(c, l.subject, visit)
	switch unknown {
	case payment.NotOnMobileData:
		page.Message = assistant.TurnOffWiFi
	case payment.NoConsent:
		page.Message = assistant.ConsentNeeded
	}
	if err != nil || unknown != "" {
		return page, err
	}
	l, err = s.link(c, l.subject)
	return screen{Message: l.ending, Facts: l.facts}, err
}

// openLink reads the link of the path's token. A wrong one and an ended one look alike.
func (s *Pages) openLink(c request.Call) (link, error) {
	token := c.Gin.Param("token")
	subject, _, _ := strings.Cut(token, "-")
	if !access.SameSecret(token, s.Ledger.NumberChecks.LinkToken(subject)) {
		return link{}, ledger.ErrNotFound
	}
	l, err := s.link(c, subject)
	if err == nil && !l.open {
		err = dispatch.ErrClosed
	}
	return l, err
}

func (s *Pages) link(c request.Call, subject string) (l link, err error) {
	if payment.IsAccountCheck(subject) {
		check, err := s.Ledger.AccountChecks.Get(c, subject)
		if err != nil {
			return link{}, err
		}
		l = link{
			subject:  subject,
			facts:    assistant.Facts{Shop: check.Caller},
			question: assistant.ConfirmAccount,
			open:     check.WaitsForPhone(),
			ending:   assistant.CheckDone,
		}
		l.justUsed = check.Number.Result != "" && time.Since(check.ExpiresAt) < repeatFor
		l.customer, err = s.Ledger.Customers.Get(c, check.Customer)
		return l, err
	}

	p, err := s.Ledger.Payments.Get(c, payment.ID(subject))
	if err != nil {
		return link{}, err
	}
	l = link{
		subject:  subject,
		provider: p.Purchase.Provider,
		byCard:   p.Purchase.Card != "",
		question: assistant.AskIfYours,
		open:     slices.Contains(p.Actions, payment.NumberCheck),
	}
	l.justUsed = p.NumberCheck != nil && (p.Open() || time.Since(p.Outcome.At) < repeatFor)
	l.ending = map[payment.Decision]assistant.Phrase{
		payment.Approve: assistant.Approved, payment.Clarify: assistant.AskAtTill, payment.Deny: assistant.Declined,
	}[p.Decision()]
	l.customer, err = s.Ledger.Customers.Get(c, p.Purchase.Customer)
	l.facts = assistant.FactsOf(p.Purchase, l.customer.Phone)
	l.facts.OnCall = p.Assessment.OnCall()
	return l, err
}
