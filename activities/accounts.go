package activities

import (
	"context"

	"simshield/internal/payment"
	"simshield/internal/risk"
)

// RecordAccountCheck writes an account check's signals and, once the number's
// is in, the result that they make. A swap that the ledger remembers counts
// even when the operator's check is down.
func (a *Activities) RecordAccountCheck(ctx context.Context, check payment.AccountCheck) (payment.AccountCheck, error) {
	swaps, err := a.Ledger.Swaps(ctx, check.Customer)
	if err != nil {
		return check, err
	}
	// A remembered swap with no date may be older than this check's window, so it yields to a fresh no.
	known, since := swaps[payment.SIMSwap], check.CreatedAt.Add(-check.Window)
	if known.ChangedAt.After(since) || (check.Swap.Result == "" && known.Since(since)) {
		check.Swap.Result, check.Swap.Unknown = payment.Yes, ""
	}
	if check.Number.Check != "" {
		check.Result = risk.AssessAccount(check.Number.Result, check.Swap.Result)
	}
	check, err = a.Ledger.RecordAccountCheck(ctx, check)
	return check, final(err)
}
