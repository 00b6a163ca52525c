package webhook

import (
	"net/http"
	"strconv"
	"time"
)

// throttled is the wait after a 429 that names none.
const throttled = 30 * time.Second

// Refusal is a receiver's answer that is not a 2xx.
type Refusal struct {
	Status int
	// Wait is how long the receiver wants to be left alone. It is 0 if it did not say.
	Wait time.Duration
}

func (r *Refusal) Error() string { return "the receiver answered " + strconv.Itoa(r.Status) }

// Final reports whether the receiver wants no further attempt.
func (r *Refusal) Final() bool { return r.Status == http.StatusGone }

func refusalOf(response *http.Response, now time.Time) *Refusal {
	r := &Refusal{Status: response.StatusCode}
	asked := response.Header.Get("Retry-After")
	if seconds, _ := strconv.ParseUint(asked, 10, 31); seconds > 0 { // too large a number reads as the largest
		r.Wait = time.Duration(seconds) * time.Second
	} else if at, err := http.ParseTime(asked); err == nil && at.After(now) {
		r.Wait = at.Sub(now)
	} else if r.Status == http.StatusTooManyRequests {
		r.Wait = throttled
	}
	return r
}
