package policy

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"
	"golang.org/x/text/unicode/norm"

	"simshield/internal/risk"
	"simshield/internal/risk/rules"
)

// A rule's name is a factor's, and a list's is a name in CEL.
var (
	ruleName = regexp.MustCompile(`^[\pL\pN][\pL\pM\pN_.-]{0,59}$`)
	listName = regexp.MustCompile(`^[A-Za-z_]\w{0,59}$`)
)

// rules is the key that holds them. They are compiled once the lists are known too.
func (d *draft) rules() key {
	return key{read: func(node *yaml.Node) error {
		if node.Tag != "!!null" && (node.Kind != yaml.SequenceNode || len(node.Content) > mostRules) {
			return fmt.Errorf("must be a list of up to %d rules, each beginning with `- name:`", mostRules)
		}
		for _, item := range node.Content {
			if d.givenUp() {
				break
			}
			d.readRule(resolved(item))
			if d.conditionBytes > allConditions {
				d.Rules, d.conditions = nil, nil
				return errors.New("the conditions may have up to 300,000 characters in all: put long lists of values under lists")
			}
		}
		return nil
	}}
}

func (d *draft) readRule(item *yaml.Node) {
	var (
		rule risk.Rule
		when *yaml.Node
	)
	keys := map[string]key{
		"name": single(&rule.Name, d.newRuleName, nil),
		"when": {read: func(node *yaml.Node) error {
			rule.When, when = written(node), node
			d.conditionBytes += len(rule.When)
			if len(rule.When) > longestCondition {
				return errors.New("may have up to 20,000 characters: put a long list of values under lists")
			}
			return nil
		}},
		"then":   single(&rule.Then, parseEffect, nil),
		"shadow": flag(&rule.Shadow),
	}
	part := draft{lines: map[string]int{}}
	part.readSection("", item, keys)
	for _, required := range []string{"name", "when", "then"} {
		if part.lines[required] == 0 && len(part.problems) == 0 {
			part.refuse(item.Line, "rules", "this rule has no "+required)
		}
	}
	d.problems = append(d.problems, part.problems...)
	if len(part.problems) == 0 {
		d.Rules, d.conditions = append(d.Rules, rule), append(d.conditions, when)
	}
}

func (d *draft) newRuleName(text string) (string, error) {
	text = norm.NFC.String(text)
	switch {
	case !ruleName.MatchString(text):
		return "", errors.New("must be one word of up to 60 letters, digits, _ and -, such as gift_cards")
	case slices.Contains(risk.FactorNames(), text), slices.ContainsFunc(d.Rules, func(r risk.Rule) bool { return r.Name == text }):
		return "", fmt.Errorf("%s is the name of a factor or of another rule", text)
	default:
		return text, nil
	}
}

func parseEffect(text string) (risk.Effect, error) {
	if effect := risk.Effect(strings.ToLower(text)); slices.Contains(risk.Effects(), effect) {
		return effect, nil
	}
	return "", fmt.Errorf("must be approve, check, clarify, review or deny, not %q", text)
}

func (d *draft) lists() key {
	return key{read: func(node *yaml.Node) error {
		if node.Tag != "!!null" && node.Kind != yaml.MappingNode {
			return errors.New(`must be lists by name, such as risky_countries: [AA, BB]`)
		}
		if len(node.Content) > 2*mostLists {
			return fmt.Errorf("a policy may have up to %d lists, and this one has more", mostLists)
		}
		d.Lists = map[string][]string{}
		for pair := range slices.Chunk(node.Content, 2) {
			name, list := written(pair[0]), resolved(pair[1])
			d.entries += len(list.Content)
			if d.entries > mostEntries {
				return errTooManyEntries
			}
			switch _, twice := d.Lists[name]; {
			case twice || !listName.MatchString(name):
				d.refuse(pair[0].Line, "lists", fmt.Sprintf("%.60q must be a name used once, of letters, digits and _", name))
			case list.Tag != "!!null" && list.Kind != yaml.SequenceNode:
				d.refuse(pair[0].Line, "lists."+name, "must be a list, such as [one, two]")
			default:
				d.Lists[name] = d.readEntries(name, list)
			}
			if d.entryBytes > mostBytes {
				return errTooLarge
			}
		}
		return nil
	}}
}

func (d *draft) readEntries(name string, list *yaml.Node) []string {
	entries := []string{}
	for _, item := range list.Content {
		if d.givenUp() {
			break
		}
		entry := written(resolved(item))
		if entry == "" || utf8.RuneCountInString(entry) > rules.LongestText {
			d.refuse(item.Line, "lists."+name, fmt.Sprintf("an entry must be a text of 1 to %d characters", rules.LongestText))
			continue
		}
		d.entryBytes += len(entry)
		if d.entryBytes > mostBytes {
			break
		}
		entries = append(entries, norm.NFC.String(entry))
	}
	slices.Sort(entries)
	return slices.Compact(entries)
}

// yamlLineEnds are the characters that YAML also counts as the end of a line.
var yamlLineEnds = strings.NewReplacer("\u0085", "\n", "\u2028", "\n", "\u2029", "\n")

// compile checks each rule, and names the line and column in the file of what is wrong.
func (d *draft) compile(ctx context.Context, source string) error {
	if len(d.Rules) == 0 {
		return nil
	}
	compiler, err := rules.NewCompiler(d.Lists)
	if err != nil {
		return err
	}
	lines := strings.Split(yamlLineEnds.Replace(source), "\n")
	for i, node := range d.conditions {
		if ctx.Err() != nil || d.givenUp() {
			return ctx.Err()
		}
		rule := &d.Rules[i]
		rule.When = norm.NFC.String(rule.When)
		rule.Matches, err = compiler.Compile(rule.When)
		// YAML takes a leading ! for a tag and drops it, which would turn the rule round.
		if start := []rune(lines[node.Line-1]); node.Column <= len(start) && start[node.Column-1] == '!' {
			err = &rules.Fault{Cause: "begins with !, which YAML drops: put the whole condition in single quotes"}
		}
		if fault, failed := errors.AsType[*rules.Fault](err); failed {
			line, column := place(lines, node, []rune(rule.When)[:min(fault.Offset, utf8.RuneCountInString(rule.When))])
			d.problems = append(d.problems, fmt.Errorf("line %d, column %d: rule %s: %w", line, column, rule.Name, fault))
		}
	}
	return nil
}

// place finds in the file the character of a value that follows some text. YAML changes only the spaces between.
func place(lines []string, node *yaml.Node, before []rune) (line, column int) {
	line, column = node.Line, node.Column
	switch node.Style {
	case yaml.LiteralStyle, yaml.FoldedStyle:
		line, column = line+1, 1
	case yaml.SingleQuotedStyle, yaml.DoubleQuotedStyle:
		column++
	default:
	}
	left := len(slices.DeleteFunc(before, unicode.IsSpace))
	for ; line <= len(lines); line, column = line+1, 1 {
		for text := []rune(lines[line-1]); column <= len(text); column++ {
			if unicode.IsSpace(text[column-1]) {
				continue
			}
			left--
			if left < 0 {
				return line, column
			}
		}
		if left == 0 && line >= node.Line && node.Style&(yaml.LiteralStyle|yaml.FoldedStyle) == 0 {
			return line, column // the condition ends too soon
		}
	}
	return node.Line, node.Column
}

func formatRules(p risk.Policy) string {
	var file struct {
		Rules []writtenRule       `yaml:",omitempty"`
		Lists map[string][]string `yaml:",omitempty"`
	}
	for _, r := range p.Rules {
		file.Rules = append(file.Rules, writtenRule{r.Name, r.When, r.Then, r.Shadow})
	}
	file.Lists = p.Lists
	if len(file.Rules)+len(file.Lists) == 0 {
		return ""
	}
	var text strings.Builder
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	_ = encoder.Encode(file) // strings always encode
	return text.String()
}
