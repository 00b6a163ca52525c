package policy

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"simshield/internal/payment"
	"simshield/internal/risk"
)

const unseenDoubt = "must be always: without it a phone in doubt would go unseen, and could approve"

// MaxBase bounds a policy's base score, either side of zero.
const MaxBase = 200

// WeightRange is the least and the most points that a file may give a signal.
func WeightRange(signal risk.Signal) (least, most int) {
	if signal.Impact == payment.Negative {
		return -100, 0
	}
	return 0, 100
}

// draft is a policy being read.
type draft struct {
	risk.Policy
	name     string
	lines    map[string]int // of each key in the file read last
	problems []error
	rates    []rate
	// conditions holds each rule's `when`, with its place in the file.
	conditions []*yaml.Node
	// These count towards the limits.
	entries, entryBytes, conditionBytes int
}

// key is one value of the file: read into the draft, or written from it.
type key struct {
	read  func(*yaml.Node) error
	write func() string
	// amounts is set for a key that may hold amounts by currency.
	amounts func() risk.Limits
}

func newDraft() *draft {
	return &draft{Policy: risk.Policy{Weights: map[string]int{}, Checks: map[payment.Check]risk.Threshold{}}}
}

// keys lists every key of the file, by its dotted path.
func (d *draft) keys() map[string]key {
	const day = 24 * time.Hour
	keys := map[string]key{
		"name":                       word(&d.name),
		"base":                       whole(&d.Base, -MaxBase, MaxBase),
		"bands.approve":              whole(&d.Bands.Approve, 2, 100),
		"bands.clarify":              whole(&d.Bands.Clarify, 1, 99),
		"guards.approve_clean":       flag(&d.Guards.ApproveClean),
		"guards.deny_two_groups":     flag(&d.Guards.DenyTwoGroups),
		"guards.ask_otherwise":       flag(&d.Guards.AskOtherwise),
		"guards.phone_in_doubt":      alwaysOn(),
		"place.radius_m":             whole(&d.Place.RadiusM, 2000, 200_000),
		"place.max_area_m":           whole(&d.Place.MaxAreaM, 100, 200_000),
		"place.max_fix_age":          span(&d.Place.MaxFixAge, time.Minute, day),
		"place.max_status_age":       span(&d.Place.MaxStatusAge, time.Minute, 30*day),
		"swap.window":                span(&d.Swap.Window, time.Hour, 100*day),
		"swap.fresh":                 span(&d.Swap.Fresh, time.Minute, 100*day),
		"swap.unchecked_limit":       amounts(&d.UncheckedLimit),
		"swap.reviews_everywhere":    flag(&d.Swap.ReviewsEverywhere),
		"allowance.sale":             amounts(&d.Allowance.Sale),
		"allowance.exposure":         amounts(&d.Allowance.Exposure),
		"allowance.sales":            whole(&d.Allowance.Sales, 1, risk.MaxBurst),
		"allowance.confirmed_within": span(&d.Allowance.ConfirmedWithin, time.Minute, 365*day),
		"allowance.unknown":          amounts(&d.Allowance.Unknown),
		"allowance.town_renews":      flag(&d.Allowance.TownRenews),
		"allowance.usual":            amounts(&d.Allowance.Usual),
		"allowance.familiar_after":   d.familiarAfter(),
		"allowance.day":              amounts(&d.Allowance.Day),
		"allowance.unusual_day":      amounts(&d.Allowance.UnusualDay),
		"allowance.unknown_day":      amounts(&d.Allowance.UnknownDay),
		"checks.as_needed":           flag(&d.AsNeeded),
		"identity.near_match":        whole(&d.NearMatch, 1, 100),
		"memory.burst_over":          whole(&d.Memory.BurstOver, 1, risk.MaxBurst),
		"memory.burst_window":        span(&d.Memory.BurstWindow, time.Second, day),
		"memory.max_speed_kmh":       whole(&d.Memory.MaxSpeedKmh, 1, 100_000),
		"memory.fraud_window":        span(&d.Memory.FraudWindow, time.Minute, 365*day),
	}
	keys["rules"], keys["lists"] = d.rules(), d.lists()
	keys["extends"], keys["currencies"] = extends(), d.currencies()
	for _, signal := range risk.Signals() {
		keys["weights."+signal.Name] = d.weight(signal)
	}
	for _, check := range risk.AllChecks() {
		keys["checks."+string(check)] = d.check(check)
	}
	return keys
}

// familiarAfter keeps its default as zero, so that a policy written before the key existed keeps its version.
func (d *draft) familiarAfter() key {
	after := cmp.Or(d.Allowance.FamiliarAfter, payment.FamiliarByDefault)
	value := span(&after, time.Hour, 365*24*time.Hour)
	return key{write: value.write, read: func(node *yaml.Node) error {
		err := value.read(node)
		d.Allowance.FamiliarAfter = after
		if after == payment.FamiliarByDefault {
			d.Allowance.FamiliarAfter = 0
		}
		return err
	}}
}

func (d *draft) weight(signal risk.Signal) key {
	least, most := WeightRange(signal)
	points := d.Weights[signal.Name]
	number := whole(&points, least, most)
	return key{write: number.write, read: func(node *yaml.Node) error {
		err := number.read(node)
		d.Weights[signal.Name] = points
		return err
	}}
}

func (d *draft) check(check payment.Check) key {
	read := func(node *yaml.Node) error {
		var threshold risk.Threshold
		switch when := strings.ToLower(written(node)); {
		case when == "always":
		case check == payment.SIMSwap || (check == payment.KYCMatch && when == "never"):
			return errors.New(unseenDoubt)
		case when == "never":
			delete(d.Checks, check)
			return nil
		case node.Kind != yaml.MappingNode:
			return errors.New("must be always, never, or amounts such as {EUR: 25000}")
		default:
			if err := amounts(&threshold.From).read(node); err != nil {
				return err
			}
		}
		d.Checks[check] = threshold
		return nil
	}
	return key{read: read, amounts: func() risk.Limits { return d.Checks[check].From }, write: func() string {
		switch threshold, runs := d.Checks[check]; {
		case !runs:
			return "never"
		case len(threshold.From) == 0:
			return "always"
		default:
			return amounts(&threshold.From).write()
		}
	}}
}

func (d *draft) read(root *yaml.Node) {
	d.lines = map[string]int{}
	d.readSection("", root, d.keys())
}

func (d *draft) readSection(prefix string, section *yaml.Node, keys map[string]key) {
	if prefix != "" && section.Tag == "!!null" {
		return // every key under it is commented out
	}
	if section.Kind != yaml.MappingNode {
		d.refuse(section.Line, strings.TrimSuffix(prefix, "."), "expected keys, each on its own line, such as "+children(prefix, keys)[0]+":")
		return
	}
	for pair := range slices.Chunk(section.Content, 2) {
		if d.givenUp() {
			return
		}
		path, line, value := prefix+strings.ToLower(written(pair[0])), pair[0].Line, resolved(pair[1])
		switch key, known := keys[path]; {
		case d.lines[path] != 0:
			d.refuse(line, path, fmt.Sprintf("is already set on line %d", d.lines[path]))
		case known:
			if err := key.read(value); err != nil {
				d.refuse(line, path, err.Error())
			}
		case len(children(path+".", keys)) > 0:
			d.readSection(path+".", value, keys)
		default:
			d.refuse(line, path, "unknown key; the keys here are "+strings.Join(children(prefix, keys), ", "))
		}
		d.lines[path] = line
	}
}

// children lists the names directly under a section.
func children(prefix string, keys map[string]key) []string {
	var names []string
	for _, path := range slices.Sorted(maps.Keys(keys)) {
		if rest, ok := strings.CutPrefix(path, prefix); ok {
			name, _, _ := strings.Cut(rest, ".")
			names = append(names, name)
		}
	}
	return slices.Compact(names)
}

func (d *draft) refuse(line int, path, cause string) {
	if path != "" {
		cause = fmt.Sprintf("%.100s: %s", path, cause)
	}
	if !d.givenUp() {
		d.problems = append(d.problems, fmt.Errorf("line %d: %.600s", line, cause))
	}
}

func (d *draft) givenUp() bool { return len(d.problems) >= mostProblems }

// validate checks the rules that span two keys, and reports every problem found.
func (d *draft) validate() error {
	if len(d.problems) == 0 && d.Bands.Clarify >= d.Bands.Approve {
		d.refuse(max(d.lines["bands.clarify"], d.lines["bands.approve"]), "bands",
			"clarify must be below approve, or a phone in doubt could never be asked about")
	}
	if len(d.problems) == 0 && d.Swap.Fresh > d.Swap.Window {
		d.refuse(max(d.lines["swap.fresh"], d.lines["swap.window"]), "swap", "fresh must not be longer than window")
	}
	if len(d.Checks[payment.KYCMatch].From) > 0 && !d.AsNeeded {
		d.refuse(d.lines["checks.kyc_match"], "checks.kyc_match", unseenDoubt+". It may have amounts once as_needed is true")
	}
	for _, currency := range slices.Sorted(maps.Keys(d.Allowance.Sale)) {
		if _, limited := d.Allowance.Exposure[currency]; !limited {
			d.refuse(d.lines["allowance.sale"], "allowance.sale", fmt.Sprintf("lists %s, so allowance.exposure must too", currency))
		}
	}
	for _, currency := range slices.Sorted(maps.Keys(d.Allowance.Usual)) {
		if _, limited := d.Allowance.Day[currency]; !limited {
			d.refuse(d.lines["allowance.usual"], "allowance.usual", fmt.Sprintf("lists %s, so allowance.day must too", currency))
		}
	}
	return errors.Join(d.problems...)
}
