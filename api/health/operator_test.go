package health_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/api/health"
	"simshield/internal/payment"
)

func TestOnlyARunOfRejectionsAcrossManyNumbersTakesAnAPIDown(t *testing.T) {
	// Each letter is a number that was rejected, newest first, and a dot is an answer.
	for calls, up := range map[string]bool{"abcde": false, "aabbccdde.": false, "abcd": true, "aaaaaaaa": true, "ab.cdefg": true} {
		for _, reason := range []payment.Reason{payment.Rejected, payment.NoCoverage, payment.Unsupported} {
			var recent []payment.Evidence
			for _, number := range calls {
				answer := payment.Answer{Check: payment.SIMSwap, Result: payment.No, Trace: payment.Trace{Provider: "camara"}}
				if number != '.' {
					answer.Result, answer.Unknown, answer.Trace.Rejected = "", reason, string(number)
				}
				recent = append(recent, payment.Evidence{Answers: []payment.Answer{answer}})
			}
			apis := health.OfAPIs(recent)
			require.Len(t, apis, 1)
			assert.Equal(t, up, apis[0].Up, "%s, %s", calls, reason)
		}
	}
}
