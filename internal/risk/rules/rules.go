// Package rules compiles a policy's conditions, which are written in CEL.
package rules

import (
	"cmp"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"cel.dev/cel-go/cel"
	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
	"cel.dev/cel-go/ext"
	"cel.dev/cel-go/interpreter"

	"simshield/internal/risk"
)

// Compiler compiles the rules of one policy.
type Compiler struct {
	env   *cel.Env
	lists map[string]set
	spent uint64
}

// NewCompiler knows a policy's lists, each as lists.<name>.
func NewCompiler(lists map[string][]string) (*Compiler, error) {
	c := &Compiler{lists: map[string]set{}}
	// The version is fixed, so that a newer library offers no function that an older release could not run.
	options := []cel.EnvOption{ext.Strings(ext.StringsVersion(4)), cel.CrossTypeNumericComparisons(true), cel.ExtendedValidations()}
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

// Compile checks a condition's names, types and cost. Its error is a *Fault.
func (c *Compiler) Compile(when string) (func(*risk.Facts) (bool, error), error) {
	checked, issues := c.env.Compile(when)
	if issues.Err() != nil {
		return nil, c.explain(when, issues.Errors()[0])
	}
	if !checked.OutputType().IsExactType(cel.BoolType) {
		return nil, &Fault{Cause: "must be true or false, such as payment.amountCents > 10000, and this is of type " + checked.OutputType().String()}
	}
	if err := cmp.Or(checkFactors(when), c.charge(checked)); err != nil {
		return nil, err
	}
	program, err := c.env.Program(checked, cel.EvalOptions(cel.OptOptimize))
	if err != nil {
		return nil, &Fault{Cause: err.Error()}
	}
	return func(facts *risk.Facts) (bool, error) {
		result, _, err := program.Eval(scope{facts, c.lists})
		if err != nil && missesMetadata(when, err) {
			return false, nil
		}
		return result == types.True, err
	}, nil
}

// CompileAll readies a stored policy. A rule that no longer compiles fails whenever it is run.
func CompileAll(policy *risk.Policy) error {
	c, err := NewCompiler(policy.Lists)
	if err != nil {
		return err
	}
	for i, rule := range policy.Rules {
		matches, err := c.Compile(rule.When)
		if err != nil {
			matches = func(*risk.Facts) (bool, error) { return false, err }
		}
		policy.Rules[i].Matches = matches
	}
	return nil
}

// missesMetadata tells a key that the till did not send from one that a rule's own map lacks.
func missesMetadata(when string, err error) bool {
	key, missing := strings.CutPrefix(err.Error(), "no such key: ")
	return missing && (!strings.Contains(when, "{") || strings.Contains(when, "metadata."+key) || strings.Contains(when, `metadata["`+key))
}

var (
	dottedName = regexp.MustCompile(`^[\w.]+`)
	factorTest = regexp.MustCompile(`["'](\w+)["']\s+in\s+factors\b`)
)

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

// checkFactors catches a misspelt factor, which would never match.
func checkFactors(when string) error {
	for _, at := range factorTest.FindAllStringSubmatchIndex(when, -1) {
		if written, known := when[at[2]:at[3]], risk.FactorNames(); !slices.Contains(known, written) {
			return &Fault{utf8.RuneCountInString(when[:at[2]]), fmt.Sprintf("%s is not a factor; the nearest is %s", written, Nearest(written, known))}
		}
	}
	return nil
}

// scope reads a name only when a rule asks for it.
type scope struct {
	facts *risk.Facts
	lists map[string]set
}

func (s scope) ResolveName(path string) (any, bool) {
	if name, known := names[path]; known {
		return name.read(s.facts), true
	}
	list, known := s.lists[path]
	return list, known
}

func (scope) Parent() interpreter.Activation { return nil }

// set is a list in which `in` takes one step, however long it is.
type set struct {
	traits.Lister
	has map[types.String]bool
}

func newSet(entries []string) set {
	s := set{Lister: types.NewStringList(types.DefaultTypeAdapter, entries), has: map[types.String]bool{}}
	for _, entry := range entries {
		s.has[types.String(entry)] = true
	}
	return s
}

func (s set) Contains(value ref.Val) ref.Val {
	entry, isText := value.(types.String)
	return types.Bool(isText && s.has[entry])
}
