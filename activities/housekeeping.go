package activities

import (
	"context"
	"time"

	"go.temporal.io/sdk/activity"
)

// TidyInput says what is past the retention period. With no cutoff, nothing is.
type TidyInput struct {
	Cutoff time.Time `json:"cutoff,omitzero"`
}

// TidyLedger drops what has outlived its use, and applies the retention period.
func (a *Activities) TidyLedger(ctx context.Context, in TidyInput) (err error) {
	if err := a.Ledger.Tidy(ctx); err != nil {
		return err
	}
	for more := !in.Cutoff.IsZero(); more && err == nil; activity.RecordHeartbeat(ctx) {
		more, err = a.Ledger.Forget(ctx, in.Cutoff)
	}
	return err
}
