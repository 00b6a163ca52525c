package policy

import (
	"fmt"
	"regexp"
	"sort"
	"strings"

	"go.yaml.in/yaml/v3"
)

var errorStart = regexp.MustCompile(`^yaml: (line \d+: )?`)

// placeSlip words an error of the YAML parser. Of a wrong indent, the parser names the line on which the block began.
// The slip is on the last line of the shortest start of the file that fails in the same way.
func placeSlip(text string, err error) string {
	message := strings.TrimPrefix(err.Error(), "yaml: ")
	if !strings.Contains(message, "did not find expected key") && !strings.Contains(message, "did not find expected '-' indicator") {
		return message
	}
	lines := strings.SplitAfter(text, "\n")
	last := sort.Search(len(lines)-1, func(i int) bool {
		shorter := yaml.Unmarshal([]byte(strings.Join(lines[:i+1], "")), new(yaml.Node))
		return shorter != nil && withoutLine(shorter) == withoutLine(err)
	})
	return fmt.Sprintf("line %d: %s", last+1, withoutLine(err))
}

func withoutLine(err error) string { return errorStart.ReplaceAllString(err.Error(), "") }
