package api

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"simshield/api/request"
	"simshield/internal/chat"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/workflows/dispatch"
)

// answerWait is how long an answer's request waits to say what came of it.
const answerWait = 3 * time.Second

// earliestDevice catches an unset time that was sent as 1970 or as the year 1, which would pass for a very old device.
var earliestDevice = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

type answerRequest struct {
	Answer      string `json:"answer" doc:"yes or no" example:"yes"`
	DeviceSince string `json:"deviceSince,omitempty" example:"2025-03-01T12:00:00Z" doc:"When the answering device was signed in to the app"`
}

func (in answerRequest) read(now time.Time) (payment.Intent, time.Time, error) {
	var f request.Faults
	intent, since := payment.Intent(strings.ToLower(in.Answer)), f.Moment("deviceSince", in.DeviceSince)
	if intent != payment.SaysYes && intent != payment.SaysNo {
		f.Add("answer", errors.New("must be yes or no"))
	}
	if in.DeviceSince != "" && len(f) == 0 && (since.Before(earliestDevice) || since.After(now.Add(payment.ClockSkew))) {
		f.Add("deviceSince", errors.New("must be the past time at which the device was signed in; leave it out if that is not known"))
	}
	if len(f) > 0 {
		return "", since, f.Err()
	}
	return intent, since, nil
}

func (s *Server) answerQuestion(c request.Call, in answerRequest) (wire.AppQuestion, error) {
	intent, deviceSince, err := in.read(c.Arrived)
	if err != nil {
		return wire.AppQuestion{}, err
	}
	subject := wire.SubjectOfQuestion(c.ID())
	if payment.IsAccountCheck(subject) {
		reply := payment.AccountReply{Intent: intent, From: payment.Origin{Channel: payment.App, DeviceSince: deviceSince}}
		return s.answerAccountQuestion(c, subject, reply)
	}
	p, question, err := s.questionInApp(c, payment.ID(subject))
	if err != nil {
		return wire.AppQuestion{}, err
	}
	open := p.Open() && c.Arrived.Before(p.ExpiresAt)
	if err := refuseAnswer(p, open, question.Answer, intent); err != nil {
		return wire.AppQuestion{}, err
	}
	if open {
		tap := payment.Tap{Kind: payment.TapNo, Subject: string(p.Purchase.ID)}
		if intent == payment.SaysYes {
			tap.Kind = payment.TapYes
		}
		err := s.HandleInbound(c, chat.Inbound{
			Kind: chat.Press, From: question.Chat.Address, PressID: tap.String(), Data: tap.String(),
			Language: question.Chat.Language, At: c.Arrived, DeviceSince: deviceSince,
		})
		if err != nil {
			return wire.AppQuestion{}, err
		}
		p, err = s.awaitEffect(c, p.Purchase.ID, intent)
		if err != nil {
			return wire.AppQuestion{}, err
		}
	}
	return s.feed().Question(c, p)
}

func (s *Server) answerAccountQuestion(c request.Call, id string, reply payment.AccountReply) (wire.AppQuestion, error) {
	check, err := s.Ledger.AccountChecks.Get(c, id)
	if err == nil && check.WaitsForCustomer() {
		if err := s.Workflows.AnswerAccountCheck(c, id, reply); err != nil && !errors.Is(err, dispatch.ErrClosed) {
			return wire.AppQuestion{}, err
		}
		check, err = s.Ledger.AccountChecks.Get(c, id)
	}
	switch {
	case err != nil && !request.IsNotFound(err):
		return wire.AppQuestion{}, err
	case err != nil, check.Question == "", check.Question == payment.QuestionUnreachable:
		return wire.AppQuestion{}, noSuchQuestion()
	case check.Reply.Intent == "":
		return wire.AppQuestion{}, request.Problemf(http.StatusGone, "The question has expired.")
	case check.Reply.Intent != reply.Intent || !check.Reply.From.DeviceSince.Equal(reply.From.DeviceSince):
		return wire.AppQuestion{}, request.Problemf(http.StatusConflict, "The question has been answered otherwise.")
	default:
		return s.feed().AccountQuestion(c, check)
	}
}

func noSuchQuestion() error {
	return request.Problemf(http.StatusNotFound, "There is no such question. Its id is data.id of the event that asked it.")
}

func (s *Server) questionInApp(c request.Call, id payment.ID) (payment.Payment, ledger.SentQuestion, error) {
	var holder ledger.Customer
	p, err := s.Ledger.Payments.Get(c, id)
	if err == nil {
		holder, err = s.Ledger.Customers.Get(c, p.Purchase.Customer)
	}
	if errors.Is(err, ledger.ErrNotFound) || errors.Is(err, ledger.ErrErased) {
		err = noSuchQuestion()
	}
	if err != nil {
		return p, ledger.SentQuestion{}, err
	}
	sent, err := s.Ledger.Questions.Sent(c, holder, p.Purchase.ID)
	question := ledger.SentOn(sent, payment.App)
	if err == nil && question.Payment == "" {
		err = noSuchQuestion()
	}
	return p, question, err
}

// refuseAnswer lets an answer be sent again, and lets a no follow a yes that is still waiting for a review.
func refuseAnswer(p payment.Payment, open bool, earlier, intent payment.Intent) error {
	const howToReport = " To report the payment as fraud, label it."
	timedOut := p.Open() || p.Outcome.By == payment.ByTimeout
	switch {
	case open && (earlier != payment.SaysNo || intent == payment.SaysNo):
		return nil
	case intent == payment.SaysNo && p.Disowned() && earlier != "":
		return nil
	case intent == payment.SaysYes && earlier == payment.SaysYes && !p.Disowned() && !timedOut:
		return nil
	case !open && timedOut:
		return request.Problemf(http.StatusGone, "The question has expired."+howToReport)
	default:
		return request.Problemf(http.StatusConflict, "The question has been answered otherwise."+howToReport)
	}
}

// awaitEffect returns the payment once its run has acted on an answer, or as it stands after answerWait.
func (s *Server) awaitEffect(ctx context.Context, id payment.ID, intent payment.Intent) (payment.Payment, error) {
	waiting, cancel := context.WithTimeout(s.Draining, answerWait)
	defer cancel()
	return ledger.Await(ctx, s.Ledger, string(id), waiting.Done(), func() (payment.Payment, bool, error) {
		p, err := s.Ledger.Payments.Get(ctx, id)
		return p, !p.Open() || (intent == payment.SaysYes && p.Status == payment.WaitingReview), err
	})
}
