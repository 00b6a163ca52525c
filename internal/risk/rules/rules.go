// Package rules compiles a policy's conditions, which are written in CEL.
package rules

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/ast"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/ext"

	"simshield/internal/risk"
)

// Compiler compiles the rules of one policy.
type Compiler struct {
	env   *cel.Env
	lists map[string]set
	spent uint64
	// published lets through a text that can never match. Refusing a rule that is already in force would stop every payment.
	published bool
}

// NewCompiler knows a policy's lists, each as lists.<name>.
func NewCompiler(lists map[string][]string) (*Compiler, error) {
	c := &Compiler{lists: map[string]set{}}
	// The version is fixed, so that a newer library offers no function that an older release could not run.
	// Version 5 adds none, and is the first to price the string functions.
	options := []cel.EnvOption{
		ext.Strings(ext.StringsVersion(5)), cel.CrossTypeNumericComparisons(true), cel.ExtendedValidations(),
	}
	options = append(options, moneyOptions()...)
	for path, name := range names {
		options = append(options, cel.Variable(path, name.kind))
	}
	for name, entries := range lists {
		c.lists["lists."+name] = newSet(entries)
		options = append(options, cel.Variable("lists."+name, cel.ListType(cel.StringType)))
	}
	var err error
	c.env, err = cel.NewEnv(options...)
	return c, err
}

// Fault is what is wrong with a condition.
type Fault struct {
	// Offset counts the characters before it.
	Offset int
	Cause  string
}

func (f *Fault) Error() string { return f.Cause }

// Compile checks a condition's names, types, texts and cost. Its error is a *Fault.
func (c *Compiler) Compile(when string) (func(*risk.Facts) (bool, error), error) {
	checked, err := c.check(when)
	if err != nil {
		return nil, err
	}
	options, err := c.charge(checked)
	if err != nil {
		return nil, err
	}
	program, err := c.env.Program(checked, append(options, cel.EvalOptions(cel.OptOptimize))...)
	if err != nil {
		return nil, &Fault{Cause: err.Error()}
	}
	return func(facts *risk.Facts) (bool, error) {
		run := &scope{facts: facts, lists: c.lists}
		result, _, err := program.Eval(run)
		if err != nil && run.lacksMetadata(err) {
			return false, nil
		}
		return result == types.True, err
	}, nil
}

func (c *Compiler) check(when string) (*cel.Ast, error) {
	parsed, issues := c.env.Parse(when)
	if issues.Err() != nil {
		return nil, c.explain(when, issues.Errors()[0])
	}
	tree := parsed.NativeRep()
	if err := checkMapKeys(tree.Expr()); err != nil {
		return nil, err
	}
	texts := literals{source: tree.SourceInfo(), lists: c.lists}
	ast.PostOrderVisit(tree.Expr(), ast.NewExprVisitor(texts.visit))

	checked, issues := c.env.Check(parsed)
	switch {
	case issues.Err() != nil:
		return nil, c.explain(when, issues.Errors()[0])
	case !checked.OutputType().IsExactType(cel.BoolType):
		return nil, &Fault{
			Cause: "must be true or false, such as customer.salesLastHour > 3, and this is of type " + checked.OutputType().String(),
		}
	case texts.fault != nil && !c.published:
		return nil, texts.fault
	default:
		return checked, nil
	}
}

// CompileAll readies a stored policy. A rule that no longer compiles fails whenever it is run.
func CompileAll(policy *risk.Policy) error {
	c, err := NewCompiler(policy.Lists)
	if err != nil {
		return err
	}
	c.published = true
	for i, rule := range policy.Rules {
		matches, err := c.Compile(rule.When)
		if err != nil {
			matches = func(*risk.Facts) (bool, error) { return false, err }
		}
		policy.Rules[i].Matches = matches
	}
	return nil
}

// Warnings lists the rules of a valid policy that may not do what their writer meant.
func Warnings(policy risk.Policy) ([]string, error) {
	warnings := []string{}
	c, err := NewCompiler(nil)
	if err != nil {
		return nil, fmt.Errorf("prepare to read the rules: %w", err)
	}
	for _, rule := range policy.Rules {
		if doubt := c.doubt(rule.When); doubt != "" {
			warnings = append(warnings, fmt.Sprintf("The rule %s %s.", rule.Name, doubt))
		}
	}
	return warnings, nil
}

var dottedName = regexp.MustCompile(`^[\w.]+`)

func (c *Compiler) explain(when string, fault *cel.Error) error {
	lines, offset := strings.SplitAfter(when, "\n"), max(fault.Location.Column(), 0)
	for _, line := range lines[:min(max(fault.Location.Line()-1, 0), len(lines))] {
		offset += utf8.RuneCountInString(line)
	}
	text := []rune(when)
	// CEL points at a name's last dot.
	for offset = min(offset, len(text)); offset > 0 && strings.HasPrefix(fault.Message, "undeclared") && dottedName.MatchString(string(text[offset-1])); {
		offset--
	}
	switch written := dottedName.FindString(string(text[offset:])); {
	case strings.HasPrefix(fault.Message, "undeclared reference") && written != "":
		known := slices.Concat(Names(), slices.Sorted(maps.Keys(c.lists)))
		return &Fault{offset, fmt.Sprintf("%s is not a known name; the nearest is %s. Text goes in quotes", written, Nearest(written, known))}
	case strings.ContainsAny(when, "“”‘’") && strings.HasPrefix(fault.Message, "Syntax"):
		return &Fault{offset, `text goes in straight quotes ("), and these are curly`}
	case strings.HasPrefix(fault.Message, "Syntax"):
		return &Fault{offset, fault.Message + ". Compare with ==, and join with && and ||"}
	default:
		return &Fault{offset, strings.TrimSuffix(fault.Message, " (in container '')")}
	}
}
