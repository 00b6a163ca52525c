package policy

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"simshield/internal/risk"
)

// Change is one way in which two policies differ. An empty side is absent.
type Change struct {
	Key    string `json:"key"`
	Before string `json:"before"`
	After  string `json:"after"`
}

// Changes compares what two policies mean, whatever their files look like.
func Changes(before, after risk.Policy) []Change {
	changes := []Change{}
	before, after = asStored(before), asStored(after)
	old, now := flatten(before, after), flatten(after, before)
	for _, key := range slices.Compact(slices.Sorted(slices.Values(slices.AppendSeq(slices.Collect(maps.Keys(old)), maps.Keys(now))))) {
		if old[key] != now[key] {
			changes = append(changes, Change{Key: key, Before: old[key], After: now[key]})
		}
	}
	return changes
}

// flatten writes each of a policy's values, and of each list, what the other policy's lacks.
func flatten(p, other risk.Policy) map[string]string {
	values := map[string]string{}
	for path, key := range (&draft{Policy: p, name: Name(p)}).keys() {
		if key.write != nil {
			values[path] = key.write()
		}
	}
	for _, rule := range p.Rules {
		values["rules."+rule.Name] = fmt.Sprintf("%s when %s", rule.Then, rule.When)
		if rule.Shadow {
			values["rules."+rule.Name] += " (shadow)"
		}
	}
	const mostShown = 20
	for name, entries := range p.Lists {
		own := slices.DeleteFunc(slices.Clone(entries), func(entry string) bool {
			_, shared := slices.BinarySearch(other.Lists[name], entry)
			return shared
		})
		values["lists."+name] = fmt.Sprintf("%d in all", len(entries))
		if len(own) > 0 {
			values["lists."+name] += fmt.Sprintf(", with %d that the other lacks: %s", len(own), strings.Join(own[:min(len(own), mostShown)], ", "))
		}
	}
	return values
}

// asStored drops the values that have no effect, and that a published policy therefore lacks, such as those of an unused allowance.
func asStored(p risk.Policy) risk.Policy {
	var stored risk.Policy
	text, err := json.Marshal(p)
	if err != nil || json.Unmarshal(text, &stored) != nil {
		return p
	}
	return stored
}
