package policy

import (
	"cmp"
	"regexp"
	"strings"

	"simshield/internal/risk"
)

// keyLine is a line of the built-in file that opens a section or holds a value.
var keyLine = regexp.MustCompile(`^( *)(\w+):[^#]*(?:# (.*))?$`)

// Format writes a policy in full, with the built-in file's layout and comments.
// A note goes beside the key whose dotted path it is listed under.
func Format(p risk.Policy, name string, notes map[string]string) string {
	keys := (&draft{Policy: p, name: name}).keys()
	lines := strings.Split(DefaultFile, "\n")
	var section string
	for i, line := range lines {
		match := keyLine.FindStringSubmatch(line)
		if match == nil {
			continue
		}
		indent, label, comment := match[1], match[2], match[3]
		path := section + "." + label
		if indent == "" {
			section, path = label, label
		}
		if key, holdsValue := keys[path]; holdsValue {
			lines[i] = indent + label + ": " + key.write()
		}
		comment = cmp.Or(notes[path], comment)
		if comment != "" {
			lines[i] += " # " + comment
		}
	}
	return strings.Join(lines, "\n") + formatRules(p)
}

// Name is the name that a policy's file gave it: its version, less the hash.
func Name(p risk.Policy) string {
	return p.Version[:max(strings.LastIndex(p.Version, "-"), 0)]
}
