package customer

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"simshield/internal/payment"
)

// MarkKind says what stands against a number. A swap's kind is the name of its check.
type MarkKind string

// The kinds of mark, beside the swaps.
const (
	BlockMark     MarkKind = "block"
	RecycledMark  MarkKind = "number_recycled"
	PhoneLostMark MarkKind = "phone_lost"
	CardLostMark  MarkKind = "card_lost"
	StopMark      MarkKind = "card_stopped"
	FraudMark     MarkKind = "fraud_report"
	MismatchMark  MarkKind = "identity_mismatch"
)

// Mark is one thing that stands against a number or one of its cards now, as staff are shown it.
type Mark struct {
	// ID changes with the mark, so that clearing one never clears a newer one unseen.
	ID    string         `json:"id"`
	Kind  MarkKind       `json:"kind" enum:"block,sim_swap,device_swap,card_move,number_recycled,phone_lost,card_lost,card_stopped,fraud_report,identity_mismatch"`
	Why   string         `json:"why"`
	Since time.Time      `json:"since"`
	Until time.Time      `json:"until,omitzero" doc:"Absent when it stands until it is cleared"`
	Sale  payment.ID     `json:"paymentId,omitempty"`
	Card  payment.CardID `json:"cardId,omitempty"`
	// Merchant is the only one at which it counts.
	Merchant string `json:"merchant,omitempty" doc:"Absent when it counts at every merchant"`

	clear func()
}

var swapWords = map[payment.Check]string{
	payment.SIMSwap:    "The SIM changed",
	payment.DeviceSwap: "The handset changed",
	payment.CardMove:   "A card was moved here from another number",
}

// Marks lists what stands against the number and its cards under a policy's windows, oldest first.
func (r *Record) Marks(scope payment.Scope, now time.Time) []Mark {
	marks := r.numberMarks(scope, now)
	for id, card := range r.AllCards() {
		for _, mark := range r.cardMarks(id, card, scope, now) {
			mark.Card = id
			marks = append(marks, mark)
		}
	}
	for i, m := range marks {
		sum := sha256.Sum256(fmt.Append(nil, m.Since.UnixNano(), m.Until.UnixMilli(), m.Sale, m.Merchant, m.Card))
		marks[i].ID = fmt.Sprintf("%s_%x", m.Kind, sum[:6])
	}
	slices.SortFunc(marks, func(a, b Mark) int { return cmp.Or(a.Since.Compare(b.Since), cmp.Compare(a.ID, b.ID)) })
	return marks
}

func (r *Record) numberMarks(scope payment.Scope, now time.Time) (marks []Mark) {
	if r.Blocked(now) {
		marks = append(marks, Mark{
			Kind: BlockMark, Why: "Blocked by " + r.Block.By, Since: r.Block.At, Until: r.Block.Until, clear: func() { r.Block = nil },
		})
	}
	if !r.PhoneLostAt.IsZero() {
		marks = append(marks, Mark{
			Kind: PhoneLostMark, Why: "The customer reported the phone lost or stolen", Since: r.PhoneLostAt,
			clear: func() { r.PhoneLostAt = time.Time{} },
		})
	}
	if now.Sub(r.CardsLostAt) <= scope.FraudWindow {
		mark := Report{At: r.CardsLostAt}.mark(scope.FraudWindow)
		mark.clear = func() { r.CardsLostAt = time.Time{} }
		marks = append(marks, mark)
	}
	for kind, known := range r.Swaps {
		marks = append(marks, r.swapMark(kind, known, "", scope, now)...)
	}
	return marks
}

func (r *Record) cardMarks(id payment.CardID, card *Card, scope payment.Scope, now time.Time) (marks []Mark) {
	if card.stopped() {
		why := "The customer stopped a card as lost or stolen"
		if card.StoppedBy != payment.CustomerActor {
			why = "A card was stopped by " + card.StoppedBy
		}
		marks = append(
			marks,
			Mark{Kind: StopMark, Why: why, Since: card.StoppedAt, clear: func() { card.StoppedAt, card.StoppedBy = time.Time{}, "" }},
		)
	}
	if block := card.Block; block.inForce(now) {
		marks = append(marks, Mark{
			Kind: BlockMark, Why: "A card came from a number that was blocked by " + block.By, Since: block.At, Until: block.Until,
			clear: func() { card.Block = nil },
		})
	}
	for _, report := range card.Reports {
		if now.Sub(report.At) <= scope.FraudWindow {
			mark := report.mark(scope.FraudWindow)
			mark.clear = func() { card.dropReport(report) }
			marks = append(marks, mark)
		}
	}
	if card.Removed {
		return marks
	}
	if r.recycled(card) {
		marks = append(marks, Mark{
			Kind: RecycledMark, Why: "The operator says that the number has passed to a new subscriber", Since: r.RecycledAt,
			clear: func() { card.TiedAt = now },
		})
	}
	marks = append(marks, r.mismatchMark(card, scope, now)...)
	return append(marks, r.swapMark(payment.CardMove, payment.Swap{ChangedAt: card.MovedAt}, id, scope, now)...)
}

// mismatchMark gives no mark, or one. Clearing it accepts that the number is in another name.
func (r *Record) mismatchMark(card *Card, scope payment.Scope, now time.Time) []Mark {
	found := card.Mismatch
	if found == nil || now.Sub(found.At) > scope.SwapWindow {
		return nil
	}
	_, vouched := r.clearedAt(payment.Purchase{Caller: found.Caller}, scope, now)
	if slices.Contains(vouched, found.Name) {
		return nil
	}
	return []Mark{
		{
			Kind:  MismatchMark,
			Why:   "The subscriber's identity differs from the cardholder's",
			Since: found.At,
			Until: found.At.Add(scope.SwapWindow),
			clear: func() {
				r.Clearances = append(r.Clearances, Clearance{Kind: payment.KYCMatch, At: now, Mismatch: found.Name})
			},
		},
	}
}

// swapMark gives no mark, or one. The card is that of a move.
func (r *Record) swapMark(kind payment.Check, known payment.Swap, card payment.CardID, scope payment.Scope, now time.Time) []Mark {
	cleared, _ := r.clearedAt(payment.Purchase{Card: card}, scope, now)
	change := uncleared(known, cleared[kind], scope.SwapWindow, now)
	if !change.Suspect {
		return nil
	}
	last, why := later(known.ChangedAt, known.UndatedAt), swapWords[kind]
	if change.At.IsZero() {
		why += ", on a date that the operator did not give"
	}
	var shops []string
	for _, c := range r.Clearances {
		if c.Kind == kind && c.Card == card && !c.Swap.Through.Before(last) {
			shops = append(shops, c.Name())
		}
	}
	if len(shops) > 0 {
		slices.Sort(shops)
		why += ". A review has cleared it only at " + strings.Join(slices.Compact(shops), ", ")
	}
	return []Mark{{
		Kind: MarkKind(kind), Why: why, Since: last, Until: last.Add(scope.SwapWindow),
		clear: func() {
			r.Clearances = append(r.Clearances, Clearance{Kind: kind, At: now, Card: card, Swap: clearing(known)})
		},
	}}
}

func (p Report) mark(window time.Duration) Mark {
	m := Mark{Kind: FraudMark, Why: "A sale was labelled fraud", Since: p.At, Until: p.At.Add(window), Sale: p.Sale, Merchant: p.Caller}
	switch {
	case p.Sale == "":
		m.Kind, m.Why = CardLostMark, "The customer reported a card lost or stolen"
	case p.Caller == "":
		m.Why = "The customer said that a sale was not theirs"
	}
	return m
}

// Clear ends one mark, at every merchant. It reports false if no such mark stands now.
func (r *Record) Clear(id string, scope payment.Scope, now time.Time) (Mark, bool) {
	for _, mark := range r.Marks(scope, now) {
		if mark.ID == id {
			mark.clear()
			return mark, true
		}
	}
	return Mark{}, false
}
