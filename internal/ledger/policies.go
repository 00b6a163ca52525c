package ledger

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Policies holds every version of the policy, and which is in force.
type Policies struct{ *store }

// Publication is one time that a policy was put in force.
type Publication struct {
	Number  int       `json:"number" doc:"Counts from 1"`
	Version string    `json:"version"`
	Note    string    `json:"note"`
	Actor   string    `json:"actor"`
	At      time.Time `json:"at"`
}

func (p *Publication) fields() []any {
	return []any{&p.Number, &p.Version, &p.Note, &p.Actor, db.Time(&p.At)}
}

// Keep stores a policy under its version, once. A version is never removed.
func (s Policies) Keep(ctx context.Context, version string, policy any) error {
	return db.Exec(ctx, s.db.Writer, `INSERT INTO policies (version, policy) VALUES ($1, $2) ON CONFLICT DO NOTHING`, version, db.JSON(policy))
}

// Read reads what KeepPolicy stored.
func (s Policies) Read(ctx context.Context, version string, into any) error {
	_, err := db.One(ctx, s.db.Reader, func(*struct{}) []any { return []any{db.JSON(into)} },
		`SELECT policy FROM policies WHERE version = $1`, version)
	return err
}

// Publish puts a policy that has been kept in force, with the text that it was written as.
// It is ErrConflict if basedOn is given, and is not the number of the latest publication.
func (s Policies) Publish(ctx context.Context, p Publication, source string, basedOn *int) (Publication, error) {
	p.At = s.Now()
	err := s.db.Transact(ctx, func(tx db.Querier) error {
		latest, err := db.One(ctx, tx, db.Column[int], `SELECT COALESCE(MAX(number), 0) FROM publications`)
		if err != nil || (basedOn != nil && *basedOn != latest) {
			return cmp.Or(err, ErrConflict)
		}
		p.Number = latest + 1
		first, err := db.Changed(ctx, tx, `
			INSERT INTO publications (number, version, source, note, actor, published_at) VALUES ($1, $2, $3, $4, $5, $6)
			ON CONFLICT DO NOTHING`,
			p.Number, p.Version, source, p.Note, p.Actor, db.Millis(p.At))
		if err != nil || !first {
			return cmp.Or(err, ErrConflict)
		}
		return s.audit(ctx, tx, AuditEntry{Actor: p.Actor, Action: "policy.published", Subject: p.Version, Detail: p.Note})
	})
	return p, err
}

// Publications lists those before a number, newest first. Zero stands for the latest.
func (s Policies) Publications(ctx context.Context, before, limit int) ([]Publication, error) {
	return db.All(ctx, s.db.Reader, (*Publication).fields,
		`SELECT number, version, note, actor, published_at FROM publications WHERE number < $1 ORDER BY number DESC LIMIT $2`,
		cmp.Or(before, math.MaxInt32), limit)
}

// PublishedSource is the text of one publication.
func (s Policies) PublishedSource(ctx context.Context, number int) (string, error) {
	return db.One(ctx, s.db.Reader, db.Column[string], `SELECT source FROM publications WHERE number = $1`, number)
}

// RuleMatchesKept allows for chargebacks, which come up to four months after a sale.
const RuleMatchesKept = 120 * 24 * time.Hour

func countRules(ctx context.Context, tx db.Querier, p payment.Payment) (err error) {
	for matches := range slices.Chunk(p.Assessment.Rules, 25) {
		rows := make([][]any, len(matches))
		for i, match := range matches {
			rows[i] = []any{db.Millis(p.Purchase.ArrivedAt), p.Purchase.ID, match.Name, match.Error != ""}
		}
		err = errors.Join(err, db.Insert(ctx, tx, `rule_matches (arrived_at, payment_id, rule, failed)`, rows, ""))
	}
	return err
}

// RuleCount says how often a rule matched, and how those payments were labelled.
type RuleCount struct {
	Matched int `json:"matched"`
	Fraud   int `json:"fraud"`
	Good    int `json:"good"`
	Failed  int `json:"failed" doc:"The payments on which it could not be run"`
}

// RuleCounts adds up the matches that are kept, by the policy's version and then by the rule's name.
func (s Policies) RuleCounts(ctx context.Context) (map[string]map[string]RuleCount, error) {
	type row struct {
		version, name string
		RuleCount
	}
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any {
		return []any{&r.version, &r.name, &r.Matched, &r.Fraud, &r.Good, &r.Failed}
	}, `
		SELECT `+s.jsonText("assessment", "policyVersion")+`, rule,
			COUNT(*) FILTER (WHERE NOT failed), COUNT(*) FILTER (WHERE NOT failed AND fraud),
			COUNT(*) FILTER (WHERE NOT failed AND NOT fraud AND label_source <> ''), COUNT(*) FILTER (WHERE failed)
		FROM rule_matches JOIN payments ON payments.id = payment_id GROUP BY 1, 2`)
	counts := map[string]map[string]RuleCount{}
	for _, r := range rows {
		if counts[r.version] == nil {
			counts[r.version] = map[string]RuleCount{}
		}
		counts[r.version][r.name] = r.RuleCount
	}
	return counts, err
}
