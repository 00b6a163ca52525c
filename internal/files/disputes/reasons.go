package disputes

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"simshield/internal/files/table"
)

// The card schemes' reason codes.
var (
	fraudCode = regexp.MustCompile(`^(` +
		`10\.[1-5]|10[1-5]0|81|83|` + // Visa, and its codes from before 2018
		`48(37|40|49|63|70|71)|37|` + // Mastercard
		`F(10|14|24|29|30|31)|FR[246]|4540|4755|4763|479[89]|` + // American Express
		`UA\d\d|70[13]0|486[67]` + // Discover
		`)$`)
	schemeCode = regexp.MustCompile(`^(1[0-3]\.\d(\.\d)?|4[578]\d\d|63\d\d|[ACFMPR]\d\d|FR\d|UA\d\d)$`)
	// codeIn finds one at the start of "10.4 - Other Fraud" or "Visa 10,4".
	codeIn = regexp.MustCompile(`^(?:(?:VISA|MC|MASTERCARD|AMEX|DISCOVER)[ :-]*)?([A-Z]{0,2}\d{1,4}(?:\.\d){0,2})0?(?:$|[\s:(–-])`)
	// quantity is a small number with its noun, as in "81 days late". The code is written "81" or "81 - Fraud".
	quantity = regexp.MustCompile(`^\d\d(\s+[^\s:(–-]|-\w)`)
)

// Reasons and stages in words, as table.Fold leaves them.
var (
	fraudWords = regexp.MustCompile(
		`fraud|frode|betrug|unauthori[sz]ed|nocardholderauthori|notauthori[sz]edbycard|didnotauthori|(not|un)recogni[sz]e|` +
			`^(lost(or|and)?)?stolen$|stolen(credit|debit)?card|card(details|number)?(was|is|reported|as|lost|or|and)*stolen|lostcard|cardlost|counterfeit(card|transaction|$)|liabilityshift|accounttakeover|` +
			`n(o|ao)autorizad|n(o|ao)recon(oc|hec)|^(perdidao?)?robad.$|tarjeta(perdidao?)?robad|nonautori[sz]|nichtautorisiert`,
	)
	otherWords = regexp.MustCompile(
		`notreceived|notprovided|duplicate|notasdescribed|defective|notprocessed|cancell?ed|incorrectamount|norecibid|duplicad`,
	)

	reversal = regexp.MustCompile(`revers(ed|al|ion|ad|o)|revertid|withdrawn|^(dispute|chargeback|closed|merchant)won$|ganad|anulad`)
	enquiry  = regexp.MustCompile(
		`requestfor(information|copy)|^rfi$|retrieval|[ie]nquiry|copyrequest|informationrequest|^warning|solicitud(informacion|copia)|peticion`,
	)
	secondTry = regexp.MustCompile(`secondchargeback|arbitrationlost`)
)

// Phrases in which the gaps between the words matter, as phrase leaves them.
var (
	notFraud = regexp.MustCompile(
		`\b(not?|non|nao|never|isn t|wasn t|sin|sem|pas|kein|nicht|friendly|first party|merchant|seller|refund|return)` +
			`( (a|an|un|une|uma|es|e|hay|is|was|be|been|of|as|to|due|for|case|real|true|actual|considered|confirmed|evidence|sign|signs))*` +
			` ?(fraud|frode|betrug|unauthori|stolen)|\b(fraud\w*|frode|betrug) (was |is )?(no$|false|not (found|confirmed)|ruled out|descartad|amistoso)`,
	)
	won = regexp.MustCompile(`\b(won|win|ganh[ao]|gagnee?|gewonnen|vint[ao])\b|` +
		`\b(merchant|seller|our|your)( s)? favou?r|\bfavou?r (of )?(the )?(merchant|seller|comercio)`)
	// notWon matches a dispute that the other side won, or that nobody did.
	notWon = regexp.MustCompile(`\b(not|cardholder|customer|buyer|shopper|issuer|bank) (has )?(won|win)|\bwon t\b|` +
		`\bwon by (the )?(cardholder|customer|buyer|shopper|issuer|bank)|\bnot in\b`)
)

func phrase(value string) string { return strings.Join(table.Words(value), " ") }

func deniesFraud(value string) bool { return notFraud.MatchString(phrase(value)) }

func isReversal(value string) bool {
	words := phrase(value)
	return !notWon.MatchString(words) && (won.MatchString(words) || reversal.MatchString(table.Fold(value)))
}

// Why a row is left out, beside the reason that it gives.
const (
	asReversal = "reversals"
	asEnquiry  = "requests for information"
	asReversed = "chargebacks that another row reverses"
	asCleared  = "found not to be fraud"
	noReason   = "no reason given"
)

func codeOf(cell string) string {
	if quantity.MatchString(cell) {
		return ""
	}
	if match := codeIn.FindStringSubmatch(strings.Replace(strings.ToUpper(cell), ",", ".", 1)); match != nil {
		return match[1]
	}
	return ""
}

// knownReason leaves out whatever could as well be an id, such as 4837 or fraud-7.
func knownReason(cell string) bool {
	if folded := table.Fold(cell); strings.Contains(cell, " ") || !strings.ContainsAny(cell, "0123456789") {
		return fraudWords.MatchString(folded) || otherWords.MatchString(folded)
	}
	return strings.Contains(cell, ".") && schemeCode.MatchString(cell)
}

// verdict is what one row says of its sale.
type verdict struct {
	fraud bool
	// leftOut, if set, says why the row labels nothing.
	leftOut string
	// final marks a chargeback that comes after any reversal.
	final bool
}

func (l layout) judge(row table.Row) (verdict, error) {
	if l.fraud >= 0 { // a fraud column in the file outranks our reading of the reason
		return readFraudCell(row.Value(l.fraud))
	}
	at := func(stage *regexp.Regexp) bool {
		return slices.ContainsFunc(l.stages, func(column int) bool { return stage.MatchString(table.Fold(row.Value(column))) })
	}
	switch {
	case slices.ContainsFunc(l.stages, func(column int) bool { return isReversal(row.Value(column)) }):
		return verdict{leftOut: asReversal}, nil
	case at(enquiry):
		return verdict{leftOut: asEnquiry}, nil
	case slices.ContainsFunc(l.statuses, func(column int) bool { return deniesFraud(row.Value(column)) }):
		return verdict{leftOut: asCleared}, nil
	case len(l.reasons) == 0 || l.saysFraud(row):
		return verdict{fraud: true, final: at(secondTry)}, nil
	}
	var given []string
	for _, column := range l.reasons {
		if cell := row.Value(column); cell != "" && !slices.Contains(given, cell) {
			given = append(given, cell)
		}
	}
	return verdict{leftOut: cmp.Or(strings.Join(given, ", "), noReason)}, nil
}

func readFraudCell(value string) (verdict, error) {
	switch {
	case deniesFraud(value):
		return verdict{}, nil
	case slices.Contains([]string{"fraud", "fraude", "fraudulent", "fraudulento", "fraudulenta", "fraudconfirmed"}, table.Fold(value)):
		return verdict{fraud: true}, nil
	}
	fraud, err := table.YesOrNo(value)
	if err != nil {
		return verdict{}, fmt.Errorf("the fraud column %w, not %q", err, value)
	}
	return verdict{fraud: fraud}, nil
}

// saysFraud goes by a scheme's code where there is one: the words beside it are the processor's own.
func (l layout) saysFraud(row table.Row) bool {
	inWords, denied := false, false
	for _, column := range l.reasons {
		value := row.Value(column)
		if code := codeOf(value); fraudCode.MatchString(code) || schemeCode.MatchString(code) {
			return fraudCode.MatchString(code)
		}
		inWords = inWords || fraudWords.MatchString(table.Fold(value))
		denied = denied || deniesFraud(value)
	}
	return inWords && !denied
}
