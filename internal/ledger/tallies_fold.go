package ledger

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
	"simshield/internal/places"
)

// foldEvery is how many changes a process writes before it adds them up. It bounds what a shop's counts have to read.
const foldEvery = 64

// folder adds changes up in the background, one run at a time.
type folder struct {
	written atomic.Int64
	running sync.Mutex
}

func (s *store) noteTallies(ctx context.Context, tx db.Querier, changes []tallyChange) error {
	rows := make([][]any, len(changes))
	for i, c := range changes {
		rows[i] = []any{NewID("tly"), c.shop, db.Millis(c.at), c.Sales, c.Declines, c.Frauds, c.Cards, db.JSON(c.detail)}
	}
	s.folder.written.Add(int64(len(rows)))
	return db.Insert(ctx, tx, `tally_changes (id, shop, at, sales, declines, frauds, cards, detail)`, rows, "")
}

// foldIfDue keeps the adding up off a payment's path.
func (s *store) foldIfDue(ctx context.Context) {
	if s.folder.written.Load() < foldEvery || !s.folder.running.TryLock() {
		return
	}
	s.folder.written.Store(0)
	go func() {
		defer s.folder.running.Unlock()
		ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 5*time.Second)
		defer cancel()
		_ = s.fold(ctx) // the changes stay and still count, and housekeeping reports a fault that lasts
	}()
}

// fold moves the changes into the tallies.
func (s *store) fold(ctx context.Context) error {
	for {
		var changes []tallyChange
		err := s.db.Transact(ctx, func(tx db.Querier) (err error) {
			changes, err = db.All(ctx, tx, func(c *tallyChange) []any {
				return []any{&c.shop, db.Time(&c.at), &c.Sales, &c.Declines, &c.Frauds, &c.Cards, db.JSON(&c.detail)}
			}, `DELETE FROM tally_changes WHERE id IN (SELECT id FROM tally_changes ORDER BY id LIMIT $1`+s.db.ForUpdate()+`)
				RETURNING shop, at, sales, declines, frauds, cards, detail`, batch)
			if err != nil {
				return err
			}
			return addTallies(ctx, tx, changes, s.now())
		})
		if err != nil || len(changes) < batch {
			return err
		}
	}
}

// sums adds up rows that have the same key.
type sums map[string]*sumRow

type sumRow struct {
	key    []any
	values []int64
}

func (s sums) add(key []any, values ...int64) {
	name := fmt.Sprintf("%#v", key)
	if s[name] == nil {
		s[name] = &sumRow{key: key, values: make([]int64, len(values))}
	}
	for i, value := range values {
		s[name].values[i] += value
	}
}

// write goes in the order of the keys, so that two processes cannot each wait for the other.
func (s sums) write(ctx context.Context, tx db.Querier, target, onConflict string) error {
	for names := range slices.Chunk(slices.Sorted(maps.Keys(s)), rowsPerStatement) {
		rows := make([][]any, len(names))
		for i, name := range names {
			rows[i] = s[name].key
			for _, value := range s[name].values {
				rows[i] = append(rows[i], value)
			}
		}
		if err := db.Insert(ctx, tx, target, rows, onConflict); err != nil {
			return err
		}
	}
	return nil
}

// rowsPerStatement keeps statements short: SQLite's driver binds in quadratic time.
const rowsPerStatement = 25

func addTallies(ctx context.Context, tx db.Querier, changes []tallyChange, now time.Time) error {
	shops, slots, days, decisions := sums{}, sums{}, sums{}, sums{}
	for _, c := range changes {
		d := c.detail
		if c.Sales > 0 {
			shops.add([]any{c.shop, d.ShopName, places.Key(d.ShopName) + " " + places.Key(c.shop)})
		}
		for _, w := range shopWindows {
			if c.ShopVolume != (payment.ShopVolume{}) && !c.at.Before(w.start(now)) {
				slots.add([]any{c.shop, w.step.Milliseconds(), db.Millis(c.at.Truncate(w.step))},
					int64(c.Sales), int64(c.Declines), int64(c.Frauds), int64(c.Cards))
			}
		}
		for measure, n := range d.Measures {
			days.add([]any{db.Millis(d.Arrived.Truncate(oneDay)), d.Kind, d.Country, d.Amount.Currency, measure},
				int64(n), int64(n)*d.Amount.Minor)
		}
		d.Was.count(decisions, -1, d.Arrived, now)
		d.Is.count(decisions, 1, d.Arrived, now)
	}
	if err := shops.write(ctx, tx, `shops (shop, name, search_text)`, `ON CONFLICT DO NOTHING`); err != nil {
		return err
	}
	err := slots.write(ctx, tx, `shop_tallies AS t (shop, step, slot, sales, declines, frauds, cards)`, `
		ON CONFLICT (shop, step, slot) DO UPDATE SET sales = t.sales + excluded.sales, declines = t.declines + excluded.declines,
			frauds = t.frauds + excluded.frauds, cards = t.cards + excluded.cards`)
	if err != nil {
		return err
	}
	const key = "step, slot, merchant, initial_decision, shadow_decision, decision, resolved_by, calls"
	err = decisions.write(ctx, tx, `decision_tallies AS t (`+key+`, sales)`,
		`ON CONFLICT (`+key+`) DO UPDATE SET sales = t.sales + excluded.sales`)
	if err != nil {
		return err
	}
	return days.write(ctx, tx, `day_tallies AS t (day, kind, country, currency, measure, count, amount)`, `
		ON CONFLICT (day, kind, country, currency, measure)
		DO UPDATE SET count = t.count + excluded.count, amount = t.amount + excluded.amount`)
}

// tidyDesk adds up what is left over, and drops the counts, claims and list entries that have ended.
func (s *store) tidyDesk(ctx context.Context) error {
	now := s.now()
	err := s.fold(ctx)
	for table, windows := range map[string][]window{"shop_tallies": shopWindows, "decision_tallies": decisionWindows} {
		for _, w := range windows {
			ended := `DELETE FROM ` + table + ` WHERE step = $1 AND slot < $2`
			err = errors.Join(err, db.Exec(ctx, s.db.Writer, ended, w.step.Milliseconds(), db.Millis(w.start(now))))
		}
	}
	return errors.Join(err,
		db.Exec(ctx, s.db.Writer, `DELETE FROM claims WHERE taken_at < $1`, db.Millis(now.Add(-claimLifetime))),
		db.Exec(ctx, s.db.Writer, `DELETE FROM list_entries WHERE expires_at > 0 AND expires_at < $1`, db.Millis(now)))
}
