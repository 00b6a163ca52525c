// Package disputes reads chargeback files as processors and spreadsheets save
// them, and labels the sales that were fraud. Every row is accounted for.
package disputes

import (
	"cmp"
	"context"
	"fmt"
	"slices"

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
}

// Import labels the sales that a file says were fraud. Importing it again changes
// nothing, so the mend for an error, or for refused rows, is to run it again.
// A fault of the file, as opposed to the ledger's, is an Unreadable.
func (im Importer) Import(ctx context.Context, file table.File) (Result, error) {
	header, body, err := read(file)
	if err != nil {
		return Result{}, Unreadable{err}
	}
	run := importRun{matcher: matcher{Importer: im, header: header}, seen: map[payment.ID]dispute{}, Result: Result{LeftOut: map[string]int{}, Notes: []string{}}}
	rows := len(body)
	body = slices.DeleteFunc(body, framing(header, body))
	run.Skipped = rows - len(body)
	if run.layout, err = readLayout(header, body); err != nil {
		return Result{}, Unreadable{err}
	}
	if err := run.lookUp(ctx, body); err != nil {
		return Result{}, err
	}
	if err := run.findIDs(body); err != nil {
		return Result{}, Unreadable{err}
	}
	run.describe()
	for _, d := range run.disputes(body) {
		if err := run.take(ctx, d); err != nil {
			return run.Result, fmt.Errorf("line %d: %w", d.row.Line, err)
		}
	}
	return run.Result, nil
}

// Unreadable is a fault of a whole file.
type Unreadable struct{ error }

func (u Unreadable) Unwrap() error { return u.error }

func read(file table.File) (header table.Row, body []table.Row, _ error) {
	t, err := table.Open(file, headerScore)
	if err != nil {
		return header, nil, err
	}
	defer func() { _ = t.Close() }()
	for row, err := range t.Rows() {
		if body = append(body, row); err != nil {
			return header, nil, err
		}
	}
	if len(body) == 0 && len(t.Header.Cells) == 1 && !idHeading.MatchString(table.Fold(t.Header.Cell(0))) {
		return header, nil, table.ErrNoHeader
	}
	return t.Header, body, nil
}

type importRun struct {
	matcher
	Result
	seen map[payment.ID]dispute
}

func (run *importRun) describe() {
	used := slices.Concat(run.ids, run.stages, []int{run.merchant})
	if run.fraud >= 0 {
		used = append([]int{run.fraud, run.merchant}, run.ids...)
	} else if len(run.reasons) == 0 {
		run.Notes = append(run.Notes, "The file has no reason column, so every row was taken as fraud.")
	}
	run.Used, run.Ignored = run.header.Usage(used...)
}

// dispute is a row, understood.
type dispute struct {
	verdict
	row  table.Row
	sale payment.ID
	// err is why it cannot be used.
	err error
}

func (run *importRun) disputes(body []table.Row) []dispute {
	all, reversed := make([]dispute, len(body)), map[payment.ID]bool{}
	for i, row := range body {
		sale, unmatched := run.match(row)
		verdict, unread := run.judge(row)
		all[i] = dispute{verdict: verdict, row: row, sale: sale.ID, err: cmp.Or(row.Err, unmatched, unread)}
		reversed[sale.ID] = reversed[sale.ID] || verdict.leftOut == asReversal
	}
	for i, d := range all {
		if d.fraud && d.err == nil && !d.final && reversed[d.sale] {
			all[i].leftOut = asReversed
		}
	}
	return all
}

func (run *importRun) note(row table.Row, format string, args ...any) {
	run.Notes = append(run.Notes, fmt.Sprintf("line %d: ", row.Line)+fmt.Sprintf(format, args...))
}

func (run *importRun) take(ctx context.Context, d dispute) error {
	earlier, repeated := run.seen[d.sale]
	switch alone := len(d.row.Cells) == 1 && !slices.Contains(run.ids, 0); {
	case d.err != nil && (d.row.Aside() || alone):
		run.Skipped++
		run.note(d.row, "skipped as a total or a comment")
	case d.leftOut != "" && d.row.Err == nil:
		run.LeftOut[d.leftOut]++
	case d.err != nil:
		run.Refused++
		run.note(d.row, "%v", d.err)
	case repeated && earlier.fraud != d.fraud:
		run.Refused++
		run.note(d.row, "it contradicts line %d, which stands", earlier.row.Line)
	case repeated:
		run.Unchanged++
	default:
		run.seen[d.sale] = d
		return run.label(ctx, d)
	}
	return nil
}

func (run *importRun) label(ctx context.Context, d dispute) error {
	p, err := run.Ledger.Payment(ctx, d.sale)
	if err != nil {
		return err
	}
	old := p.Label
	if old != nil && old.Fraud == d.fraud && old.Source == payment.FromChargeback {
		run.Unchanged++
		return nil
	}
	if !run.DryRun {
		if _, err := run.Ledger.Label(ctx, d.sale, labelFor(p, d.fraud), ledger.Labeller{Name: run.Actor}); err != nil {
			return err
		}
	}
	if run.Labelled++; old != nil && old.Fraud != d.fraud {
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
