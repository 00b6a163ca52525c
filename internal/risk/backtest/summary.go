package backtest

import (
	"maps"
	"slices"

	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/report"
)

func (r *Report) addToColumns(p payment.Payment, truth Truth, rescored risk.Rescored) {
	amount := p.Purchase.Billed()
	columns, known := r.columns[amount.Currency]
	if !known {
		columns = [2]*report.Column{report.NewColumn("on record", amount.Currency), report.NewColumn(r.Policy, amount.Currency)}
		r.columns[amount.Currency] = columns
	}
	var made []payment.Check
	for _, answer := range p.Evidence.Answers {
		for range answer.Calls() {
			made = append(made, answer.Check)
		}
	}
	columns[0].Add(presumed(p.Assessment, amount, truth, made))
	columns[1].Add(presumed(rescored.Assessment, amount, truth, rescored.Calls))
}

// presumed is a sale whose customer, if asked, tells the truth.
func presumed(a payment.Assessment, amount payment.Money, truth Truth, calls []payment.Check) report.Sale {
	asked := a.Decision == payment.Clarify
	return report.Sale{
		Amount: amount, Fraud: truth == Fraud, First: a.Decision, Calls: calls,
		Approved: a.Decision == payment.Approve || (asked && truth != Fraud), Reviewed: asked && (a.InDoubt || a.ReviewRule != ""),
	}
}

// Summarise prices the decisions on record and the policy's. It leaves a report of no payment as it is.
func (r *Report) Summarise(prices report.Prices) {
	if len(r.columns) == 0 {
		return
	}
	commonest := slices.MaxFunc(slices.Sorted(maps.Keys(r.columns)), func(a, b payment.Currency) int {
		return r.columns[a][0].Sales - r.columns[b][0].Sales
	})
	totals := []*report.Column{report.NewColumn("on record", commonest), report.NewColumn(r.Policy, commonest)}
	for _, columns := range r.columns {
		totals[0].Merge(columns[0])
		totals[1].Merge(columns[1])
	}
	r.Summary = report.New(totals, prices, "A payment with no label was honest.", "A customer who is asked answers, and truthfully.")
}
