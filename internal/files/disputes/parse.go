// Package disputes reads chargeback files as acquirers and spreadsheets save
// them, and labels the payments that they name. Every row is accounted for.
package disputes

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"simshield/internal/files"
	"simshield/internal/files/scalar"
	"simshield/internal/payment"
)

// ErrNoMerchant means that a file has only transaction ids, which two merchants may share.
var ErrNoMerchant = errors.New("a transaction id names a payment only together with its merchant, and there is no merchant column")

// Options say what a file does not.
type Options struct {
	// Charset is the encoding of a file that is not Unicode.
	Charset string
	// Merchant stands for every row's, whatever the file says.
	Merchant string
}

// File is a chargeback file, read.
type File struct {
	// Used and Ignored are the headings of its columns.
	Used, Ignored []string
	Rows          []Row
}

// Row is one line under the header.
type Row struct {
	Line                    int
	Payment                 payment.ID
	Merchant, TransactionID string
	Fraud                   bool
	// Aside marks a total or a comment.
	Aside bool
	// Err says why the row cannot be used.
	Err error
}

// Parse finds the header, under any title, and reads the rows below it. It
// fails only if no row could be read; a bad row carries its own error.
func Parse(data []byte, options Options) (File, error) {
	if bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")) {
		return File{}, errors.New("this is a workbook: save its sheet as CSV")
	}
	text, err := files.Text(data, options.Charset)
	if err != nil {
		return File{}, err
	}
	h, body, err := findTable(files.PlainSpaces(text))
	if err != nil {
		return File{}, err
	}
	if !h.has(paymentID) && !h.has(merchant) && options.Merchant == "" {
		return File{}, fmt.Errorf("line %d: %w", h.line, ErrNoMerchant)
	}
	if options.Merchant != "" {
		delete(h.columns, merchant)
	}

	var file File
	file.Used, file.Ignored = h.usage()
	for _, r := range body {
		if slices.Equal(r.cells, h.cells) {
			continue // each page of a report repeats its header
		}
		row := h.read(r)
		row.Merchant = cmp.Or(options.Merchant, row.Merchant)
		file.Rows = append(file.Rows, row)
	}
	return file, nil
}

// findTable takes the delimiter and the row that give the most known headings,
// and of equals the first.
func findTable(text string) (best header, body []record, err error) {
	const maxTitleRows = 50
	for _, delimiter := range delimiters(text) {
		rows := records(text, delimiter)
		for i, row := range rows[:min(len(rows), maxTitleRows)] {
			if h := readHeader(row); h.namesPayments() && len(h.columns) > len(best.columns) {
				best, body = h, rows[i+1:]
			}
		}
	}
	if !best.namesPayments() {
		return header{}, nil, errors.New(`no header row was found: it needs a column headed "payment id", or "transaction id" and "merchant", ` +
			"parted by commas, semicolons, tabs or bars")
	}
	return best, body, best.checkDistinct()
}

var aside = regexp.MustCompile(`^(?i)(#\s|\x60{3}|((grand |sub)?total(es|s)?|suma?)(:|\s|$))`)

func (h header) read(r record) Row {
	row := Row{Line: r.line, Merchant: h.cell(r, merchant), Fraud: true, Err: r.err}
	if r.err != nil {
		return row
	}
	id, idErr := readID(h.cell(r, paymentID))
	transaction, transactionErr := readID(h.cell(r, transactionID))
	row.Payment, row.TransactionID = payment.ID(strings.ToLower(id)), transaction
	row.Aside = aside.MatchString(cmp.Or(r.cells...))

	switch {
	case len(r.cells) > len(h.cells):
		row.Err = fmt.Errorf("it has %d cells under %d headings; a cell that holds the delimiter must be quoted", len(r.cells), len(h.cells))
	case id == "" && transaction == "":
		row.Err = cmp.Or(idErr, transactionErr, errors.New("it has no payment id and no transaction id"))
	case h.has(fraud):
		row.Fraud, row.Err = readFraud(h.cell(r, fraud))
	}
	return row
}

func readFraud(cell string) (bool, error) {
	switch fold(cell) {
	case "y", "s", "si", "verdadero", "fraud", "fraude":
		return true, nil
	case "n", "falso":
		return false, nil
	}
	isFraud, err := scalar.Bool(cell)
	if err != nil {
		return false, fmt.Errorf("the fraud column must say yes or no, not %q", cell)
	}
	return isFraud, nil
}
