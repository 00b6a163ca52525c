package api

import (
	"time"

	"simshield/api/request"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

// paymentCase is a payment as staff see it.
type paymentCase struct {
	Payment      wire.Payment        `json:"payment"`
	PhoneNumber  string              `json:"phoneNumber,omitempty" doc:"Masked; absent once the customer is erased"`
	CardID       payment.CardID      `json:"cardId,omitempty" doc:"Absent for a payment that named only a number"`
	PhoneInDoubt bool                `json:"phoneInDoubt"`
	ReviewReason string              `json:"reviewReason,omitempty"`
	ReviewNote   string              `json:"reviewNote,omitempty"`
	Evidence     []payment.Answer    `json:"evidence" nullable:"false"`
	Shadow       *payment.Assessment `json:"shadow,omitempty"`
	Rules        []payment.RuleMatch `json:"rules,omitempty" doc:"The rules that matched, or could not be run"`
	Transcript   []turn              `json:"transcript" nullable:"false"`
	Appeal       *wire.Appeal        `json:"appeal,omitempty"`
	AppealNote   string              `json:"appealNote,omitempty"`
}

type turn struct {
	From payment.Speaker `json:"from" enum:"customer,bot"`
	Text string          `json:"text"`
	At   time.Time       `json:"at"`
}

func (s *Server) getCase(c request.Call, _ request.None) (paymentCase, error) {
	p, err := s.Find.Payment(c, c.ID())
	if err != nil {
		return paymentCase{}, err
	}
	opened, err := s.Ledger.Payments.OpenCase(c, p, c.Caller.Name)
	if err != nil {
		return paymentCase{}, err
	}
	out := paymentCase{
		Payment: s.Presenter.Payment(p), PhoneNumber: opened.MaskedPhone, PhoneInDoubt: opened.InDoubt,
		ReviewReason: p.ReviewReason, ReviewNote: opened.ReviewNote, AppealNote: opened.AppealNote,
		Evidence: append([]payment.Answer{}, p.Evidence.Answers...), Shadow: p.Shadow, Rules: p.Assessment.Rules, Transcript: []turn{},
	}
	if opened.MaskedPhone != "" {
		out.CardID = p.Purchase.Card
	}
	if p.NumberCheck != nil {
		out.Evidence = append(out.Evidence, *p.NumberCheck)
	}
	for _, line := range opened.Transcript {
		out.Transcript = append(out.Transcript, turn{From: line.From, Text: line.Text, At: line.At})
	}
	if opened.Appeal != nil {
		out.Appeal = new(s.Presenter.Appeal(*opened.Appeal))
	}
	return out, nil
}
