package payment

import (
	"maps"
	"slices"
)

// Fields are the values of a card or a terminal, as text, by name.
type Fields map[string]string

// Sources remembers, for each field of a card or a terminal, what files have said of it. With that, importing
// an old file again cannot undo a later change that was made through the API.
type Sources map[string]Source

// Source is the past of one field. It holds only hashes of values.
type Source struct {
	// ByAPI means that no file has given the present value.
	ByAPI bool `json:"byApi,omitempty"`
	// Replaced are values that a file gave, and that a later file replaced.
	Replaced []string `json:"replaced,omitempty"`
	// Overruled are values that a file gave before the API last set the field.
	Overruled []string `json:"overruled,omitempty"`
}

// Change is what one request, or one row of a file, says about some fields.
type Change struct {
	Given    Fields
	FromFile bool
	// Hash hides a value. It must always give the same text for the same value.
	Hash func(value string) string
}

// Apply gives the fields and their sources after a change, and names the fields in which a file was overruled.
// An empty value removes a field, unless it comes from a file.
func (s Sources) Apply(stored Fields, change Change) (_ Fields, _ Sources, overruled []string) {
	fields, sources := Fields{}, Sources{}
	maps.Copy(fields, stored)
	maps.Copy(sources, s)
	for _, name := range slices.Sorted(maps.Keys(change.Given)) {
		value, source := change.Given[name], s[name]
		if value == "" && (change.FromFile || stored[name] == "") {
			continue
		}
		if change.FromFile && value != stored[name] && slices.Contains(source.Overruled, change.Hash(value)) {
			overruled = append(overruled, name)
			continue
		}
		fields[name], sources[name] = value, source.after(stored[name], value, change)
		if next := sources[name]; !next.ByAPI && len(next.Replaced)+len(next.Overruled) == 0 {
			delete(sources, name)
		}
	}
	return fields, sources, overruled
}

func (s Source) after(old, value string, change Change) Source {
	if old != "" && old != value && !s.ByAPI {
		s.Replaced = withHashes(s.Replaced, change.Hash(old))
	}
	if change.FromFile {
		s.ByAPI = false
		return s
	}
	return Source{ByAPI: s.ByAPI || old != value, Overruled: withHashes(s.Overruled, s.Replaced...)}
}

// mostHashes bounds a field's past, for a value that every day's file changes. The oldest are forgotten.
const mostHashes = 50

func withHashes(hashes []string, more ...string) []string {
	hashes = slices.Clone(hashes)
	for _, hash := range more {
		if !slices.Contains(hashes, hash) {
			hashes = append(hashes, hash)
		}
	}
	return hashes[max(len(hashes)-mostHashes, 0):]
}
