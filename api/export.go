package api

import (
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/payment"
	"simshield/internal/wire"
)

type exportRequest struct {
	PhoneNumber string `json:"phoneNumber"`
	Reason      string `json:"reason" maxLength:"2000" doc:"For the audit trail"`
}

// customerExport is all that is held about a person.
type customerExport struct {
	ID            payment.CustomerID `json:"id"`
	PhoneNumber   string             `json:"phoneNumber"`
	ChatID        string             `json:"chatId,omitempty"`
	ChatLanguage  string             `json:"chatLanguage,omitempty"`
	LinkedAt      time.Time          `json:"linkedAt,omitzero"`
	RefusesTexts  bool               `json:"refusesTexts"`
	Consent       *payment.Consent   `json:"consent,omitempty"`
	Record        any                `json:"record" doc:"What is remembered about the number, as it is stored"`
	Cards         []exportedCard     `json:"cards,omitempty"`
	Payments      []exportedPayment  `json:"payments,omitempty"`
	Appeals       []wire.Appeal      `json:"appeals,omitempty"`
	AccountChecks []any              `json:"accountChecks,omitempty"`
	Watches       []exportedWatch    `json:"watches,omitempty"`
	Alerts        []staffAlert       `json:"alerts,omitempty"`
	Audit         []auditEntry       `json:"audit" nullable:"false" doc:"With the reasons and notes of staff"`
}

type exportedCard struct {
	ID      payment.CardID `json:"id"`
	AddedAt time.Time      `json:"addedAt"`
	Details any            `json:"details" doc:"What the issuer gave: the token, the last four digits and the identity"`
	Record  any            `json:"record" doc:"What is remembered about the card, as it is stored"`
}

type exportedPayment struct {
	Payment    wire.Payment   `json:"payment"`
	CardID     payment.CardID `json:"cardId,omitempty"`
	Place      any            `json:"place" doc:"The shop's"`
	Evidence   any            `json:"evidence"`
	Transcript []turn         `json:"transcript,omitempty"`
}

type exportedWatch struct {
	ID   string            `json:"id"`
	Kind payment.WatchKind `json:"kind"`
	Area string            `json:"area,omitempty" doc:"A geofence's centre and radius, as JSON"`
}

func (s *Server) exportCustomer(c request.Call, in exportRequest) (customerExport, error) {
	holder, err := s.Find.Customer(c, in.PhoneNumber)
	if request.IsNotFound(err) {
		err = request.Problemf(http.StatusNotFound, "Nothing is held about this number.")
	}
	if err != nil {
		return customerExport{}, err
	}
	d, err := s.Ledger.Customers.OpenDossier(c, holder, c.Caller.Name, in.Reason)
	if err != nil {
		return customerExport{}, err
	}
	out := customerExport{
		ID: holder.ID, PhoneNumber: string(holder.Phone), ChatID: d.ChatID, ChatLanguage: d.ChatLanguage, LinkedAt: d.Record.LinkedAt,
		RefusesTexts: d.RefusesTexts, Consent: holder.Consent, Record: d.Record, Audit: presentTrail(d.Trail),
	}
	for _, held := range d.Cards {
		record := d.Record.Card(held.ID)
		out.Cards = append(out.Cards, exportedCard{ID: held.ID, AddedAt: held.AddedAt, Details: held.CardDetails, Record: record})
	}
	for _, p := range d.Payments {
		sale := exportedPayment{Payment: s.Presenter.Payment(p), CardID: p.Purchase.Card, Place: p.Purchase.Place, Evidence: p.Evidence}
		for _, line := range d.Transcripts[p.Purchase.ID] {
			sale.Transcript = append(sale.Transcript, turn{From: line.From, Text: line.Text, At: line.At})
		}
		out.Payments = append(out.Payments, sale)
	}
	for _, appeal := range d.Appeals {
		out.Appeals = append(out.Appeals, s.Presenter.Appeal(appeal))
	}
	for _, check := range d.AccountChecks {
		out.AccountChecks = append(out.AccountChecks, check)
	}
	for _, w := range d.Watches {
		out.Watches = append(out.Watches, exportedWatch{ID: w.ID, Kind: w.Kind, Area: holder.Open(w.Area)})
	}
	for _, a := range d.Alerts {
		out.Alerts = append(out.Alerts, presentAlert(a))
	}
	return out, nil
}
