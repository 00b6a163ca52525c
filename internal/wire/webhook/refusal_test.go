package webhook

import (
	"math"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

func TestARefusalSaysHowLongToWait(t *testing.T) {
	now := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	for _, tc := range []struct {
		status int
		header string
		want   time.Duration
	}{
		{429, "60", time.Minute},
		{503, "Sun, 01 Mar 2026 12:05:00 GMT", 5 * time.Minute},
		{503, "Sun, 01 Mar 2026 11:00:00 GMT", 0},
		{503, "99999999999999999999999", math.MaxInt32 * time.Second},
		{500, "", 0},
		{500, "-5", 0},
		{429, "", throttled},
		{429, "soon", throttled},
	} {
		response := &http.Response{StatusCode: tc.status, Header: http.Header{"Retry-After": {tc.header}}}
		assert.Equal(t, tc.want, refusalOf(response, now).Wait, tc)
	}
}
