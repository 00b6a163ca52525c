package ledger

import (
	"context"
	"errors"
	"fmt"
	"math"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// Dossier is all that is held about a customer, opened.
type Dossier struct {
	Profile
	Transcripts   map[payment.ID][]Line
	Appeals       []payment.Appeal
	Alerts        []AlertCase
	Watches       []payment.Watch
	AccountChecks []payment.AccountCheck
	// ChatID and ChatLanguage are empty when no chat is linked.
	ChatID, ChatLanguage string
	RefusesTexts         bool
}

// OpenDossier gathers a customer's dossier, and writes to the audit trail who asked and why.
func (s Customers) OpenDossier(ctx context.Context, holder Customer, actor, reason string) (Dossier, error) {
	if err := s.ledger.Audit.Add(ctx, holder.auditEntry(actor, "customer.exported", reason)); err != nil {
		return Dossier{}, err
	}
	const all = math.MaxInt32
	d, id := Dossier{Profile: Profile{Customer: holder}, Transcripts: map[payment.ID][]Line{}}, holder.ID
	var (
		errs [9]error
		chat payment.Sealed
	)
	d.Record, errs[0] = s.Record(ctx, id)
	d.Cards, errs[1] = s.ledger.Cards.List(ctx, holder)
	d.Payments, errs[2] = s.ledger.Payments.List(ctx, Filter{Customer: id}, all)
	d.Trail, errs[3] = s.auditLines(ctx, `WHERE customer_id IN `+everySpelling+` ORDER BY at DESC`, id)
	d.Alerts, errs[4] = s.ledger.Alerts.List(ctx, AlertFilter{Customer: id}, all)
	d.Watches, errs[5] = s.ledger.Watches.List(ctx, id)
	d.AccountChecks, errs[6] = db.All(ctx, s.db.Reader, func(c *payment.AccountCheck) []any { return []any{db.JSON(c)} },
		`SELECT document FROM account_checks WHERE customer_id = $1 ORDER BY created_at DESC`, id)
	_, errs[7] = db.All(ctx, s.db.Reader, func(*struct{}) []any { return []any{&chat, &d.ChatLanguage} },
		`SELECT sealed_chat, COALESCE(NULLIF(chosen_language, ''), language) FROM links WHERE customer_id = $1`, id)
	d.RefusesTexts, errs[8] = db.One(ctx, s.db.Reader, db.Column[bool],
		`SELECT EXISTS (SELECT 1 FROM text_opt_outs WHERE customer_id = $1)`, id)
	if err := errors.Join(errs[:]...); err != nil {
		return Dossier{}, fmt.Errorf("gather what is held about a customer: %w", err)
	}
	d.ChatID = holder.Open(chat)
	for _, p := range d.Payments {
		lines, err := s.ledger.Questions.Transcript(ctx, holder, p.Purchase.ID)
		if err != nil {
			return Dossier{}, fmt.Errorf("read a transcript: %w", err)
		}
		d.Transcripts[p.Purchase.ID] = lines
		switch appeal, err := s.ledger.Appeals.Get(ctx, string(p.Purchase.ID)); {
		case err == nil:
			d.Appeals = append(d.Appeals, appeal)
		case !errors.Is(err, ErrNotFound):
			return Dossier{}, fmt.Errorf("read an appeal: %w", err)
		}
	}
	return d, nil
}
