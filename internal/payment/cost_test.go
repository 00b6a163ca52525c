package payment_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
)

func TestACallIsBilledOnceAndOnlyIfItWasMade(t *testing.T) {
	made := payment.Trace{Provider: "nokia", Attempts: 1}
	shared, cached := made, made
	shared.Shared, cached.Cached = true, true
	assert.Equal(t, 1, payment.Answer{Trace: made}.Calls())
	assert.Equal(t, 1, payment.Answer{Unknown: payment.Timeout, Trace: made}.Calls())
	assert.Zero(t, payment.Answer{Trace: shared}.Calls(), "the sale that made the call pays for it")
	assert.Zero(t, payment.Answer{Trace: cached}.Calls())
	assert.Zero(t, payment.Answer{Unknown: payment.Unsupported, Trace: made}.Calls())
}
