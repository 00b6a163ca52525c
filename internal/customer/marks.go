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
)

// Mark is one thing that stands against a number now, as staff are shown it.
type Mark struct {
	// ID changes with the mark, so that clearing one never clears a newer one unseen.
	ID    string         `json:"id"`
	Kind  MarkKind       `json:"kind" enum:"block,sim_swap,device_swap,card_move,number_recycled,phone_lost,card_lost,card_stopped,fraud_report"`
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
	payment.SIMSwap: "The SIM changed", payment.DeviceSwap: "The handset changed", payment.CardMove: "A card was moved here from another number",
}

// Marks lists what stands against the number under a policy's windows, oldest first.
func (r *Record) Marks(scope payment.Scope, now time.Time) (marks []Mark) {
	add := func(m Mark, undo func()) {
		sum := sha256.Sum256(fmt.Append(nil, m.Since.UnixNano(), m.Until.UnixMilli(), m.Sale, m.Merchant, m.Card))
		m.ID, m.clear = fmt.Sprintf("%s_%x", m.Kind, sum[:6]), undo
		marks = append(marks, m)
	}
	if r.Blocked(now) {
		add(Mark{Kind: BlockMark, Why: "Blocked by " + r.Block.By, Since: r.Block.At, Until: r.Block.Until}, func() { r.Block = nil })
	}
	if !r.RecycledAt.IsZero() {
		add(Mark{Kind: RecycledMark, Why: "The operator says that the number has passed to a new subscriber", Since: r.RecycledAt},
			func() { r.RecycledAt, r.OwnedSince = time.Time{}, now })
	}
	if !r.PhoneLostAt.IsZero() {
		add(Mark{Kind: PhoneLostMark, Why: "The customer reported the phone lost or stolen", Since: r.PhoneLostAt}, func() { r.PhoneLostAt = time.Time{} })
	}
	for card, since := range r.StoppedCards {
		add(Mark{Kind: StopMark, Why: "The customer stopped a card as lost or stolen", Since: since, Card: card}, func() { r.resumeCard(card) })
	}
	cleared, _ := r.clearedAt(payment.Purchase{}, scope, now)
	for kind, known := range r.Swaps {
		if change := uncleared(known, cleared[kind], scope.SwapWindow, now); change.Suspect {
			last := later(known.ChangedAt, known.UndatedAt)
			add(Mark{Kind: MarkKind(kind), Why: r.explainSwap(kind, change), Since: last, Until: last.Add(scope.SwapWindow)},
				func() { r.Clearances = append(r.Clearances, Clearance{Kind: kind, At: now, Swap: clearing(known)}) })
		}
	}
	for _, report := range r.Reports {
		if isStop := report.Sale == "" && r.Stopped(report.Card); !isStop && now.Sub(report.At) <= scope.FraudWindow {
			add(report.mark(scope.FraudWindow), func() { r.dropReport(report) })
		}
	}
	slices.SortFunc(marks, func(a, b Mark) int { return cmp.Or(a.Since.Compare(b.Since), cmp.Compare(a.ID, b.ID)) })
	return marks
}

func (r *Record) explainSwap(kind payment.Check, change Change) string {
	why := swapWords[kind]
	if change.At.IsZero() {
		why += ", on a date that the operator did not give"
	}
	var merchants []string
	for _, c := range r.Clearances {
		if c.Kind == kind && !c.Swap.Through.Before(later(r.Swaps[kind].ChangedAt, r.Swaps[kind].UndatedAt)) {
			merchants = append(merchants, c.Merchant)
		}
	}
	if slices.Sort(merchants); len(merchants) > 0 {
		why += ". A review has cleared it only at " + strings.Join(slices.Compact(merchants), ", ")
		if kind == payment.CardMove {
			why += ", for the card that it saw"
		}
	}
	return why
}

func (p Report) mark(window time.Duration) Mark {
	m := Mark{Kind: FraudMark, Why: "A sale was labelled fraud", Since: p.At, Until: p.At.Add(window), Sale: p.Sale, Merchant: p.Merchant}
	switch {
	case p.Sale == "":
		m.Kind, m.Why = CardLostMark, "The customer reported a card lost or stolen"
	case p.Merchant == "":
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
