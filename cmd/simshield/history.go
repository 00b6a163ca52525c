package main

import (
	"context"
	"iter"
	"time"

	"github.com/spf13/cobra"

	"simshield/internal/files/scalar"
	"simshield/internal/payment"
	"simshield/internal/risk/backtest"
)

// history yields the payments from a time until now, with a progress bar if a person is watching.
func (p *program) history(ctx context.Context, doing string, from time.Time) iter.Seq2[payment.Payment, error] {
	until := time.Now()
	payments := p.ledger.Payments.History(ctx, from, until)
	total, err := p.ledger.Payments.HistoryLength(ctx, from, until)
	if err != nil || total == 0 {
		return payments // a ledger that cannot count will fail to read, and say why
	}
	return func(yield func(payment.Payment, error) bool) {
		bar := newProgressBar(doing, int64(total))
		defer func() { _ = bar.Finish() }()
		payments(func(p payment.Payment, err error) bool {
			_ = bar.Add(1)
			return yield(p, err)
		})
	}
}

// pastFlags choose which payments are read, and which of them count as good.
type pastFlags struct{ since, goodAfter ago }

func (f *pastFlags) register(cmd *cobra.Command) {
	cmd.Flags().Var(&f.since, "since", "read only this far back, such as 90d")
	cmd.Flags().Var(&f.goodAfter, "good-after", "count an approved sale with no label as good once it is this old, such as 120d")
}

func (f *pastFlags) labels() backtest.Labels { return backtest.Labels{GoodBefore: f.goodAfter.Time} }

// ago is a flag that names a moment by its age. Unset, it is the zero time.
type ago struct{ time.Time }

func (a *ago) Set(text string) error {
	age, err := scalar.Duration(text)
	a.Time = time.Now().Add(-age)
	return err
}

func (*ago) String() string { return "" }
func (*ago) Type() string   { return "age" }
