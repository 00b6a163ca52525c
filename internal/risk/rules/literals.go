package rules

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/containers"
	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/overloads"
	"cel.dev/cel-go/common/types"

	"simshield/internal/payment"
	"simshield/internal/places"
	"simshield/internal/risk"
)

// spellings holds the names whose values are codes, each with the function that gives a code its one spelling.
var spellings = map[string]func(string) (string, error){
	"payment.posCountry": func(text string) (string, error) {
		if strings.EqualFold(text, "UK") { // what people write for GB
			return "GB", nil
		}
		return payment.ParseCountry(text)
	},
	"payment.category":        payment.ParseCategory,
	"payment.currency":        spellCurrency,
	"payment.billingCurrency": spellCurrency,
	"payment.shopCurrency":    spellCurrency,
	"payment.entry": func(text string) (string, error) {
		entry, err := payment.ParseEntry(text)
		return string(entry), err
	},
	"payment.onClarify": func(text string) (string, error) {
		choice, err := payment.ParseOnClarify(text)
		return string(cmp.Or(choice, payment.Wait)), err
	},
	"payment.place": func(text string) (string, error) {
		precision := payment.Precision(strings.ToLower(text))
		if !slices.Contains([]payment.Precision{payment.AtPoint, payment.InTown, payment.InCountry, payment.Nowhere}, precision) {
			return "", errors.New("must be point, town, country or none")
		}
		return string(precision), nil
	},
	"payment.posCity":       spellAddress,
	"payment.posRegion":     spellAddress,
	"payment.posPostalCode": spellAddress,
}

func spellCurrency(text string) (string, error) {
	currency, err := payment.ParseCurrency(text)
	return string(currency), err
}

// addressNames are spelt letter by letter, so a part of one can be respelt too.
var addressNames = []string{"payment.posCity", "payment.posRegion", "payment.posPostalCode"}

func spellAddress(text string) (string, error) {
	if key := places.Key(text); key != "" {
		return key, nil
	}
	return "", errors.New("is compared by its letters and digits")
}

// literals goes through the texts that a condition compares with. It respells a code
// as payments spell it, so that "es" matches ES, and notes the first text that can never match.
type literals struct {
	source *ast.SourceInfo
	lists  map[string]set
	fault  *Fault
}

func (l *literals) visit(e ast.Expr) {
	if e.Kind() != ast.CallKind {
		return
	}
	call := e.AsCall()
	args := call.Args()
	switch call.FunctionName() {
	case operators.Equals, operators.NotEquals:
		l.respell(nameOf(args[0]), args[1])
		l.respell(nameOf(args[1]), args[0])
	case operators.In:
		l.respell(nameOf(args[0]), args[1])
		if nameOf(args[1]) == "factors" {
			l.checkFactor(args[0])
		}
	case operators.Index:
		// A key that is missing from a rule's own map is an error when the rule runs, so it does not pass in silence.
		lenient := literals{source: l.source, lists: l.lists}
		lenient.respell(nameOf(args[1]), args[0])
	case overloads.StartsWith, overloads.EndsWith, overloads.Contains:
		if name := nameOf(call.Target()); len(args) == 1 && slices.Contains(addressNames, name) {
			l.respell(name, args[0])
		}
	default:
		if call.IsMemberFunction() && strings.HasPrefix(call.FunctionName(), "get") && len(args) == 1 {
			l.checkZone(args[0])
		}
	}
}

// respell takes a text, a list of texts, a map with texts for keys, or one of the policy's lists.
func (l *literals) respell(name string, compared ast.Expr) {
	spell, isCode := spellings[name]
	if !isCode {
		return
	}
	switch compared.Kind() {
	case ast.ListKind:
		for _, element := range compared.AsList().Elements() {
			l.respell(name, element)
		}
	case ast.MapKind:
		for _, entry := range compared.AsMap().Entries() {
			l.respell(name, entry.AsMapEntry().Key())
		}
	case ast.LiteralKind:
		written := textOf(compared)
		if written == "" { // a value that was not given
			return
		}
		code, err := spell(written)
		if err != nil {
			l.refuse(compared, "%q can never match %s, which %v", written, name, err)
			return
		}
		compared.SetKindCase(ast.NewExprFactory().NewLiteral(compared.ID(), types.String(code)))
	default:
		list := l.lists[nameOf(compared)]
		if list.spelledAs == nil || list.spelledAs[name] {
			return
		}
		list.spelledAs[name] = true
		for _, written := range list.entries {
			code, err := spell(written)
			if err != nil {
				l.refuse(compared, "%s holds %q, which can never match: %s %v", nameOf(compared), written, name, err)
				continue
			}
			list.has[types.String(code)] = true
		}
	}
}

func (l *literals) checkFactor(e ast.Expr) {
	written, known := textOf(e), risk.FactorNames()
	if written != "" && !slices.Contains(known, written) {
		l.refuse(e, "%s is not a factor; the nearest is %s", written, Nearest(written, known))
	}
}

var utcOffset = regexp.MustCompile(`^[+-]?\d{1,2}:\d{2}$`)

// checkZone reads the argument of getHours and its kin.
func (l *literals) checkZone(e ast.Expr) {
	written := textOf(e)
	if _, err := time.LoadLocation(written); err != nil && !utcOffset.MatchString(written) {
		l.refuse(e, "%q is not a time zone: write one such as Europe/Madrid or +01:00", written)
	}
}

func (l *literals) refuse(at ast.Expr, format string, args ...any) {
	if l.fault == nil {
		place, _ := l.source.GetOffsetRange(at.ID())
		l.fault = &Fault{Offset: int(place.Start), Cause: fmt.Sprintf(format, args...)}
	}
}

// nameOf gives a dotted name, such as payment.currency, or "" for any other expression.
func nameOf(e ast.Expr) string {
	name, _ := containers.ToQualifiedName(e)
	return name
}

// textOf gives the text of a literal, or "" for any other expression.
func textOf(e ast.Expr) string {
	text, _ := e.AsLiteral().(types.String)
	return string(text)
}
