package ledger

import (
	"context"
	"errors"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Terminals holds where tills stand.
type Terminals struct{ *store }

// Effect is what storing something did.
type Effect string

// The effects.
const (
	Added     Effect = "added"
	Updated   Effect = "updated"
	Moved     Effect = "moved"
	Unchanged Effect = "unchanged"
)

// Get reads one of a merchant's terminals, or returns ErrNotFound.
func (s Terminals) Get(ctx context.Context, merchant, id string) (payment.Terminal, error) {
	return terminal(ctx, s.db.Reader, merchant, id)
}

func terminal(ctx context.Context, q db.Querier, merchant, id string) (payment.Terminal, error) {
	return db.One(ctx, q, func(t *payment.Terminal) []any {
		return []any{&t.Caller, &t.ID, &t.Place.Latitude, &t.Place.Longitude, &t.Country, &t.Name, &t.Category}
	}, `SELECT merchant, id, latitude, longitude, country, name, category FROM terminals WHERE merchant = $1 AND id = $2`, merchant, id)
}

// PutOptions says who enters terminals or cards, and how.
type PutOptions struct {
	Actor string
	// FromFile leaves the audit of each new entry to one entry for the file.
	FromFile bool
	// DryRun gives the effects, and writes nothing.
	DryRun bool
}

// enter runs work in a transaction, or for a dry run, on the readers.
func (s *store) enter(ctx context.Context, how PutOptions, work func(db.Querier) error) error {
	if how.DryRun {
		return work(s.db.Reader)
	}
	return s.db.Transact(ctx, work)
}

// Put stores terminals, each in place of any with its merchant and id.
func (s Terminals) Put(ctx context.Context, terminals []payment.Terminal, how PutOptions) ([]Effect, error) {
	effects := make([]Effect, len(terminals))
	return effects, s.enter(ctx, how, func(tx db.Querier) error {
		for i, t := range terminals {
			switch stored, err := terminal(ctx, tx, t.Caller, t.ID); {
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
				if err := s.putTerminal(ctx, tx, t, effects[i], how); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (s *store) putTerminal(ctx context.Context, tx db.Querier, t payment.Terminal, effect Effect, how PutOptions) error {
	err := db.Exec(ctx, tx, `
		INSERT INTO terminals (merchant, id, latitude, longitude, country, name, category) VALUES ($1, $2, $3, $4, $5, $6, $7)
		ON CONFLICT (merchant, id) DO UPDATE SET latitude = $3, longitude = $4, country = $5, name = $6, category = $7`,
		t.Caller, t.ID, t.Place.Latitude, t.Place.Longitude, t.Country, t.Name, t.Category)
	if err != nil || (effect == Added && how.FromFile) {
		return err
	}
	return s.audit(ctx, tx, AuditEntry{Actor: how.Actor, Action: "terminal." + string(effect), Subject: t.Caller + "/" + t.ID})
}
