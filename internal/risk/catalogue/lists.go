package catalogue

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/maypok86/otter/v2"

	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/rules"
)

// ErrNoSuchList means that the live policy names no such list.
var ErrNoSuchList = errors.New("the live policy names no such list")

// RefusedEntryError says why a list cannot take an entry.
type RefusedEntryError struct{ Cause string }

func (e *RefusedEntryError) Error() string { return e.Cause }

// mostEntries bounds one list, which every process holds in memory.
const mostEntries = 200_000

type listedKey struct {
	version  string
	revision ledger.ListRevision
}

// Listed gives the policies in force the changes that staff have made to their lists.
func (c *Catalogue) Listed(ctx context.Context, policies risk.Policies) (risk.Policies, error) {
	if len(policies.Live.Lists) == 0 && (policies.Shadow == nil || len(policies.Shadow.Lists) == 0) {
		return policies, nil
	}
	return c.Unabridged(ctx, policies.Abridge())
}

// listedVersion is a version with its lists as they are now.
func (c *Catalogue) listedVersion(ctx context.Context, version string) (risk.Policy, error) {
	p, err := c.version(ctx, version)
	if err != nil || len(p.Lists) == 0 {
		return p, err
	}
	revision, err := c.revision.Get(ctx, struct{}{}, otter.LoaderFunc[struct{}, ledger.ListRevision](
		func(ctx context.Context, _ struct{}) (ledger.ListRevision, error) {
			return c.ledger.Lists.Revision(ctx)
		}))
	if err != nil || revision == (ledger.ListRevision{}) {
		return p, err
	}
	return c.listed.Get(ctx, listedKey{version, revision}, otter.LoaderFunc[listedKey, risk.Policy](
		func(ctx context.Context, _ listedKey) (risk.Policy, error) { return c.WithLists(ctx, p) }))
}

// WithLists gives a policy the changes that staff have made to the lists that it names.
func (c *Catalogue) WithLists(ctx context.Context, p risk.Policy) (risk.Policy, error) {
	changes, err := c.ledger.Lists.Entries(ctx)
	if err != nil {
		return p, fmt.Errorf("read the lists: %w", err)
	}
	p.Lists, p.Rules = changed(p.Lists, changes), slices.Clone(p.Rules)
	err = rules.CompileAll(&p)
	return p, err
}

// changed gives each list sorted, and leaves the given ones as they were.
func changed(lists map[string][]string, changes []ledger.ListEntry) map[string][]string {
	added, removed := map[string][]string{}, map[[2]string]bool{}
	for _, change := range changes {
		added[change.List] = append(added[change.List], change.Entry)
		removed[[2]string{change.List, change.Entry}] = change.Removed
	}
	result := map[string][]string{}
	for name, entries := range lists {
		entries = slices.DeleteFunc(slices.Concat(entries, added[name]), func(entry string) bool { return removed[[2]string{name, entry}] })
		slices.Sort(entries)
		result[name] = slices.Compact(entries)
	}
	return result
}

// List is one of the live policy's lists, as it is now.
type List struct {
	Name string
	// Entries has the changes of staff first, the latest at the top. One from the policy's file has no Actor.
	Entries []ledger.ListEntry
}

// Lists gives the live policy's lists, by name.
func (c *Catalogue) Lists(ctx context.Context) ([]List, error) {
	policies, inForceErr := c.InForce(ctx)
	changes, changesErr := c.ledger.Lists.Entries(ctx)
	var lists []List
	for _, name := range slices.Sorted(maps.Keys(policies.Live.Lists)) {
		list, touched := List{Name: name}, map[string]bool{}
		for _, change := range changes {
			if change.List != name {
				continue
			}
			touched[change.Entry] = true
			if !change.Removed {
				list.Entries = append(list.Entries, change)
			}
		}
		for _, entry := range policies.Live.Lists[name] {
			if !touched[entry] {
				list.Entries = append(list.Entries, ledger.ListEntry{List: name, Entry: entry})
			}
		}
		lists = append(lists, list)
	}
	return lists, errors.Join(inForceErr, changesErr)
}

// ListResult says what a change did.
type ListResult struct {
	Added   int `json:"added" doc:"The entries that were not on the list before"`
	Removed int `json:"removed" doc:"The entries that were on it"`
	Size    int `json:"size"`
}

// ChangeList changes one of the live policy's lists, in every process. A card's token stands for the card's id.
func (c *Catalogue) ChangeList(ctx context.Context, change ledger.ListChange) (result ListResult, _ error) {
	policies, inForceErr := c.InForce(ctx)
	standing, entriesErr := c.ledger.Lists.Entries(ctx)
	cards, cardsErr := c.ledger.Cards.IDsOf(ctx, slices.Concat(change.Add, change.Remove))
	if err := errors.Join(inForceErr, entriesErr, cardsErr); err != nil {
		return result, err
	}
	filed, named := policies.Live.Lists[change.List]
	if !named {
		return result, ErrNoSuchList
	}
	change.Filed, change.Add, change.Remove = filed, withCardIDs(change.Add, cards), withCardIDs(change.Remove, cards)
	lists := changed(policies.Live.Lists, standing)
	var edits []ledger.ListEntry
	for _, entry := range change.Add {
		if holds(change.Remove, entry) {
			return result, &RefusedEntryError{"has an entry that is in remove too"}
		}
		if !holds(lists[change.List], entry) {
			result.Added++
		}
		edits = append(edits, ledger.ListEntry{List: change.List, Entry: entry})
	}
	for _, entry := range change.Remove {
		edits = append(edits, ledger.ListEntry{List: change.List, Entry: entry, Removed: true})
	}
	// What was never on the list stays out of the audit trail: it could be a token of no card.
	change.Remove = slices.DeleteFunc(change.Remove, func(entry string) bool { return !holds(lists[change.List], entry) })
	lists = changed(lists, edits)
	result.Removed, result.Size = len(change.Remove), len(lists[change.List])
	if err := c.checkEntries(ctx, policies.Live.Rules, lists, change); err != nil {
		return result, err
	}
	defer c.revision.InvalidateAll()
	return result, c.ledger.Lists.Change(ctx, change)
}

func holds(sorted []string, entry string) bool {
	_, found := slices.BinarySearch(sorted, entry)
	return found
}

func withCardIDs(entries []string, cards map[string]payment.CardID) []string {
	named := make([]string, len(entries))
	for i, entry := range entries {
		named[i] = cmp.Or(string(cards[entry]), entry)
	}
	slices.Sort(named)
	return slices.Compact(named)
}

// checkEntries refuses additions that could never match, or that would keep a rule from running.
func (c *Catalogue) checkEntries(ctx context.Context, live []risk.Rule, lists map[string][]string, change ledger.ListChange) error {
	if len(change.Add) == 0 {
		return nil
	}
	if len(lists[change.List]) > mostEntries {
		return &RefusedEntryError{"would take the list past 200,000 entries"}
	}
	compiler, err := rules.NewCompiler(lists)
	if err != nil {
		return fmt.Errorf("prepare to read the rules: %w", err)
	}
	reads := regexp.MustCompile(`(card\.id\s+in\s+)?lists\.` + regexp.QuoteMeta(change.List) + `\b`)
	ofCards := false
	for _, rule := range live {
		use := reads.FindStringSubmatch(rule.When)
		if use == nil {
			continue
		}
		ofCards = ofCards || use[1] != ""
		if _, err := compiler.Compile(rule.When); err != nil {
			return &RefusedEntryError{fmt.Sprintf("does not suit the rule %s: %v", rule.Name, err)}
		}
	}
	if !ofCards {
		return nil
	}
	ids := make([]payment.CardID, len(change.Add))
	for i, entry := range change.Add {
		ids[i] = payment.CardID(entry)
	}
	known, err := c.ledger.Cards.Held(ctx, ids)
	if err == nil && len(known) < len(ids) {
		unknown := len(ids) - len(known)
		return &RefusedEntryError{fmt.Sprintf("is for a list of cards, and %d of its entries are no card's token or id", unknown)}
	}
	return err
}
