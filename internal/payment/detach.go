package payment

import "time"

// detached stands in for a value that named a person, where it still matters that there was one.
const detached = "-"

// Detach cuts every tie between a payment and its customer or card, and every value
// that their other payments share. The amount, the shop and the decision stay.
func (p *Payment) Detach() {
	purchase := &p.Purchase
	purchase.Customer, purchase.Last4, purchase.KYC, purchase.Provider = "", "", "", ""
	if purchase.Card != "" {
		purchase.Card = detached
	}
	if purchase.Holder != "" {
		purchase.Holder = detached
	}

	memory := &p.Evidence.Memory
	memory.Vouched, memory.LinkedAt = nil, memory.LinkedAt.Truncate(24*time.Hour)
	if memory.Mismatch != nil {
		memory.Mismatch.Name = ""
	}
	if memory.Pass != nil {
		memory.Pass.ID = detached
	}
	for i := range p.Evidence.Answers {
		p.Evidence.Answers[i].Trace.Rejected = ""
	}
	p.Assessment.Mismatch = ""
	if p.Shadow != nil {
		p.Shadow.Mismatch = ""
	}
}
