package dispatch

import (
	"context"

	"simshield/activities"
	"simshield/workflows"
)

// EnrolByContact starts the checks on a chat that shared its own contact, once for each update.
func (d *Dispatcher) EnrolByContact(ctx context.Context, update string, applicant activities.Applicant) error {
	return d.start(ctx, d.once("enrol_"+update, "A customer shared their own contact"), workflows.EnrolByContact, applicant)
}
