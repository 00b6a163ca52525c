package disputes

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"simshield/internal/files/table"
	"simshield/internal/ledger"
)

// matcher finds the sales that a file's rows name.
type matcher struct {
	Importer
	layout
	header table.Row
	// named holds the sales that have a value as their id, or as their transaction id.
	named map[string][]ledger.PaymentIDs
}

// spellings gives a cell as it was written, and as a plain value: a till's own id may well be 7.0.
// Our ids are in lower case, whatever a spreadsheet has done to them.
func spellings(row table.Row, column int) (written, plain string) {
	written = table.Unguarded(row.Cell(column))
	if lower := strings.ToLower(written); ourID.MatchString(lower) {
		return lower, lower
	}
	plain = row.Value(column)
	if plain == "" {
		return "", ""
	}
	return written, plain
}

// idIn reads a cell as an id.
func (m *matcher) idIn(row table.Row, column int) string {
	written, plain := spellings(row, column)
	if len(m.named[written]) > 0 {
		return written
	}
	return plain
}

var ourID = regexp.MustCompile(`^pay_[0-9a-f]{32}$`)

// findIDs chooses the id columns by which ones' values are in the ledger.
func (m *matcher) findIDs(body []table.Row) error {
	if m.IDColumn != "" {
		column, err := m.columnNamed(m.IDColumn)
		m.candidates = []int{column}
		if err != nil {
			return err
		}
	}
	byTransaction := -1
	for _, column := range m.candidates {
		sales := m.salesIn(column, body...)
		switch {
		case len(m.salesIn(column, m.header)) > 0:
			return fmt.Errorf("%s names a sale, and is the only header: add a row of headings above it", m.header.Place)
		case len(sales) == 0:
		case slices.ContainsFunc(body, func(row table.Row) bool { return ourID.MatchString(m.idIn(row, column)) }):
			m.ids = append(m.ids, column) // no other system's id can be mistaken for ours
		case byTransaction >= 0 && !maps.Equal(sales, m.salesIn(byTransaction, body...)):
			return fmt.Errorf("%w: %q and %q", ErrTwoColumns, m.header.Cell(byTransaction), m.header.Cell(column))
		case byTransaction < 0:
			byTransaction, m.ids = column, append(m.ids, column)
		}
	}
	if len(m.ids) == 0 && len(m.candidates) == 1 {
		m.ids = m.candidates // each row then says why it matches nothing
	}
	if len(m.ids) == 0 && len(body) > 0 {
		return m.noColumn(body)
	}
	return nil
}

// ErrTwoColumns means that the file does not show which column is the till's id.
var ErrTwoColumns = errors.New("two columns match different sales")

func (m *matcher) columnNamed(name string) (int, error) {
	column, err := m.header.Column(table.Fold(name))
	if number, notNumber := strconv.Atoi(name); column < 0 && notNumber == nil && number >= 1 && number <= len(m.header.Cells) {
		return number - 1, nil
	}
	if column < 0 {
		return 0, fmt.Errorf("no column is headed %q; the headings are %s", name, strings.Join(m.header.Cells, ", "))
	}
	return column, err
}

func (m *matcher) lookUp(ctx context.Context, body []table.Row) error {
	values := map[string]bool{}
	for _, row := range append([]table.Row{m.header}, body...) {
		for column := range row.Cells {
			written, plain := spellings(row, column)
			values[written], values[plain] = true, true
		}
	}
	delete(values, "")
	sales, err := m.Ledger.Payments.FindByIDs(ctx, slices.Collect(maps.Keys(values)))
	m.named = map[string][]ledger.PaymentIDs{}
	for _, sale := range sales {
		for _, name := range []string{string(sale.ID), sale.TransactionID} {
			if name != "" && !slices.Contains(m.named[name], sale) {
				m.named[name] = append(m.named[name], sale)
			}
		}
	}
	return err
}

// salesIn is the set of sales that one column of some rows may name.
func (m *matcher) salesIn(column int, rows ...table.Row) map[ledger.PaymentIDs]bool {
	sales := map[ledger.PaymentIDs]bool{}
	for _, row := range rows {
		id := m.idIn(row, column)
		for _, sale := range m.named[id] {
			if merchant := m.merchantOf(row); !row.Aside() && (id == string(sale.ID) || merchant == "" || merchant == sale.Caller) {
				sales[sale] = true
			}
		}
	}
	return sales
}

// merchantOf is empty unless a row names one of ours: processors give their own name for the account.
func (m *matcher) merchantOf(row table.Row) string {
	given := cmp.Or(m.Merchant, row.Value(m.merchant))
	if name, err := m.MerchantNamed(given); err == nil && given != "" {
		return name
	}
	for _, column := range m.candidates { // a key may since have been removed
		if slices.ContainsFunc(m.named[m.idIn(row, column)], func(sale ledger.PaymentIDs) bool { return sale.Caller == given }) {
			return given
		}
	}
	return m.Merchant
}

var errNoIDs = errors.New(
	"no column holds the id of a sale in the ledger: one must have SimShield's id, or the transactionId that the till sent",
)

func (m *matcher) noColumn(body []table.Row) error {
	for _, column := range m.candidates {
		if _, err := table.ID(body[0].Cell(column)); err != nil {
			return fmt.Errorf("no column holds the id of a sale in the ledger; in %q, %w", m.header.Cell(column), err)
		}
	}
	return errNoIDs
}

// match gives the one sale that a row names.
func (m *matcher) match(row table.Row) (ledger.PaymentIDs, error) {
	var (
		found ledger.PaymentIDs
		from  int
	)
	for _, column := range m.ids {
		switch sales := slices.Collect(maps.Keys(m.salesIn(column, row))); {
		case len(sales) > 1 && found.ID == "":
			return found, fmt.Errorf("more than one merchant has a sale with the id %q; name the merchant by its API key", m.idIn(row, column))
		case len(sales) > 0 && found.ID != "" && !slices.Contains(sales, found):
			return found, fmt.Errorf("%q and %q name two different payments", m.header.Cell(from), m.header.Cell(column))
		case len(sales) == 1:
			found, from = sales[0], column
		}
	}
	if found.ID != "" {
		return found, nil
	}
	for _, column := range slices.Backward(m.ids) {
		if id, err := table.ID(row.Value(column)); err != nil || id != "" {
			return found, cmp.Or(err, fmt.Errorf("no payment has the id %q%s", id, table.SuspectedDamage(id)))
		}
	}
	return found, errors.New("it has no id")
}
