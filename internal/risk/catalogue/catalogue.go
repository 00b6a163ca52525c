// Package catalogue says which policy is in force, and keeps every version in
// the ledger, so that all processes agree and a waiting payment keeps its own.
package catalogue

import (
	"context"
	"errors"
	"time"

	"github.com/maypok86/otter/v2"

	"simshield/internal/ledger"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/risk/rules"
)

// ErrPinned means that a setting names the policy, so publishing would change nothing.
var ErrPinned = errors.New("SIMSHIELD_POLICY is set, and it wins over any published policy: unset it in every process to publish")

// askEvery is how stale a process's knowledge of the latest publication may be.
const askEvery = time.Second

// Catalogue is safe for concurrent use.
type Catalogue struct {
	ledger *ledger.Ledger
	// set holds those of the settings. Its live policy is in force while it is pinned, or none is published.
	set    risk.Policies
	pinned bool

	compiled *otter.Cache[string, risk.Policy]
	latest   *otter.Cache[struct{}, ledger.Publication]
	listed   *otter.Cache[listedKey, risk.Policy]
	revision *otter.Cache[struct{}, ledger.ListRevision]
}

// New returns the catalogue of one process.
func New(book *ledger.Ledger, set risk.Policies, pinned bool) *Catalogue {
	return &Catalogue{
		ledger:   book,
		set:      set,
		pinned:   pinned,
		compiled: otter.Must(&otter.Options[string, risk.Policy]{MaximumSize: 16}),
		latest: otter.Must(
			&otter.Options[struct{}, ledger.Publication]{ExpiryCalculator: otter.ExpiryWriting[struct{}, ledger.Publication](askEvery)},
		),
		listed: otter.Must(&otter.Options[listedKey, risk.Policy]{MaximumSize: 16}),
		revision: otter.Must(&otter.Options[struct{}, ledger.ListRevision]{
			ExpiryCalculator: otter.ExpiryWriting[struct{}, ledger.ListRevision](askEvery),
		}),
	}
}

// Share stores the policies of the settings, for workers whose own settings may differ.
func (c *Catalogue) Share(ctx context.Context) error {
	err := c.ledger.Policies.Keep(ctx, c.set.Live.Version, c.set.Live)
	if shadow := c.set.Shadow; shadow != nil {
		err = errors.Join(err, c.ledger.Policies.Keep(ctx, shadow.Version, shadow))
	}
	return err
}

// Pinned reports whether a setting names the live policy.
func (c *Catalogue) Pinned() bool { return c.pinned }

// InForce gives the policies that a payment would begin under now.
func (c *Catalogue) InForce(ctx context.Context) (risk.Policies, error) {
	policies := c.set
	published, err := c.published(ctx)
	if err == nil && published.Number > 0 {
		policies.Live, err = c.version(ctx, published.Version)
	}
	return policies, err
}

// Latest is the live policy as it was written, or else in full, with the number of its publication or 0.
// It is read afresh, so that nobody begins a draft from one that another process has replaced.
func (c *Catalogue) Latest(ctx context.Context) (source string, number int, _ error) {
	c.latest.InvalidateAll()
	published, err := c.published(ctx)
	if err != nil || published.Number == 0 {
		return policy.Format(c.set.Live, policy.Name(c.set.Live), nil), 0, err
	}
	source, err = c.ledger.Policies.PublishedSource(ctx, published.Number)
	return source, published.Number, err
}

// published is the publication in force, or the zero value.
func (c *Catalogue) published(ctx context.Context) (ledger.Publication, error) {
	if c.pinned {
		return ledger.Publication{}, nil
	}
	return c.latest.Get(
		ctx,
		struct{}{},
		otter.LoaderFunc[struct{}, ledger.Publication](func(ctx context.Context, _ struct{}) (latest ledger.Publication, _ error) {
			found, err := c.ledger.Policies.Publications(ctx, 0, 1)
			if len(found) > 0 {
				latest = found[0]
			}
			return latest, err
		}),
	)
}

func (c *Catalogue) version(ctx context.Context, version string) (risk.Policy, error) {
	return c.compiled.Get(
		ctx,
		version,
		otter.LoaderFunc[string, risk.Policy](func(ctx context.Context, version string) (p risk.Policy, _ error) {
			if err := c.ledger.Policies.Read(ctx, version, &p); err != nil {
				return p, err
			}
			err := rules.CompileAll(&p)
			return p, err
		}),
	)
}

// Unabridged gives back the rules and lists that a workflow's input left out, with the changes that staff have made to the lists.
func (c *Catalogue) Unabridged(ctx context.Context, policies risk.Policies) (_ risk.Policies, err error) {
	if policies.Live.Abridged {
		policies.Live, err = c.listedVersion(ctx, policies.Live.Version)
	}
	if err == nil && policies.Shadow != nil && policies.Shadow.Abridged {
		shadow := *policies.Shadow
		policies.Shadow = &shadow
		shadow, err = c.listedVersion(ctx, shadow.Version)
	}
	return policies, err
}

// Publish puts a policy in force, in every process, with the text that it was parsed from.
func (c *Catalogue) Publish(ctx context.Context, p risk.Policy, source, note, actor string, basedOn *int) (ledger.Publication, error) {
	if c.pinned {
		return ledger.Publication{}, ErrPinned
	}
	if err := c.ledger.Policies.Keep(ctx, p.Version, p); err != nil {
		return ledger.Publication{}, err
	}
	defer c.latest.InvalidateAll()
	return c.ledger.Policies.Publish(ctx, ledger.Publication{Version: p.Version, Note: note, Actor: actor}, source, basedOn)
}
