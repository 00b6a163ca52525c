package ledger

import (
	"context"
	"errors"
	"reflect"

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

// Get reads one of a shop's terminals, or returns ErrNotFound.
func (s Terminals) Get(ctx context.Context, shop payment.Shop, id string) (payment.Terminal, error) {
	row, err := terminal(ctx, s.db.Reader, shop, id)
	return row.Terminal, err
}

type terminalRow struct {
	payment.Terminal
	sources payment.Sources
}

func (r *terminalRow) fields() []any {
	return []any{
		&r.Caller, &r.ShopID, &r.ID, &r.Place.Latitude, &r.Place.Longitude, &r.Town.City, &r.Town.Region, &r.Town.PostalCode,
		&r.Country, &r.Name, &r.Category, db.JSON(&r.sources),
	}
}

const terminalColumns = `merchant, shop_id, id, latitude, longitude, city, region, postal_code, country, name, category, sources`

func terminal(ctx context.Context, q db.Querier, shop payment.Shop, id string) (terminalRow, error) {
	return db.One(ctx, q, (*terminalRow).fields,
		`SELECT `+terminalColumns+` FROM terminals WHERE merchant = $1 AND shop_id = $2 AND id = $3`, shop.Caller, shop.ShopID, id)
}

// Stored is what became of a card or a terminal that was entered.
type Stored struct {
	Effect Effect
	// Overruled names the fields in which a file was not obeyed, as the API has set them since the file first said so.
	Overruled []string
}

// PutOptions says who enters terminals or cards, and how.
type PutOptions struct {
	Actor string
	// FromFile keeps what an entry leaves empty, and audits the new entries together.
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

// change is a statement about the fields of one card or terminal.
func (s *store) change(subject string, given payment.Fields, fromFile bool) payment.Change {
	hash := func(value string) string { return s.Hash("field", subject+"\n"+value)[:16] }
	return payment.Change{Given: given, FromFile: fromFile, Hash: hash}
}

// Put stores terminals. One from the API replaces the stored one whole. One from a file changes only the fields that it gives.
func (s Terminals) Put(ctx context.Context, terminals []payment.Terminal, how PutOptions) ([]Stored, error) {
	results := make([]Stored, len(terminals))
	return results, s.enter(ctx, how, func(tx db.Querier) (err error) {
		for i, t := range terminals {
			results[i], err = s.putTerminal(ctx, tx, t, how)
			if err != nil {
				return err
			}
		}
		return nil
	})
}

func (s *store) putTerminal(ctx context.Context, tx db.Querier, given payment.Terminal, how PutOptions) (Stored, error) {
	old, err := terminal(ctx, tx, given.Shop(), given.ID)
	isNew := errors.Is(err, ErrNotFound)
	if err != nil && !isNew {
		return Stored{}, err
	}
	old.Caller, old.ShopID, old.ID = given.Caller, given.ShopID, given.ID
	subject := given.Shop().Name() + "/" + given.ID
	fields, sources, overruled := old.sources.Apply(old.Fields(), s.change(subject, given.Fields(), how.FromFile))
	t, result := old.With(fields, given), Stored{Effect: Updated, Overruled: overruled}
	switch {
	case isNew:
		result.Effect = Added
	case t == old.Terminal:
		result.Effect = Unchanged
	}
	if how.DryRun || result.Effect == Unchanged && reflect.DeepEqual(sources, old.sources) {
		return result, nil
	}
	err = db.Exec(ctx, tx, `
		INSERT INTO terminals (`+terminalColumns+`) VALUES `+db.Places(1, 12)+`
		ON CONFLICT (merchant, shop_id, id) DO UPDATE SET latitude = $4, longitude = $5, city = $6, region = $7, postal_code = $8,
			country = $9, name = $10, category = $11, sources = $12`,
		t.Caller, t.ShopID, t.ID, t.Place.Latitude, t.Place.Longitude, t.Town.City, t.Town.Region, t.Town.PostalCode,
		t.Country, t.Name, t.Category, db.JSON(sources))
	if err != nil || result.Effect == Unchanged || isNew && how.FromFile {
		return result, err
	}
	return result, s.audit(ctx, tx, AuditEntry{Actor: how.Actor, Action: "terminal." + string(result.Effect), Subject: subject})
}
