package assistant

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
)

func TestACustomerWhoAnsweredIsNotToldThatTheyDidNot(t *testing.T) {
	var p payment.Payment
	p.Told = &payment.Outcome{Decision: payment.Deny, By: payment.ByAsking}
	p.Outcome = &payment.Outcome{Decision: payment.Deny, By: payment.ByTimeout}
	assert.Equal(t, NoAnswerYet, ForPayment(p, OutcomeOf(p)))
	p.ReviewSince = time.Now()
	assert.Equal(t, Declined, ForPayment(p, OutcomeOf(p)))
}
