package ledger

import (
	"context"
	"errors"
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
	_, err := db.One(ctx, s.db.Reader, func(*struct{}) []any { return []any{db.JSON(into)} }, `SELECT policy FROM policies WHERE version = $1`, version)
	return err
}

// Publish puts a policy that has been kept in force, with the text that it was written as.
func (s Policies) Publish(ctx context.Context, p Publication, source string) (Publication, error) {
	p.At = s.Now()
	err := s.db.Transact(ctx, func(tx db.Querier) (err error) {
		if p.Number, err = db.One(ctx, tx, db.Column[int], `
			INSERT INTO publications (number, version, source, note, actor, published_at)
			VALUES ((SELECT COALESCE(MAX(number), 0) + 1 FROM publications), $1, $2, $3, $4, $5) RETURNING number`,
			p.Version, source, p.Note, p.Actor, db.Millis(p.At)); err != nil {
			return err
		}
		return s.audit(ctx, tx, AuditEntry{Actor: p.Actor, Action: "policy.published", Subject: p.Version})
	})
	return p, err
}

// Publications lists the latest, newest first.
func (s Policies) Publications(ctx context.Context, limit int) ([]Publication, error) {
	return db.All(ctx, s.db.Reader, (*Publication).fields, `SELECT number, version, note, actor, published_at FROM publications ORDER BY number DESC LIMIT $1`, limit)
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

// RuleCounts adds up the matches that are kept, by the rule's name.
func (s Policies) RuleCounts(ctx context.Context) (map[string]RuleCount, error) {
	type row struct {
		name string
		RuleCount
	}
	rows, err := db.All(ctx, s.db.Reader, func(r *row) []any { return []any{&r.name, &r.Matched, &r.Fraud, &r.Good, &r.Failed} }, `
		SELECT rule, COUNT(*) FILTER (WHERE NOT failed), COUNT(*) FILTER (WHERE NOT failed AND fraud),
			COUNT(*) FILTER (WHERE NOT failed AND NOT fraud AND label_source <> ''), COUNT(*) FILTER (WHERE failed)
		FROM rule_matches JOIN payments ON payments.id = payment_id GROUP BY rule`)
	counts := map[string]RuleCount{}
	for _, r := range rows {
		counts[r.name] = r.RuleCount
	}
	return counts, err
}
