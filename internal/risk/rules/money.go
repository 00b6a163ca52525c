package rules

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/operators"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"

	"simshield/internal/payment"
)

// pickAmount is the function that money(...) expands to. No rule can spell its name.
const pickAmount = "@money"

// moneyOptions add money("100 EUR", "85 GBP"), which is whichever of its amounts is in the sale's billing currency, in minor units.
// In any other currency it is an error, so the rule is handled as one that could not run.
func moneyOptions() []cel.EnvOption {
	takes := []*cel.Type{cel.MapType(cel.StringType, cel.IntType), cel.StringType}
	return []cel.EnvOption{
		cel.Macros(cel.GlobalVarArgMacro("money", expandMoney)),
		cel.Function(pickAmount, cel.Overload("money_in_currency", takes, cel.IntType, cel.BinaryBinding(amountIn))),
	}
}

func amountIn(amounts, currency ref.Val) ref.Val {
	amount, listed := amounts.(traits.Mapper).Find(currency)
	if !listed {
		return types.NewErr("money(...) gives no amount in %v", currency.Value())
	}
	return amount
}

func expandMoney(build cel.MacroExprFactory, _ ast.Expr, args []ast.Expr) (ast.Expr, *common.Error) {
	if len(args) == 0 {
		return nil, nil // it is then refused as a name that is not known
	}
	var (
		entries []ast.EntryExpr
		seen    []payment.Currency
	)
	for _, arg := range args {
		amount, err := parseMoney(textOf(arg))
		if err == nil && slices.Contains(seen, amount.Currency) {
			err = fmt.Errorf("money lists %s twice", amount.Currency)
		}
		if err != nil {
			return nil, build.NewError(arg.ID(), err.Error())
		}
		seen = append(seen, amount.Currency)
		currency, minor := build.NewLiteral(types.String(amount.Currency)), build.NewLiteral(types.Int(amount.Minor))
		entries = append(entries, build.NewMapEntry(currency, minor, false))
	}
	return build.NewCall(pickAmount, build.NewMap(entries...), build.NewIdent("payment.currency")), nil
}

var moneyText = regexp.MustCompile(`^\s*(\d{1,13})(?:\.(\d+))?\s*([A-Za-z]{3})\s*$`)

func parseMoney(text string) (payment.Money, error) {
	parts := moneyText.FindStringSubmatch(text)
	if parts == nil {
		return payment.Money{}, fmt.Errorf(
			`money takes amounts in plain digits, each in quotes with its currency, such as "59.99 EUR", not %q`,
			text,
		)
	}
	whole, fraction := parts[1], parts[2]
	currency, err := payment.ParseCurrency(parts[3])
	if err != nil {
		return payment.Money{}, fmt.Errorf("%q %w", parts[3], err)
	}
	decimals := len(strconv.FormatInt(currency.MinorPerMajor(), 10)) - 1
	if len(fraction) > decimals {
		return payment.Money{}, fmt.Errorf("%q has more decimals than %s, which has %d", text, currency, decimals)
	}
	minor, err := strconv.ParseInt(whole+fraction+strings.Repeat("0", decimals-len(fraction)), 10, 64)
	return payment.Money{Minor: minor, Currency: currency}, err
}

var comparisons = []string{
	operators.Less, operators.LessEquals, operators.Greater, operators.GreaterEquals, operators.Equals, operators.NotEquals,
}

// currencyOf gives the name of the currency that an amount is in, or "" for a name that is no amount.
func currencyOf(name string) string {
	switch {
	case name == "payment.shopAmountCents":
		return "payment.shopCurrency"
	case name == "payment.amountCents", name == "payment.billingAmountCents", strings.HasPrefix(name, "customer.amount"):
		return "payment.currency"
	default:
		return ""
	}
}

// doubt says how a valid condition could mistake an amount in one currency for another, or is empty.
func (c *Compiler) doubt(when string) string {
	parsed, issues := c.env.Parse(when)
	if issues.Err() != nil {
		return ""
	}
	all := partsOf(parsed.NativeRep().Expr())
	for _, e := range all {
		if e.Kind() != ast.CallKind || !slices.Contains(comparisons, e.AsCall().FunctionName()) {
			continue
		}
		compared := partsOf(e)
		at := slices.IndexFunc(compared, func(e ast.Expr) bool { return currencyOf(nameOf(e)) != "" })
		if at < 0 {
			continue
		}
		amount := nameOf(compared[at])
		if currencyOf(amount) != "payment.currency" && slices.ContainsFunc(compared, isMoney) {
			return fmt.Sprintf("compares %s, in the shop's currency, with money(...), in the billing currency", amount)
		}
		if slices.ContainsFunc(e.AsCall().Args(), isBareNumber) && !testsCurrency(all, currencyOf(amount)) {
			return fmt.Sprintf(`compares %s with a number that has no currency, so 10000 is €100 and also ¥10,000. `+
				`Write money("100 EUR"), or test %s too`, amount, currencyOf(amount))
		}
	}
	return ""
}

func partsOf(root ast.Expr) (parts []ast.Expr) {
	ast.PostOrderVisit(root, ast.NewExprVisitor(func(e ast.Expr) { parts = append(parts, e) }))
	return parts
}

func isMoney(e ast.Expr) bool {
	return e.Kind() == ast.CallKind && e.AsCall().FunctionName() == pickAmount
}

// isBareNumber is true of a number, or a sum of numbers, other than zero, which is the same in every currency.
func isBareNumber(root ast.Expr) bool {
	parts := partsOf(root)
	readsName := slices.ContainsFunc(parts, func(e ast.Expr) bool { return e.Kind() == ast.IdentKind })
	return !readsName && (root.Kind() != ast.LiteralKind || root.AsLiteral().Equal(types.IntZero) != types.True)
}

// testsCurrency reports whether a condition reads a currency anywhere but within money(...).
func testsCurrency(parts []ast.Expr, currency string) bool {
	return slices.ContainsFunc(parts, func(e ast.Expr) bool {
		name := strings.Replace(nameOf(e), "billingCurrency", "currency", 1)
		return e.Kind() == ast.SelectKind && name == currency
	})
}
