// Package disputes reads chargeback files as processors and spreadsheets save
// them, and labels the sales that were fraud. Every row is accounted for.
package disputes

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Importer labels the payments of one ledger.
type Importer struct {
	Ledger *ledger.Ledger
	// MerchantNamed reads the name of an API key.
	MerchantNamed func(string) (string, error)
	// Actor is who the audit trail names.
	Actor string
	// Merchant stands for every row's, whatever the file says. It may be empty.
	Merchant string
	// IDColumn names the column of ids, by its heading or its number. If it is empty, the column is found.
	IDColumn string
	// DryRun matches the rows, and writes nothing.
	DryRun bool
}

// Result accounts for every row of a file: each is in exactly one of the counts.
type Result struct {
	Used      []string       `json:"columnsUsed"`
	Ignored   []string       `json:"columnsIgnored"`
	Labelled  int            `json:"labelled"`
	Unchanged int            `json:"unchanged"`
	LeftOut   map[string]int `json:"leftOut" doc:"The disputes that are not fraud, counted by reason"`
	Skipped   int            `json:"skipped" doc:"Totals, trailers and comments"`
	Refused   int            `json:"refused"`
	Notes     []string       `json:"notes" doc:"By line, the rows that were refused and the labels that were reversed"`
	Sales     []LabelledSale `json:"sales" doc:"The sales that were labelled, or that a dry run would label"`
}

// LabelledSale shows a person which sale a row was taken to mean.
type LabelledSale struct {
	Row           string     `json:"row" doc:"Where the file names it, such as line 7"`
	ID            payment.ID `json:"id"`
	Merchant      string     `json:"merchant"`
	TransactionID string     `json:"transactionId,omitempty"`
	Amount        string     `json:"amount" doc:"As a person reads it, such as €59.99"`
	At            time.Time  `json:"at"`
	Fraud         bool       `json:"fraud" doc:"False if the file says that the sale was good"`
}

// Import labels the sales that a file says were fraud. Importing it again changes
// nothing, so after an error or refused rows it can be run again.
// A fault of the file, as opposed to the ledger's, is an Unreadable.
func (im Importer) Import(ctx context.Context, file table.File) (Result, error) {
	sheets, notes, err := im.read(ctx, file)
	if err != nil {
		return Result{}, err
	}
	run := importRun{Importer: im, seen: map[payment.ID]dispute{}}
	run.Result = Result{LeftOut: map[string]int{}, Notes: append([]string{}, notes...), Sales: []LabelledSale{}}
	run.describe(sheets)
	all, err := disputesIn(ctx, sheets)
	if err != nil {
		return Result{}, err
	}
	for _, d := range all {
		if err := run.take(ctx, d); err != nil {
			return run.Result, fmt.Errorf("%s: %w", d.row.Place, err)
		}
	}
	return run.Result, nil
}

// Unreadable is a fault of a whole file.
type Unreadable struct{ error }

func (u Unreadable) Unwrap() error { return u.error }

type importRun struct {
	Importer
	Result
	seen map[payment.ID]dispute
}

func (run *importRun) describe(sheets []*sheet) {
	var usage table.Usage
	for _, s := range sheets {
		used := slices.Concat(s.ids, s.stages, []int{s.merchant})
		if s.fraud >= 0 {
			used = append([]int{s.fraud, s.merchant}, s.ids...)
		}
		usage.Add(s.header, used...)
		run.Skipped += s.framingRows
	}
	run.Used, run.Ignored = usage.Used, usage.Ignored
	if !sheets[0].saysWhy() {
		run.Notes = append(run.Notes, "The file has no reason column, so every row was taken as fraud.")
	}
}

// dispute is what one row of the file says.
type dispute struct {
	verdict
	row  table.Row
	sale payment.ID
	// alone marks a row of one cell, outside the column of ids.
	alone bool
	// err is why it cannot be used.
	err error
}

func disputesIn(ctx context.Context, sheets []*sheet) (all []dispute, _ error) {
	reversed := map[payment.ID]bool{}
	for _, s := range sheets {
		for _, row := range s.body {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			sale, unmatched := s.match(row)
			verdict, unread := s.judge(row)
			alone := len(row.Cells) == 1 && !slices.Contains(s.ids, 0)
			all = append(all, dispute{verdict: verdict, row: row, sale: sale.ID, alone: alone, err: cmp.Or(row.Err, unmatched, unread)})
			reversed[sale.ID] = reversed[sale.ID] || verdict.leftOut == asReversal
		}
	}
	for i, d := range all {
		if d.fraud && d.err == nil && !d.final && reversed[d.sale] {
			all[i].leftOut = asReversed
		}
	}
	return all, nil
}

func (run *importRun) note(row table.Row, format string, args ...any) {
	run.Notes = append(run.Notes, row.String()+": "+fmt.Sprintf(format, args...))
}

func (run *importRun) take(ctx context.Context, d dispute) error {
	earlier, repeated := run.seen[d.sale]
	switch {
	case d.err != nil && (d.row.Aside() || d.alone):
		run.Skipped++
		run.note(d.row, "skipped as a total or a comment")
	case d.leftOut != "" && d.row.Err == nil:
		run.LeftOut[d.leftOut]++
	case d.err != nil:
		run.Refused++
		run.note(d.row, "%v", d.err)
	case repeated && earlier.fraud != d.fraud:
		run.Refused++
		run.note(d.row, "it contradicts %s, which stands", earlier.row.Place)
	case repeated:
		run.Unchanged++
	default:
		run.seen[d.sale] = d
		return run.label(ctx, d)
	}
	return nil
}

func (run *importRun) label(ctx context.Context, d dispute) error {
	p, err := run.Ledger.Payments.Get(ctx, d.sale)
	if err != nil {
		return err
	}
	old := p.Label
	if p.Disputed != nil && *p.Disputed == d.fraud {
		run.Unchanged++
		return nil
	}
	if !run.DryRun {
		if _, err := run.Ledger.Payments.Label(ctx, d.sale, labelFor(p, d.fraud), ledger.Labeller{Name: run.Actor}); err != nil {
			return err
		}
	}
	run.Labelled++
	run.Sales = append(run.Sales, LabelledSale{
		Row: d.row.String(), ID: d.sale, Merchant: p.Purchase.Caller, TransactionID: p.Purchase.TransactionID,
		Amount: p.Purchase.Amount.String(), At: p.Purchase.At(), Fraud: d.fraud,
	})
	if old != nil && old.Fraud != d.fraud {
		run.note(d.row, "this reverses the label that %s had from a %s", d.sale, old.Source)
	}
	return nil
}

// labelFor dates a chargeback at its sale. It comes weeks later, and dated today
// it would have the customer questioned as if the fraud were going on now. Fraud
// that was already known keeps its date.
func labelFor(p payment.Payment, fraud bool) payment.Label {
	label := payment.Label{Fraud: fraud, Source: payment.FromChargeback, At: p.Purchase.ArrivedAt}
	if p.Label != nil && p.Label.Fraud == fraud {
		label.At = p.Label.At
	}
	return label
}
