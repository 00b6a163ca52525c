package request

import (
	"strconv"
	"time"

	"simshield/internal/files/scalar"
)

// MaxWait is the longest that an answer is held.
const MaxWait = time.Minute

// Wait is the query of a route that can hold its answer.
type Wait struct {
	Wait string `json:"wait,omitempty" example:"30s" doc:"How long to hold the answer for a change; a minute at most"`
}

// Duration reads a bare number as seconds, and cuts a long wait short.
func (in Wait) Duration() (time.Duration, error) {
	if in.Wait == "" {
		return 0, nil
	}
	if _, err := strconv.ParseFloat(in.Wait, 64); err == nil {
		in.Wait += "s"
	}
	wait, err := scalar.Duration(in.Wait)
	return min(wait, MaxWait), Invalid("wait", err)
}
