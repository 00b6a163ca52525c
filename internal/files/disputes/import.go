package disputes

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Importer labels the payments of one ledger.
type Importer struct {
	Ledger *ledger.Ledger
	// Merchants are the names of the API keys, which a file may spell in another case.
	Merchants []string
	// Actor is who the audit trail names.
	Actor string
	// DryRun matches the rows, and writes nothing.
	DryRun bool
}

// Result accounts for every row of a file: each is in exactly one of the counts.
type Result struct {
	Labelled, Unchanged, Skipped, Refused int
	// Notes name, by line, the rows skipped or refused and the labels reversed.
	Notes []string
}

// refusal is a fault of one row, which does not stop the others.
type refusal struct{ error }

func refusef(format string, args ...any) error { return refusal{fmt.Errorf(format, args...)} }

// Import labels each row's payment. Importing a file again changes nothing, so
// the mend for an error, or for refused rows, is to run it again.
func (im Importer) Import(ctx context.Context, rows []Row) (Result, error) {
	run := importRun{Importer: im, seen: map[payment.ID]Row{}}
	for _, row := range rows {
		switch err := run.take(ctx, row); {
		case err == nil:
		case !errors.As(err, new(refusal)):
			return run.Result, fmt.Errorf("line %d: %w", row.Line, err)
		case row.Aside:
			run.Skipped++
			run.note(row, "skipped as a total or a comment")
		default:
			run.Refused++
			run.note(row, err.Error())
		}
	}
	return run.Result, nil
}

type importRun struct {
	Importer
	Result
	seen map[payment.ID]Row
}

func (run *importRun) note(row Row, text string) {
	run.Notes = append(run.Notes, fmt.Sprintf("line %d: %s", row.Line, text))
}

func (run *importRun) take(ctx context.Context, row Row) error {
	if row.Err != nil {
		return refusal{row.Err}
	}
	p, err := run.match(ctx, row)
	if err != nil {
		return err
	}
	id, old := p.Purchase.ID, p.Label
	earlier, repeated := run.seen[id]
	if repeated && earlier.Fraud != row.Fraud {
		return refusef("it contradicts line %d, which stands", earlier.Line)
	}
	run.seen[id] = row
	if repeated || (old != nil && old.Fraud == row.Fraud && old.Source == payment.FromChargeback) {
		run.Unchanged++
		return nil
	}

	if !run.DryRun {
		if _, err := run.Ledger.Label(ctx, id, labelFor(p, row.Fraud), ledger.Labeller{Name: run.Actor}); err != nil {
			return err
		}
	}
	run.Labelled++
	if old != nil && old.Fraud != row.Fraud {
		run.note(row, fmt.Sprintf("this reverses the label that %s had from a %s", id, old.Source))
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

// match tries the payment id first. An acquirer's own id may stand under the
// same heading, so one that is not ours yields to the transaction id.
func (im Importer) match(ctx context.Context, row Row) (payment.Payment, error) {
	byID, err := im.Ledger.Payment(ctx, row.Payment)
	known := err == nil
	switch {
	case !known && !errors.Is(err, ledger.ErrNotFound):
		return byID, err
	case known && (row.TransactionID == "" || row.Merchant == ""):
		return byID, nil
	case row.TransactionID == "":
		return byID, refusef("no payment has the id %q", row.Payment)
	case row.Merchant == "":
		return byID, refusef("it has no known payment id, and no merchant for the transaction id %q", row.TransactionID)
	}

	byTransaction, err := im.Ledger.Transaction(ctx, im.keyName(row.Merchant), row.TransactionID)
	switch missing := errors.Is(err, ledger.ErrNotFound); {
	case missing && known:
		return byID, nil
	case missing:
		return byID, im.noSuchTransaction(row)
	case err == nil && known && byID.Purchase.ID != byTransaction.Purchase.ID:
		return byID, refusef("its payment id and its transaction id name two different payments")
	default:
		return byTransaction, err
	}
}

func (im Importer) keyName(merchant string) string {
	i := slices.IndexFunc(im.Merchants, func(name string) bool { return strings.EqualFold(name, merchant) })
	if i < 0 || slices.Contains(im.Merchants, merchant) {
		return merchant
	}
	return im.Merchants[i]
}

func (im Importer) noSuchTransaction(row Row) error {
	hint := suspectedDamage(row.TransactionID)
	if len(im.Merchants) > 0 && !slices.Contains(im.Merchants, im.keyName(row.Merchant)) {
		hint = "; a merchant is the name of an API key, and no key has this one"
	}
	return refusef("the merchant %q has no payment with the transaction id %q%s", row.Merchant, row.TransactionID, hint)
}
