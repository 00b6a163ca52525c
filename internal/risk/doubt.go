package risk

import (
	"time"

	"simshield/internal/payment"
)

// InDoubtNow says whether a scored payment's phone is in doubt, given what the
// ledger remembers now: a swap or a block may have come since the score.
func InDoubtNow(scored payment.Payment, memory payment.Memory, now time.Time) bool {
	if scored.Assessment.InDoubt || memory.Blocked {
		return true
	}
	for check, known := range memory.Swaps {
		cleared := memory.Clearances[check]
		newDate := known.ChangedAt.After(scored.Evidence.Memory.Swaps[check].ChangedAt) && !known.ChangedAt.Before(cleared.DatedBefore) &&
			scored.Evidence.At.Sub(known.ChangedAt) <= scored.Evidence.Scope.SwapWindow
		newUndated := known.UndatedAt.After(scored.Evidence.At) && !now.Before(cleared.UndatedUntil)
		if newDate || newUndated {
			return true
		}
	}
	return false
}
