package ledger

import (
	"context"
	"errors"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Effect is what storing something did.
type Effect string

// The effects.
const (
	Added     Effect = "added"
	Updated   Effect = "updated"
	Moved     Effect = "moved"
	Unchanged Effect = "unchanged"
)

// Terminal reads one of a merchant's terminals, or returns ErrNotFound.
func (l *Ledger) Terminal(ctx context.Context, merchant, id string) (payment.Terminal, error) {
	return terminal(ctx, l.db.Reader, merchant, id)
}

func terminal(ctx context.Context, q db.Querier, merchant, id string) (payment.Terminal, error) {
	return db.One(ctx, q, func(t *payment.Terminal) []any {
		return []any{&t.Merchant, &t.ID, &t.Place.Latitude, &t.Place.Longitude, &t.Country, &t.Name, &t.Category}
	}, `SELECT merchant, id, latitude, longitude, country, name, category FROM terminals WHERE merchant = $1 AND id = $2`, merchant, id)
}

// Entering says who enters terminals or cards, and how.
type Entering struct {
	Actor string
	// FromFile leaves the audit of each new entry to one entry for the file.
	FromFile bool
	// DryRun gives the effects, and writes nothing.
	DryRun bool
}

// enter runs work in a transaction, or for a dry run, on the readers.
func (l *Ledger) enter(ctx context.Context, how Entering, work func(db.Querier) error) error {
	if how.DryRun {
		return work(l.db.Reader)
	}
	return l.db.Transact(ctx, work)
}

// PutTerminals stores terminals, each in place of any with its merchant and id.
func (l *Ledger) PutTerminals(ctx context.Context, terminals []payment.Terminal, how Entering) ([]Effect, error) {
	effects := make([]Effect, len(terminals))
	return effects, l.enter(ctx, how, func(tx db.Querier) error {
		for i, t := range terminals {
			switch stored, err := terminal(ctx, tx, t.Merchant, t.ID); {
			case errors.Is(err, ErrNotFound):
				effects[i] = Added
			case err != nil:
				return err
			case stored == t:
				effects[i] = Unchanged
			default:
				effects[i] = Updated
			}
			if !how.DryRun && effects[i] != Unchanged {
				if err := l.putTerminal(ctx, tx, t, effects[i], how); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (l *Ledger) putTerminal(ctx context.Context, tx db.Querier, t payment.Terminal, effect Effect, how Entering) error {
	err := db.Exec(ctx, tx, `
		INSERT INTO terminals (merchant, id, latitude, longitude, country, name, category) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (merchant, id) DO UPDATE SET latitude = $3, longitude = $4, country = $5, name = $6, category = $7`,
		t.Merchant, t.ID, t.Place.Latitude, t.Place.Longitude, t.Country, t.Name, t.Category)
	if err != nil || (effect == Added && how.FromFile) {
		return err
	}
	return l.audit(ctx, tx, AuditEntry{Actor: how.Actor, Action: "terminal." + string(effect), Subject: t.Merchant + "/" + t.ID})
}
