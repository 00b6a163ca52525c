package disputes

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// role is what a column holds.
type role int

const (
	paymentID role = iota
	transactionID
	merchant
	fraud
	roles
)

// headings lists each role's names as fold leaves them, the surest first. A
// bare "id" comes last, as it is often the dispute's own.
var headings = [roles][]string{
	paymentID: {"simshieldid", "simshieldpaymentid", "paymentid", "idpago", "identificadorpago", "payment", "pago", "id"},
	transactionID: {
		"transactionid", "idtransaccion", "identificadortransaccion", "txnid", "txid", "transid", "idoperacion",
		"transactionnumber", "transactionno", "numerotransaccion", "notransaccion", "ntransaccion",
		"numerooperacion", "nooperacion", "noperacion", "numoperacion",
		"merchantreference", "referenciacomercio", "transactionreference", "transaction", "transaccion", "operacion",
		"orderid", "ordernumber", "idpedido", "numeropedido", "nopedido", "npedido", "pedido", "reference", "referencia",
	},
	merchant: {"merchant", "comercio", "merchantid", "idcomercio", "merchantaccount", "merchantname", "nombrecomercio", "comerciante", "establecimiento"},
	fraud:    {"fraud", "isfraud", "fraudulent", "fraude", "esfraude"},
}

// fold drops what varies between two spellings of a heading: case, accents,
// punctuation and Spanish articles. "Nº de operación" becomes "nooperacion".
func fold(heading string) string {
	unaccented := strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(heading))
	words := strings.FieldsFunc(unaccented, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(slices.DeleteFunc(words, func(word string) bool { return word == "de" || word == "del" || word == "la" }), "")
}

// header is a row read as column headings.
type header struct {
	record
	// columns holds the position of each role that has one.
	columns map[role]int
}

func readHeader(row record) header {
	h := header{record: row, columns: map[role]int{}}
	folded := h.folded()
	for r := range roles {
		if surest := slices.IndexFunc(headings[r], func(name string) bool { return slices.Contains(folded, name) }); surest >= 0 {
			h.columns[r] = slices.Index(folded, headings[r][surest])
		}
	}
	return h
}

func (r record) folded() []string {
	folded := make([]string, len(r.cells))
	for i, cell := range r.cells {
		folded[i] = fold(cell)
	}
	return folded
}

func (h header) has(r role) bool {
	_, found := h.columns[r]
	return found
}

func (h header) namesPayments() bool { return h.has(paymentID) || h.has(transactionID) }

// checkDistinct refuses to choose between two columns of one name.
func (h header) checkDistinct() error {
	folded := h.folded()
	for r := range roles {
		if i, found := h.columns[r]; found && slices.Contains(folded[i+1:], folded[i]) {
			return fmt.Errorf("line %d: two columns are headed %q; rename one", h.line, h.cells[i])
		}
	}
	return nil
}

// cell is a row's value for a role. Spreadsheets leave off empty cells at a row's end.
func (h header) cell(row record, r role) string {
	if i, found := h.columns[r]; found && i < len(row.cells) {
		return row.cells[i]
	}
	return ""
}

func (h header) usage() (used, ignored []string) {
	positions := slices.Collect(maps.Values(h.columns))
	for i, heading := range h.cells {
		if slices.Contains(positions, i) {
			used = append(used, heading)
		} else if heading != "" {
			ignored = append(ignored, heading)
		}
	}
	return used, ignored
}
