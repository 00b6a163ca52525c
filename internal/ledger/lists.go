package ledger

import (
	"context"
	"slices"
	"strings"
	"time"

	"simshield/internal/ledger/db"
)

// Lists holds the changes that staff have made to a policy's lists without a publication.
type Lists struct{ *store }

// ListEntry is one such change. Removed hides an entry that the policy's file holds.
type ListEntry struct {
	List, Entry string
	Removed     bool
	ExpiresAt   time.Time
	Actor       string
	ChangedAt   time.Time
}

// ListChange is one request to change a list.
type ListChange struct {
	List        string
	Add, Remove []string
	// Filed is the list as the policy's file has it, sorted.
	Filed         []string
	ExpiresAt     time.Time
	Actor, Reason string
}

// Change makes all of a change or none of it, and audits it.
func (s Lists) Change(ctx context.Context, c ListChange) error {
	var (
		rows    [][]any
		dropped []string
	)
	for _, entry := range c.Add {
		rows = append(rows, []any{c.List, entry, false, db.Millis(c.ExpiresAt), c.Actor, db.Millis(s.now())})
	}
	for _, entry := range c.Remove {
		if _, filed := slices.BinarySearch(c.Filed, entry); filed {
			rows = append(rows, []any{c.List, entry, true, 0, c.Actor, db.Millis(s.now())})
		} else {
			dropped = append(dropped, entry)
		}
	}
	return s.db.Transact(ctx, func(tx db.Querier) error {
		// This comes first, so that two changes take turns.
		err := db.Exec(ctx, tx, `INSERT INTO stamps (name, value) VALUES ('lists', $1)
			ON CONFLICT (name) DO UPDATE SET value = excluded.value`,
			NewID("rev"))
		if err != nil {
			return err
		}
		for some := range slices.Chunk(rows, rowsPerStatement) {
			err := db.Insert(ctx, tx, `list_entries (list, entry, removed, expires_at, actor, changed_at)`, some, `
				ON CONFLICT (list, entry) DO UPDATE SET removed = excluded.removed, expires_at = excluded.expires_at,
					actor = excluded.actor, changed_at = excluded.changed_at`)
			if err != nil {
				return err
			}
		}
		for _, entry := range dropped {
			if err := db.Exec(ctx, tx, `DELETE FROM list_entries WHERE list = $1 AND entry = $2`, c.List, entry); err != nil {
				return err
			}
		}
		return s.audit(ctx, tx, AuditEntry{Actor: c.Actor, Action: "list.changed", Subject: c.List, Detail: c.describe()})
	})
}

func (c ListChange) describe() string {
	text := c.Reason
	if len(c.Add) > 0 {
		text += "\nAdded: " + strings.Join(c.Add, ", ")
	}
	if len(c.Add) > 0 && !c.ExpiresAt.IsZero() {
		text += "\nUntil: " + c.ExpiresAt.Format(time.RFC3339)
	}
	if len(c.Remove) > 0 {
		text += "\nRemoved: " + strings.Join(c.Remove, ", ")
	}
	return strings.TrimSpace(text)
}

// Entries lists the changes that stand now, the latest first.
func (s Lists) Entries(ctx context.Context) ([]ListEntry, error) {
	return db.All(ctx, s.db.Reader, func(e *ListEntry) []any {
		return []any{&e.List, &e.Entry, &e.Removed, db.Time(&e.ExpiresAt), &e.Actor, db.Time(&e.ChangedAt)}
	}, `SELECT list, entry, removed, expires_at, actor, changed_at FROM list_entries
		WHERE expires_at = 0 OR expires_at > $1 ORDER BY changed_at DESC, entry`, db.Millis(s.now()))
}

// ListRevision differs whenever Entries would: after a change, and after an entry has expired.
type ListRevision struct {
	change     string
	nextExpiry int64
}

// Revision is the zero value while no list has ever been changed.
func (s Lists) Revision(ctx context.Context) (ListRevision, error) {
	return db.One(ctx, s.db.Reader, func(r *ListRevision) []any { return []any{&r.change, &r.nextExpiry} }, `
		SELECT COALESCE((SELECT value FROM stamps WHERE name = 'lists'), ''),
			COALESCE((SELECT MIN(expires_at) FROM list_entries WHERE expires_at > 0 AND expires_at > $1), 0)`, db.Millis(s.now()))
}
