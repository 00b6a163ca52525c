package policy

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v3"

	"simshield/internal/files"
	"simshield/internal/risk"
)

// EditRule changes one rule in a policy's text, and leaves the rest of the file as it was written. The rule
// takes the place of the one with a name, or is added if there is none. A nil rule removes that one.
func EditRule(source, name string, rule *risk.Rule) (string, error) {
	if err := checkSize(source); err != nil {
		return "", err
	}
	source = strings.TrimRight(files.PlainSpaces(source), "\n") + "\n"
	root, err := parseDocument(source)
	if err != nil {
		return "", err
	}
	if root.Kind != yaml.MappingNode || root.Style == yaml.FlowStyle {
		return "", errors.New("the form needs a file with one key to a line")
	}
	lines := strings.SplitAfter(source, "\n")
	from, to := rulesSection(root, lines)
	section, err := parseDocument(cmp.Or(strings.Join(lines[from:to], ""), "rules:"))
	if err != nil {
		return "", err
	}
	list := section.Content[1]
	if list.Kind != yaml.SequenceNode {
		*list = yaml.Node{Kind: yaml.SequenceNode}
	}
	list.Style = 0
	if err := editList(list, name, rule); err != nil {
		return "", err
	}
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	if err := encoder.Encode(section); err != nil {
		return "", fmt.Errorf("write the rules: %w", err)
	}
	return strings.Join(lines[:from], "") + text.String() + strings.Join(lines[to:], ""), nil
}

// rulesSection gives the lines that hold the rules, or the end of the file. Comments that follow them are left out.
func rulesSection(root *yaml.Node, lines []string) (from, to int) {
	from, to = len(lines), len(lines)
	for pair := range slices.Chunk(root.Content, 2) {
		if strings.EqualFold(written(pair[0]), "rules") {
			from = min(pair[0].Line-1, from)
		} else if pair[0].Line-1 > from {
			to = min(to, pair[0].Line-1)
		}
	}
	for to > from+1 && (strings.TrimSpace(lines[to-1]) == "" || strings.HasPrefix(lines[to-1], "#")) {
		to--
	}
	return from, to
}

func editList(list *yaml.Node, name string, rule *risk.Rule) error {
	at := slices.IndexFunc(list.Content, func(item *yaml.Node) bool {
		var named struct{ Name string }
		return name != "" && item.Decode(&named) == nil && named.Name == name
	})
	if rule == nil {
		if at >= 0 {
			list.Content = slices.Delete(list.Content, at, at+1)
		}
		return nil
	}
	item := new(yaml.Node)
	if err := item.Encode(writtenRule{rule.Name, rule.When, rule.Then, rule.Shadow}); err != nil {
		return fmt.Errorf("write the rule: %w", err)
	}
	if at < 0 {
		list.Content = append(list.Content, item)
		return nil
	}
	item.HeadComment, list.Content[at] = list.Content[at].HeadComment, item
	return nil
}

// writtenRule is a rule as a file has it.
type writtenRule struct {
	Name, When string
	Then       risk.Effect
	Shadow     bool `yaml:",omitempty"`
}
