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
	record, err := a.Ledger.Customers.Record(ctx, check.Customer)
	if err != nil {
		return check, err
	}
	check.Swap = record.SIMChanged(check.Swap, check.CreatedAt.Add(-check.Window))
	check, err = a.Ledger.AccountChecks.Record(ctx, risk.AssessAccount(check))
	return check, permanentIfGone(err)
}
