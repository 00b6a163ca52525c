package config

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"
	"strings"

	"simshield/internal/files"
)

var (
	assignment = regexp.MustCompile(`^(?i:export\s+)?([A-Za-z_][A-Za-z0-9_]*)\s*=(.*)$`)
	comment    = regexp.MustCompile(`\s#.*$`)
	// Word processors and chat programs curl the quotes of a pasted line.
	closingQuote = map[rune]string{'"': `"`, '\'': `'`, '“': "”", '‘': "’"}
)

// readDotenv reads NAME=value lines; a missing file holds none. Values are
// taken as written. The usual libraries expand $NAME, which silently corrupts
// a secret that holds a dollar sign, and they quote secrets in their errors.
func readDotenv(path string) (map[string]string, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return map[string]string{}, nil
	}
	if err != nil {
		return nil, err
	}
	values, err := parseDotenv(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return values, nil
}

func parseDotenv(data []byte) (map[string]string, error) {
	text, err := files.Text(data, "")
	if err != nil {
		return nil, err
	}
	values := map[string]string{}
	for i, line := range strings.Split(files.PlainSpaces(text), "\n") {
		line = strings.TrimSpace(line)
		if line == "" || line[0] == '#' {
			continue
		}
		match := assignment.FindStringSubmatch(line)
		if match == nil {
			return nil, fmt.Errorf("line %d: expected NAME=value, or a comment that starts with #", i+1)
		}
		name := strings.ToUpper(match[1])
		value, ok := unquote(match[2])
		if !ok {
			return nil, fmt.Errorf("line %d: the quoted value of %s must end, with its quote, on the same line; "+
				"put a longer one in a file and set %[2]s_FILE", i+1, name)
		}
		if earlier := values[name]; earlier != "" && earlier != value {
			return nil, fmt.Errorf("line %d: %s is already set to another value; keep one of the two lines", i+1, name)
		}
		values[name] = value
	}
	return values, nil
}

func unquote(raw string) (string, bool) {
	trimmed := strings.TrimSpace(raw)
	for opening, closing := range closingQuote {
		if inside, quoted := strings.CutPrefix(trimmed, string(opening)); quoted {
			value, rest, closed := strings.Cut(inside, closing)
			rest = strings.TrimSpace(rest)
			return value, closed && (rest == "" || rest[0] == '#')
		}
	}
	return strings.TrimSpace(comment.ReplaceAllString(raw, "")), true
}
