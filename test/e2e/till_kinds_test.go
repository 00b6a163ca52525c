package e2e

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
)

func (s site) everyKind(t *testing.T) {
	till := s.open(t, "/payment")
	for _, entry := range payment.Entries() {
		before := paymentAt(till)
		till.choose("#entry", string(entry))
		if entry == payment.Online {
			till.click("#authenticated")
		}
		till.click("#pay")
		till.until("document.querySelector('#case').href.split('/').pop() !== %q", before)
		p := s.Await(t, payment.ID(paymentAt(till)), payment.WaitingCustomer)
		assert.Equal(t, entry, p.Entry)
		if entry == payment.Recurring { // a shop's first charge counts as online, and has no 3-D Secure
			continue
		}
		assert.Equal(t, payment.Approve, p.Decision, entry)
		if !entry.Remote() {
			assert.Equal(t, payment.InTown, p.Place, entry)
		}
	}
}

func (s site) declineAskPayAgain(t *testing.T) {
	till := s.open(t, "/payment")
	till.choose("#scenario", "away")
	till.choose("#entry", "chip_pin")
	till.choose("#on-clarify", "decline")
	till.click("#pay")
	till.sees("#headline", "Denied")
	till.sees("#explanation", "The bot is asking")
	till.inspect("till-declined")
	till.click("#chat button[value=yes]")
	till.sees("#explanation", "Pay again")
	till.click("#again")
	till.sees("#headline", "Approved")
}

func (s site) recycledNumber(t *testing.T) {
	till := s.open(t, "/payment")
	till.choose("#scenario", "recycled")
	till.fill("#amount", "900")
	till.click("#pay")
	till.until("document.querySelector('#case').href")
	assert.Contains(t, factorNames(s.Await(t, payment.ID(paymentAt(till)), payment.WaitingCustomer)), "number_recycled")
}
