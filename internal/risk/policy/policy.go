// Package policy reads a risk policy from its YAML file, and names the line of
// whatever is wrong with it.
package policy

import (
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"go.yaml.in/yaml/v3"

	"simshield/internal/files"
	"simshield/internal/risk"
)

// DefaultFile is the built-in policy, with its comments.
//
//go:embed default.yaml
var DefaultFile string

//go:embed retail.yaml
var retailFile string

//go:embed issuer.yaml
var issuerFile string

// Default returns the policy that applies when none is set.
func Default() risk.Policy { return mustParse(DefaultFile) }

// Retail returns the built-in policy for everyday payments.
func Retail() risk.Policy { return mustParse(retailFile) }

// Issuer returns the built-in policy that knows each card's habits.
func Issuer() risk.Policy { return mustParse(issuerFile) }

func mustParse(source string) risk.Policy {
	policy, err := Parse([]byte(source))
	if err != nil {
		panic(fmt.Errorf("a built-in policy is invalid: %w", err))
	}
	return policy
}

var builtIns = map[string]string{"default": DefaultFile, "retail": retailFile, "issuer": issuerFile}

// Named returns the built-in policy with a name, if there is one.
func Named(name string) (risk.Policy, bool) {
	source, named := builtIns[strings.ToLower(name)]
	if !named {
		return risk.Policy{}, false
	}
	return mustParse(source), true
}

// Load reads a policy file, or gives a built-in policy by its name. A file of that name comes first.
func Load(path string) (risk.Policy, error) {
	policy, _, err := LoadSource(path)
	return policy, err
}

// LoadSource is Load, with the policy's text.
func LoadSource(path string) (risk.Policy, string, error) {
	data, err := readFile(path)
	if builtIn, named := builtIns[strings.ToLower(path)]; named && err != nil {
		data, err = []byte(builtIn), nil
	}
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w; the built-in policies are default, retail and issuer", err)
	}
	if err != nil {
		return risk.Policy{}, "", err
	}
	policy, err := Parse(data)
	if err != nil {
		return risk.Policy{}, "", fmt.Errorf("%s: %w", path, err)
	}
	source, err := files.Text(data, "")
	return policy, source, err
}

// Parse reads a policy. Keys that it leaves out keep the values of the built-in policy that it extends, or else the default's.
func Parse(data []byte) (risk.Policy, error) { return parse(context.Background(), data) }

func parse(ctx context.Context, data []byte) (risk.Policy, error) {
	if len(data) > mostBytes {
		return risk.Policy{}, errTooLarge
	}
	text, err := files.Text(data, "")
	if err != nil {
		return risk.Policy{}, err
	}
	if err := checkSize(text); err != nil {
		return risk.Policy{}, err
	}
	d, text := newDraft(), files.PlainSpaces(text)
	root, err := parseDocument(text)
	if err != nil {
		return risk.Policy{}, err
	}
	for _, source := range basesOf(root) {
		base, err := parseDocument(source)
		if err != nil {
			return risk.Policy{}, err
		}
		d.read(base)
	}
	d.read(root)
	d.convertLimits()
	if err := errors.Join(d.compile(ctx, text), d.validate()); err != nil {
		return risk.Policy{}, err
	}

	values, err := json.Marshal(d.Policy)
	if err != nil {
		return risk.Policy{}, err
	}
	sum := sha256.Sum256(values)
	d.Version = fmt.Sprintf("%s-%x", d.name, sum[:4])
	return d.Policy, nil
}

func parseDocument(text string) (*yaml.Node, error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	var document yaml.Node
	switch err := decoder.Decode(&document); {
	case errors.Is(err, io.EOF):
		return nil, errors.New("the file holds no policy: start from the output of `simshield policy show`")
	case err != nil && strings.HasPrefix(text, "```"):
		return nil, errors.New("line 1: remove the Markdown code fence from round the policy")
	case err != nil:
		return nil, fmt.Errorf("%s (YAML is indented with spaces, never tabs, and each key ends in a colon and a space)",
			placeSlip(text, err))
	}
	return document.Content[0], refuseMore(decoder)
}

// refuseMore lets only empty documents follow, as a closing --- makes one.
func refuseMore(decoder *yaml.Decoder) error {
	for {
		var next yaml.Node
		switch err := decoder.Decode(&next); {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return fmt.Errorf("%s, after what reads as the end of the policy; check the indentation", strings.TrimPrefix(err.Error(), "yaml: "))
		case next.Content[0].Tag != "!!null":
			return fmt.Errorf("line %d: a second document starts here; a file holds one policy", next.Line)
		}
	}
}
