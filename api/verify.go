package api

import (
	"errors"
	"net/http"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"
	"github.com/skip2/go-qrcode"

	"simshield/activities"
	"simshield/internal/assistant"
	"simshield/internal/payment"
	"simshield/internal/store"
	"simshield/internal/web"
	"simshield/internal/wire"
	"simshield/workflows"
	"simshield/workflows/dispatch"
)

// returnPath is where the operator sends a phone back to. It is registered with the operator.
const returnPath = wire.VerifyPath + "return"

// ourFaults are OAuth's errors that turning off Wi-Fi cannot mend.
var ourFaults = []string{
	"invalid_request", "invalid_scope", "unauthorized_client", "unsupported_response_type", "server_error", "temporarily_unavailable",
}

// mountNumberCheck adds the pages that a customer's phone opens. The link's token is their only key.
func (s *Server) mountNumberCheck(router gin.IRouter) {
	router.GET(wire.VerifyPath+":token", s.phonePage(s.showLink))
	router.POST(wire.VerifyPath+":token", s.phonePage(s.answerLink))
	router.GET(wire.VerifyPath+":token/qr.png", s.phonePage(s.drawLink))
	router.GET(returnPath, s.phonePage(s.returnFromOperator))
}

// link is what a number-check link is for: a payment or an account check.
type link struct {
	subject  string
	customer store.Customer
	facts    assistant.Facts
	question assistant.Phrase
	open     bool
	// ending is what to tell a phone that has just been through it.
	ending assistant.Phrase
}

// phonePage shows the page that a step returns, unless the step has answered by itself.
func (s *Server) phonePage(step func(call) (web.PhonePage, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		call, cancel := newCall(c).within(2 * requestTime) // the operator is asked twice
		defer cancel()
		page, err := step(call)
		switch {
		case isNotFound(err), errors.Is(err, store.ErrErased), errors.Is(err, dispatch.ErrClosed), errors.Is(err, dispatch.ErrTooMany):
			page = web.PhonePage{Status: http.StatusGone, Message: assistant.LinkEnded}
		case err != nil:
			s.Log.ErrorContext(c, "A number check failed", "error", err)
			page.Status, page.Message = http.StatusServiceUnavailable, assistant.CheckFailed
		case page.Message == "":
			return
		}
		page.Sandbox = s.Sandbox != nil
		web.ShowPhonePage(c.Writer, c.Request, page)
	}
}

func (s *Server) showLink(c call) (web.PhonePage, error) {
	l, err := s.openLink(c)
	return web.PhonePage{Message: l.question, Facts: l.facts, Ask: err == nil}, err
}

func (s *Server) drawLink(c call) (web.PhonePage, error) {
	l, err := s.openLink(c)
	if err != nil {
		return web.PhonePage{}, err
	}
	image, err := qrcode.Encode(s.Presenter.VerifyURL(l.subject), qrcode.Medium, 384)
	if err == nil {
		c.gin.Data(http.StatusOK, "image/png", image)
	}
	return web.PhonePage{}, err
}

// answerLink is a POST, so that a chat program's preview of the link does nothing.
func (s *Server) answerLink(c call) (web.PhonePage, error) {
	l, err := s.openLink(c)
	if err != nil {
		return web.PhonePage{}, err
	}
	c.gin.Request.Body = http.MaxBytesReader(c.gin.Writer, c.gin.Request.Body, maxBody)
	switch c.gin.PostForm("answer") {
	case "no":
		return s.visit(c, l, workflows.PhoneVisit{Refused: true})
	case "yes":
		return s.sendToOperator(c, l)
	default:
		return web.PhonePage{Status: http.StatusBadRequest, Message: l.question, Facts: l.facts, Ask: true}, nil
	}
}

func (s *Server) sendToOperator(c call, l link) (web.PhonePage, error) {
	retry := web.PhonePage{Retry: s.Presenter.VerifyURL(l.subject)}
	state, err := s.Ledger.BeginTrip(c, l.subject, l.customer.ID)
	if err != nil {
		return retry, err
	}
	target, err := s.Operator.AuthorizeURL(c, l.customer.Phone, s.Presenter.PublicURL+returnPath, state)
	if err != nil {
		return retry, err
	}
	if s.Sandbox != nil {
		// A browser may not reach the simulators' own address.
		target = strings.Replace(target, s.Sandbox.URL, s.Presenter.PublicURL, 1)
	}
	c.gin.Redirect(http.StatusSeeOther, target)
	return web.PhonePage{}, nil
}

func (s *Server) returnFromOperator(c call) (web.PhonePage, error) {
	code, state := c.gin.Query("code"), c.gin.Query("state")
	subject, err := s.Ledger.EndTrip(c, state)
	if err != nil {
		return web.PhonePage{}, err
	}
	l, err := s.link(c, subject)
	switch {
	case err != nil:
		return web.PhonePage{}, err
	case !l.open:
		return web.PhonePage{}, dispatch.ErrClosed
	case slices.Contains(ourFaults, c.gin.Query("error")):
		s.Log.ErrorContext(c, "The operator refused a number check; check the application's registration", "subject", subject, "error", c.gin.Query("error"))
		return web.PhonePage{Message: assistant.CheckFailed, Retry: s.Presenter.VerifyURL(subject)}, nil
	case code == "": // the operator could not tell whose phone this is
		return web.PhonePage{Message: assistant.TurnOffWiFi, Retry: s.Presenter.VerifyURL(subject)}, nil
	}
	key := l.customer.Key
	return s.visit(c, l, workflows.PhoneVisit{Trip: activities.PhoneTrip{
		Code: key.Seal(code), State: key.Seal(state), RedirectURI: s.Presenter.PublicURL + returnPath,
	}})
}

func (s *Server) visit(c call, l link, visit workflows.PhoneVisit) (web.PhonePage, error) {
	page := web.PhonePage{Message: assistant.CheckFailed, Retry: s.Presenter.VerifyURL(l.subject)}
	unknown, err := s.Workflows.Visit(c, l.subject, visit)
	if unknown == payment.NotOnMobileData {
		page.Message = assistant.TurnOffWiFi
	}
	if err != nil || unknown != "" {
		return page, err
	}
	l, err = s.link(c, l.subject)
	return web.PhonePage{Message: l.ending, Facts: l.facts}, err
}

// openLink reads the link of the path's token. A wrong one and an ended one look alike.
func (s *Server) openLink(c call) (link, error) {
	token := c.gin.Param("token")
	subject, _, _ := strings.Cut(token, "-")
	if !sameSecret(token, s.Ledger.LinkToken(subject)) {
		return link{}, store.ErrNotFound
	}
	l, err := s.link(c, subject)
	if err == nil && !l.open {
		err = dispatch.ErrClosed
	}
	return l, err
}

func (s *Server) link(c call, subject string) (l link, err error) {
	if strings.HasPrefix(subject, "acc_") {
		check, err := s.Ledger.AccountCheck(c, subject)
		if err != nil {
			return link{}, err
		}
		l = link{subject: subject, facts: assistant.Facts{Shop: check.Merchant}, question: assistant.ConfirmAccount, open: check.Open(), ending: assistant.CheckDone}
		l.customer, err = s.Ledger.Customer(c, check.Customer)
		return l, err
	}

	p, err := s.Ledger.Payment(c, payment.ID(subject))
	if err != nil {
		return link{}, err
	}
	l = link{subject: subject, question: assistant.Question, open: slices.Contains(p.Actions, payment.NumberCheck)}
	l.ending = map[payment.Decision]assistant.Phrase{
		payment.Approve: assistant.Approved, payment.Clarify: assistant.AskAtTill, payment.Deny: assistant.Declined,
	}[p.Decision()]
	l.customer, err = s.Ledger.Customer(c, p.Purchase.Customer)
	l.facts = assistant.FactsOf(p.Purchase, l.customer.Phone)
	return l, err
}
