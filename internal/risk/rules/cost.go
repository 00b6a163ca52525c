package rules

import (
	"strings"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/cost"
	"cel.dev/cel-go/common/overloads"
)

// mostCost bounds the worst case of all of a policy's rules together, in CEL's own
// steps. It is found before any runs, so a payment never meets a rule that is too slow.
const mostCost = 1_000_000

// LongestText bounds every text that a rule can read, and every list but a policy's own.
const LongestText = 256

func (c *Compiler) charge(checked *cel.Ast) error {
	cost, err := c.env.EstimateCost(checked, sizes(c.lists))
	if err != nil || cost.Max > mostCost-c.spent {
		return &Fault{Cause: "could take too long, together with the rules before it: test a list with `in`, and do not walk one list inside another"}
	}
	c.spent += cost.Max
	return nil
}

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
	if overload != overloads.InList {
		return nil
	}
	if _, named := s[strings.Join(args[1].Path(), ".")]; !named {
		return nil
	}
	return &cost.CallEstimate{CostEstimate: cost.Estimate{Min: 1, Max: 1}}
}
