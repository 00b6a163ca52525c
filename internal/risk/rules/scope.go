package rules

import (
	"fmt"
	"slices"
	"strings"

	"cel.dev/cel-go/common/types"
	"cel.dev/cel-go/common/types/ref"
	"cel.dev/cel-go/common/types/traits"
	"cel.dev/cel-go/interpreter"

	"simshield/internal/risk"
)

// scope is one run of one rule. It reads a name only when the rule asks for it.
type scope struct {
	facts *risk.Facts
	lists map[string]set
	// unsent lists the metadata keys that the rule looked for, and the till did not send.
	unsent []string
}

func (s *scope) ResolveName(path string) (any, bool) {
	if path == "payment.metadata" {
		return metadata{types.NewStringStringMap(types.DefaultTypeAdapter, s.facts.Purchase.Metadata), s}, true
	}
	if name, known := names[path]; known {
		return name.read(s.facts), true
	}
	list, known := s.lists[path]
	return list, known
}

func (*scope) Parent() interpreter.Activation { return nil }

// lacksMetadata tells a key that the till did not send from one that a rule's own map lacks.
func (s *scope) lacksMetadata(err error) bool {
	key, missing := strings.CutPrefix(err.Error(), "no such key: ")
	return missing && slices.Contains(s.unsent, key)
}

// metadata is a payment's, and tells its scope which keys were not found.
type metadata struct {
	traits.Mapper
	scope *scope
}

func (m metadata) Find(key ref.Val) (ref.Val, bool) {
	value, found := m.Mapper.Find(key)
	if !found {
		m.scope.unsent = append(m.scope.unsent, fmt.Sprint(key.Value()))
	}
	return value, found
}

func (m metadata) Get(key ref.Val) ref.Val {
	m.Find(key)
	return m.Mapper.Get(key)
}

// set is a list in which `in` takes one step, however long it is.
type set struct {
	traits.Lister
	entries []string
	has     map[types.String]bool
	// spelledAs holds the names, such as payment.posCountry, whose spelling of each entry is in has too.
	spelledAs map[string]bool
}

func newSet(entries []string) set {
	s := set{
		Lister: types.NewStringList(types.DefaultTypeAdapter, entries), entries: entries,
		has: make(map[types.String]bool, len(entries)), spelledAs: map[string]bool{},
	}
	for _, entry := range entries {
		s.has[types.String(entry)] = true
	}
	return s
}

func (s set) Contains(value ref.Val) ref.Val {
	entry, isText := value.(types.String)
	return types.Bool(isText && s.has[entry])
}
