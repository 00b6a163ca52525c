package profile

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"simshield/internal/files"
)

// document finds the one YAML document in a file, however it was saved.
func document(data []byte) (root *yaml.Node, err error) {
	text, err := files.Text(data, "")
	if err != nil {
		return nil, err
	}
	for decoder := yaml.NewDecoder(strings.NewReader(files.PlainSpaces(text))); ; {
		var next yaml.Node
		switch err := decoder.Decode(&next); {
		case errors.Is(err, io.EOF) && root == nil:
			return nil, errors.New("the file holds no profile")
		case errors.Is(err, io.EOF):
			return root, nil
		case err != nil:
			return nil, fmt.Errorf(
				"%s (indent with spaces, never tabs, and leave out any Markdown code fence)", strings.TrimPrefix(err.Error(), "yaml: "),
			)
		case isBlank(next.Content[0]):
		case root != nil:
			return nil, fmt.Errorf("line %d: a second document starts here; a file holds one profile", next.Line)
		default:
			root = next.Content[0]
		}
	}
}

func isBlank(node *yaml.Node) bool { return node.Tag == "!!null" }

// A reader takes in the value of a key, which it is given with its dotted path.
type reader func(key string, node *yaml.Node) error

// section is the keys that a mapping may have.
type section map[string]reader

func (s section) read(key string, node *yaml.Node) error {
	known := strings.Join(slices.Sorted(maps.Keys(s)), ", ")
	if node.Kind != yaml.MappingNode && !isBlank(node) {
		return refuse(node, cmp.Or(key, "the file"), "must hold keys, each followed by a colon and a space: "+known)
	}
	var problems []error
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		name := strings.ToLower(strings.TrimSpace(pair[0].Value))
		inner := strings.TrimPrefix(key+"."+name, ".")
		switch {
		case s[name] == nil:
			problems = append(problems, refuse(pair[0], inner, "is unknown; the keys here are "+known))
		case seen[name]:
			problems = append(problems, refuse(pair[0], inner, "is set twice"))
		default:
			problems = append(problems, s[name](inner, cmp.Or(pair[1].Alias, pair[1])))
		}
		seen[name] = true
	}
	return errors.Join(problems...)
}

func value[T any](into *T, parse func(string) (T, error)) reader {
	return func(key string, node *yaml.Node) (err error) {
		if node.Kind != yaml.ScalarNode || isBlank(node) {
			return refuse(node, key, "must have one value")
		}
		*into, err = parse(strings.TrimSpace(node.Value))
		if err != nil {
			return refuse(node, key, err.Error())
		}
		return nil
	}
}

func oneOf[T ~string](into *T, words ...T) reader {
	return value(into, func(text string) (T, error) {
		for _, word := range words {
			if strings.EqualFold(text, string(word)) {
				return word, nil
			}
		}
		return "", fmt.Errorf("must be one of %v, not %q", words, text)
	})
}

func refuse(node *yaml.Node, key, cause string) error {
	return fmt.Errorf("line %d: %s %s", node.Line, key, cause)
}
