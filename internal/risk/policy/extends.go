package policy

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"
)

// basesOf lists the built-in files that are read before a policy's own.
func basesOf(root *yaml.Node) []string {
	if root.Kind != yaml.MappingNode {
		return []string{DefaultFile}
	}
	for pair := range slices.Chunk(root.Content, 2) {
		base, known := builtIns[strings.ToLower(written(resolved(pair[1])))]
		if known && strings.EqualFold(written(pair[0]), "extends") {
			return []string{DefaultFile, base}
		}
	}
	return []string{DefaultFile}
}

// extends is the key that basesOf has already obeyed, so it is only checked.
func extends() key {
	return key{read: func(node *yaml.Node) error {
		if _, known := builtIns[strings.ToLower(written(node))]; !known {
			return fmt.Errorf("must name a built-in policy, %s, not %q", strings.Join(slices.Sorted(maps.Keys(builtIns)), " or "), written(node))
		}
		return nil
	}}
}
