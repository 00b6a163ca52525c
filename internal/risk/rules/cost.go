package rules

import (
	"math"
	"slices"
	"strings"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/cost"
	"cel.dev/cel-go/common/overloads"
	"cel.dev/cel-go/common/types/ref"
)

// mostCost bounds the worst case of all of a policy's rules together, in CEL's own
// steps. It is found before any runs, so a payment never meets a rule that is too slow.
const mostCost = 1_000_000

// LongestText bounds every text that a rule can read, and every list but a policy's own.
const LongestText = 256

// watchedFrom is the worst case from which a rule's cost is also counted as it runs. Counting slows a rule down.
const watchedFrom = 1000

// charge adds a rule's worst case to the policy's. It returns the options that stop the rule should that estimate be wrong.
func (c *Compiler) charge(checked *cel.Ast) ([]cel.ProgramOption, error) {
	worst, err := c.env.EstimateCost(checked, sizes(c.lists))
	if err != nil || worst.Max > mostCost-c.spent {
		return nil, &Fault{Cause: "could take too long, together with the rules before it: test a list with `in`, " +
			"do not walk one list inside another, and do not feed one replace, join or format into another"}
	}
	c.spent += worst.Max
	if worst.Max < watchedFrom {
		return nil, nil
	}
	return []cel.ProgramOption{cel.CostTracking(sizes(c.lists)), cel.CostLimit(mostCost)}, nil
}

// checkMapKeys refuses a key that is worked out. Maps keyed by maps can double the
// size of their type at each step, and so stall the type check itself.
func checkMapKeys(root ast.Expr) (err error) {
	ast.PostOrderVisit(root, ast.NewExprVisitor(func(e ast.Expr) {
		if e.Kind() != ast.MapKind {
			return
		}
		for _, entry := range e.AsMap().Entries() {
			if !isPlain(entry.AsMapEntry().Key()) {
				err = &Fault{Cause: "a map's key must be a text, a number or a name such as payment.currency"}
			}
		}
	}))
	return err
}

// isPlain reports whether an expression is a literal or one of a payment's own values, which are all short.
func isPlain(e ast.Expr) bool {
	_, known := names[nameOf(e)]
	return e.Kind() == ast.LiteralKind || known || strings.HasPrefix(nameOf(e), "payment.metadata.")
}

// sizes tells CEL how long the policy's lists are, and what it cannot work out for itself.
type sizes map[string]set

func (s sizes) EstimateSize(node cost.AstNode) *cost.SizeEstimate {
	if list, named := s[strings.Join(node.Path(), ".")]; named {
		return &cost.SizeEstimate{Max: uint64(max(len(list.has), 1))}
	}
	if len(node.Path()) == 0 && node.Type().Kind() != cel.StringKind {
		return nil // a list that the rule makes, whose size CEL works out or takes as unbounded
	}
	return &cost.SizeEstimate{Max: LongestText}
}

func (s sizes) EstimateCallCost(_, overload string, _ *cost.AstNode, args []cost.AstNode) *cost.CallEstimate {
	if overload == overloads.ExtFormatString {
		return formatCost(args[0].Expr())
	}
	if overload != overloads.InList {
		return nil
	}
	if _, named := s[strings.Join(args[1].Path(), ".")]; !named {
		return nil
	}
	return &cost.CallEstimate{CostEstimate: cost.Estimate{Min: 1, Max: 1}}
}

// formatCost prices format by its result, which CEL does not. It has no bound unless every argument is plain.
func formatCost(arguments ast.Expr) *cost.CallEstimate {
	size := uint64(math.MaxUint32)
	if arguments.Kind() == ast.ListKind && !slices.ContainsFunc(arguments.AsList().Elements(), func(e ast.Expr) bool { return !isPlain(e) }) {
		size = uint64(arguments.AsList().Size()+1) * LongestText
	}
	return &cost.CallEstimate{CostEstimate: cost.Estimate{Max: size}, ResultSize: &cost.SizeEstimate{Max: size}}
}

// CallCost counts `in` on one of the policy's lists as one step while a rule runs.
func (sizes) CallCost(_, overload string, args []ref.Val, _ ref.Val) *uint64 {
	if overload != overloads.InList {
		return nil
	}
	if _, named := args[1].(set); !named {
		return nil
	}
	return new(uint64(1))
}
