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
)

// Reasons and stages in words, as table.Fold leaves them.
var (
	fraudWords = regexp.MustCompile(`fraud|frode|betrug|unauthori[sz]ed|nocardholderauthori|notauthori[sz]edbycard|didnotauthori|(not|un)recogni[sz]e|` +
		`stolen|lostcard|cardlost|counterfeit(card|transaction|$)|liabilityshift|accounttakeover|` +
		`n(o|ao)autorizad|n(o|ao)recon(oc|hec)|robad|nonautori[sz]|nichtautorisiert`)
	notFraudWords = regexp.MustCompile(`(no[nt]?|friendly|firstparty|sin|noes|kein)(fraud|betrug)`)
	otherWords    = regexp.MustCompile(`notreceived|notprovided|duplicate|notasdescribed|defective|notprocessed|cancell?ed|incorrectamount|norecibid|duplicad`)

	reversal  = regexp.MustCompile(`revers(ed|al|ion|ad|o)|revertid|withdrawn|^(dispute|chargeback)?won$|^win$|ganad|anulad`)
	enquiry   = regexp.MustCompile(`requestfor(information|copy)|^rfi$|retrieval|[ie]nquiry|copyrequest|informationrequest|^warning|solicitud(informacion|copia)|peticion`)
	secondTry = regexp.MustCompile(`secondchargeback|arbitrationlost`)
)

// Why a row is left out, beside the reason that it gives.
const (
	asReversal = "reversals"
	asEnquiry  = "requests for information"
	asReversed = "chargebacks that another row reverses"
	noReason   = "no reason given"
)

func codeOf(cell string) string {
	if match := codeIn.FindStringSubmatch(strings.Replace(strings.ToUpper(table.Unguarded(cell)), ",", ".", 1)); match != nil {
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

func (l layout) judge(row table.Row) (v verdict, err error) {
	if l.fraud >= 0 { // the file's own word outranks our reading of it
		if v.fraud = strings.HasPrefix(table.Fold(row.Cell(l.fraud)), "fraud"); !v.fraud {
			v.fraud, err = table.YesOrNo(row.Cell(l.fraud))
		}
		if err != nil {
			err = fmt.Errorf("the fraud column %w, not %q", err, row.Cell(l.fraud))
		}
		return v, err
	}
	at := func(stage *regexp.Regexp) bool {
		return slices.ContainsFunc(l.stages, func(column int) bool { return stage.MatchString(table.Fold(row.Cell(column))) })
	}
	switch {
	case at(reversal):
		return verdict{leftOut: asReversal}, nil
	case at(enquiry):
		return verdict{leftOut: asEnquiry}, nil
	case len(l.reasons) == 0 || l.saysFraud(row):
		return verdict{fraud: true, final: at(secondTry)}, nil
	}
	var given []string
	for _, column := range l.reasons {
		if cell := table.Unguarded(row.Cell(column)); cell != "" && !slices.Contains(given, cell) {
			given = append(given, cell)
		}
	}
	return verdict{leftOut: cmp.Or(strings.Join(given, ", "), noReason)}, nil
}

// saysFraud goes by a scheme's code where there is one: the words beside it are the processor's own.
func (l layout) saysFraud(row table.Row) bool {
	inWords := false
	for _, column := range l.reasons {
		if code := codeOf(row.Cell(column)); fraudCode.MatchString(code) || schemeCode.MatchString(code) {
			return fraudCode.MatchString(code)
		}
		folded := table.Fold(row.Cell(column))
		inWords = inWords || (fraudWords.MatchString(folded) && !notFraudWords.MatchString(folded))
	}
	return inWords
}
