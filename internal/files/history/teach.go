package history

import (
	"context"
	"fmt"
	"slices"
	"time"

	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Taught says what an import did.
type Taught struct {
	Cards, Sales int
	// UnknownCards are not registered, so their sales teach nothing.
	UnknownCards int
}

// cardsPerBatch keeps each transaction short, so that payments do not wait long behind one.
const cardsPerBatch = 50

// Teach gives each registered card the habits that its sales with one caller show.
// It confirms nothing and makes no payment, and doing it again changes nothing. The history must be read ByCard.
func (h *History) Teach(
	ctx context.Context, book *ledger.Ledger, caller string, how ledger.PutOptions, progress func(int),
) (t Taught, _ error) {
	now := book.Now()
	var batch [][]uint32
	flush := func() error {
		lessons := make([]ledger.Lesson, len(batch))
		for i, sales := range batch {
			lessons[i] = ledger.Lesson{
				Token: payment.CardToken(h.Card(int(sales[0]))),
				Teach: func(card *customer.Card) { h.teach(card, sales, caller, now) },
			}
		}
		unknown, err := book.Cards.Teach(ctx, lessons, how)
		for i, sales := range batch {
			progress(len(sales))
			if err == nil && !slices.Contains(unknown, lessons[i].Token) {
				t.Cards, t.Sales = t.Cards+1, t.Sales+len(sales)
			}
		}
		t.UnknownCards, batch = t.UnknownCards+len(unknown), nil
		return err
	}
	for sales := range h.Customers() {
		batch = append(batch, sales)
		if len(batch) < cardsPerBatch {
			continue
		}
		if err := flush(); err != nil {
			return t, err
		}
	}
	if err := flush(); err != nil || how.DryRun {
		return t, err
	}
	return t, book.Audit.Add(ctx, ledger.AuditEntry{Actor: how.Actor, Action: "history.imported", Subject: fmt.Sprintf("%d cards", t.Cards)})
}

func (h *History) teach(card *customer.Card, sales []uint32, caller string, now time.Time) {
	for _, n := range sales {
		purchase := h.Purchase(int(n), caller)
		switch {
		case purchase.ArrivedAt.After(now): // it cannot have happened
		case h.Sales[n].Fraud:
			card.UnlearnHabit(purchase.Shop(), purchase.ArrivedAt)
		default:
			card.LearnHabit(purchase, false, payment.Scope{})
		}
	}
}
