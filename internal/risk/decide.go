package risk

import (
	"time"

	"simshield/internal/customer"
	"simshield/internal/payment"
)

// Policies are those that a payment is scored under.
type Policies struct {
	Live Policy `json:"policy"`
	// Shadow, if set, is scored beside the live one and decides nothing.
	Shadow *Policy `json:"shadow,omitempty"`
}

// Recall is the evidence that a payment begins with: its customer's record, and no answer yet.
func (p Policy) Recall(record *customer.Record, purchase payment.Purchase, now time.Time) payment.Evidence {
	return payment.Evidence{
		At: now, AskedFrom: purchase.ArrivedAt, Scope: p.Scope(), Memory: record.Recall(purchase, p.Scope(), now),
	}
}

// Decide sets a payment's answers beside its customer's record as it is at this
// moment. If that leaves something to ask, it returns it and the payment stays
// as it was. Otherwise the payment is scored, and settled unless it must wait.
// The caller holds the record's lock, so sales that arrive together cannot
// spend the same allowance twice.
func Decide(policies Policies, record *customer.Record, p *payment.Payment, answers []payment.Answer, now time.Time) []Ask {
	if isTooLate(*p, now) {
		record.TimeOut(p, now)
	}
	if p.Scored() || !p.Open() { // it has its answer, but what the checks saw is still worth remembering
		seen := payment.Evidence{At: now, AskedFrom: p.Purchase.ArrivedAt, Answers: answers, Scope: policies.Live.Scope()}
		record.Observe(p.Purchase, seen)
		return nil
	}
	evidence := policies.Live.Recall(record, p.Purchase, now)
	evidence.Answers = answers
	if asks := Next(policies.Live, p.Purchase, evidence); len(asks) > 0 {
		return asks
	}
	applyScore(policies, record, p, evidence, Assess(policies.Live, p.Purchase, evidence))
	return nil
}

// isTooLate reports whether a payment has missed the time for its score.
func isTooLate(p payment.Payment, now time.Time) bool {
	return p.Status == payment.Checking && (p.Overdue(now) || p.Purchase.StandIn.Due(now))
}

// applyScore gives a payment its score and the shadow's, and has the record take note of both.
func applyScore(policies Policies, record *customer.Record, p *payment.Payment, evidence payment.Evidence, assessment payment.Assessment) {
	p.Evidence, p.Assessment = evidence, assessment
	if shadow := policies.Shadow; shadow != nil {
		evidence.Memory = record.Recall(p.Purchase, shadow.Scope(), evidence.At)
		card := record.Card(p.Purchase.Card)
		rescored := Rescore(*shadow, p.Purchase, evidence, card.Shadow)
		p.Shadow, card.Shadow = &rescored.Assessment, rescored.Exposure
	}
	record.Observe(p.Purchase, p.Evidence)
	identity, _ := p.Evidence.Answer(payment.KYCMatch)
	record.ObserveIdentity(*p, samePerson(identity, policies.Live.NearMatch), nameMismatch(p.Purchase, identity))
	record.ApplyScore(p, evidence.At)
}

// Abridge is Policy.Abridge for both.
func (p Policies) Abridge() Policies {
	p.Live = p.Live.Abridge()
	if p.Shadow != nil {
		p.Shadow = new(p.Shadow.Abridge())
	}
	return p
}

// MaySpareCalls reports whether some record could let a purchase through with no call.
func (p Policy) MaySpareCalls(purchase payment.Purchase) bool {
	return !p.Allowance.IsZero() || purchase.Entry == payment.Recurring
}

// DecideAlone is Decide for a payment that needs neither the network nor a person. It leaves any other as it is.
func DecideAlone(policies Policies, record *customer.Record, p *payment.Payment, now time.Time) {
	evidence := policies.Live.Recall(record, p.Purchase, now)
	if len(Next(policies.Live, p.Purchase, evidence)) > 0 {
		return
	}
	assessment := Assess(policies.Live, p.Purchase, evidence)
	switch {
	case assessment.Decision == payment.Clarify:
	case isTooLate(*p, now):
		record.TimeOut(p, now)
	default:
		applyScore(policies, record, p, evidence, assessment)
	}
}
