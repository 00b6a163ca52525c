package health

import (
	"errors"
	"fmt"
	"slices"

	"simshield/internal/ledger"
)

// The services whose health is drawn from the failures that Recorders keep.
const (
	Telegram = "telegram"
	App      = "app"
	SMS      = "sms"
	Model    = "model"
)

// addServices reports the services that are known here, and any other that keeps failing.
func (h *Health) addServices(known []string, runs []ledger.FailureRun) {
	for _, service := range []string{Telegram, App, SMS, Model} {
		var failures []error
		for _, s := range runs {
			if s.Service == service && s.Failures >= failuresToDown {
				failures = append(failures, fmt.Errorf("failed to %s %d times in a row: %s", s.Job, s.Failures, s.Reason))
			}
		}
		if len(failures) > 0 || slices.Contains(known, service) {
			h.add(service, errors.Join(failures...), Degraded)
		}
	}
}
