package disputes

import (
	"regexp"
	"slices"
	"strings"
	"unicode"

	"simshield/internal/files/table"
)

// Headings are matched as table.Fold leaves them. None says which column holds
// the id: that is found by its values.
var (
	merchantHeadings = []string{
		"merchant",
		"comercio",
		"merchantid",
		"idcomercio",
		"merchantaccount",
		"merchantname",
		"nombrecomercio",
		"comerciante",
		"establecimiento",
	}
	fraudHeadings = []string{"fraud", "isfraud", "fraudulent", "fraude", "esfraude"}

	reasonHeading = regexp.MustCompile(
		`reason|motiv|motif|razon|causa|grund|category|categoria|condition|^(cb|chargeback|dispute|scheme|network)?code$`,
	)
	stageHeading = regexp.MustCompile(
		`type|kind|status|state$|stage|phase|outcome|result|event|action$|tipo|estado|fase|statut|resolu|decision|situa`,
	)
	// A value such as 5999 in one of these is no id, even if a till has used it as one.
	figureHeading = regexp.MustCompile(
		`amount|importe|monto|fee$|currency|divisa|moneda|date$|fecha|count$|last4|suffix|^bin$|^mcc$|^(row|line)$`,
	)
	idHeading = regexp.MustCompile(`id$|^id|ref|order|invoice|transac|operacion|pedido|payment|pago`)
)

// headerScore prefers the row with the most cells that read as headings.
func headerScore(row table.Row) (score int) {
	for _, cell := range row.Cells {
		if len(cell) > 60 || !strings.ContainsFunc(cell, unicode.IsLetter) || strings.ContainsAny(cell, "0123456789,;\t|") {
			continue
		}
		switch folded := table.Fold(cell); {
		case idHeading.MatchString(folded), reasonHeading.MatchString(folded), figureHeading.MatchString(folded),
			slices.Contains(merchantHeadings, folded), slices.Contains(fraudHeadings, folded):
			score += 4
		default:
			score++
		}
	}
	return score
}

// layout says what a file's columns hold. One that is absent is -1.
type layout struct {
	merchant, fraud int
	// stages may tell how far a dispute has come. Those headed as such are also statuses.
	reasons, stages, statuses []int
	// candidates are the columns that may hold the sale's id, and ids are those found to hold it.
	candidates, ids []int
}

// saysWhy reports whether the rows can be told apart as fraud or not.
func (l layout) saysWhy() bool { return l.fraud >= 0 || len(l.reasons) > 0 }

func readLayout(header table.Row, body []table.Row) (l layout, err error) {
	l.merchant, err = header.Column(merchantHeadings...)
	if err != nil {
		return l, err
	}
	l.fraud, err = header.Column(fraudHeadings...)
	if err != nil {
		return l, err
	}
	for i, heading := range header.Cells {
		folded := table.Fold(heading)
		isStatus := stageHeading.MatchString(folded) && !strings.HasSuffix(folded, "transaction")
		if isStatus && !reasonHeading.MatchString(folded) {
			l.statuses = append(l.statuses, i)
		}
		switch {
		case i == l.merchant, i == l.fraud:
		case strings.Contains(folded, "merchantcategory"), figureHeading.MatchString(folded):
		case reasonHeading.MatchString(folded), givesReasons(body, i):
			l.reasons = append(l.reasons, i)
			l.stages = append(l.stages, i)
		case isStatus:
			l.stages = append(l.stages, i)
		default:
			l.candidates = append(l.candidates, i)
		}
	}
	return l, nil
}

// sampleRows is how many rows show what a column holds.
const sampleRows = 1000

// givesReasons finds a column of reasons under a heading that does not say so, such as Code or Description.
func givesReasons(body []table.Row, column int) bool {
	body = body[:min(len(body), sampleRows)]
	known := 0
	for _, row := range body {
		if knownReason(row.Cell(column)) {
			known++
		}
	}
	return known*2 > len(body)
}

var recordType = regexp.MustCompile(`^([A-Z]{1,3}|(?i:header|detail|trailer|footer))$`)

// framing reports which rows frame a report whose every row begins with its type, as "SB" or "SF".
// The types that fill most columns are the data.
func framing(header table.Row, body []table.Row) func(table.Row) bool {
	data := map[string]bool{}
	for _, row := range body {
		if row.Err == nil && !recordType.MatchString(row.Cell(0)) {
			return func(table.Row) bool { return false }
		}
		data[row.Cell(0)] = data[row.Cell(0)] || len(row.Cells)*2 > len(header.Cells)
	}
	return func(row table.Row) bool { return row.Err == nil && !data[row.Cell(0)] }
}
