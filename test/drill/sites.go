package drill

import (
	"fmt"
	"time"
)

// longestPause is how long after a promotion a sale that needs a call may go unanswered.
const longestPause = 30 * time.Second

// changedVerdict holds what a processor was told against the ledger.
func changedVerdict(s Sale) string {
	p, decided := s.final()
	for i, v := range s.Verdicts {
		switch {
		case v.StandIn != "" && (i > 0 || s.Retries > 0): // it answered a resend, and the first request's decision may stand
		case v.StandIn != "" && v.Killable:
		case !decided:
			return fmt.Sprintf("the processor was told %s, and the ledger has no decision", v.Decision)
		case v.Decision != p.Decision:
			return fmt.Sprintf("the processor was told %s, and the ledger has %s", v.Decision, outcome(p))
		}
	}
	return ""
}

// Pause is the time from the promotion to the first answer to a new sale that needed a call. It reports false if none came.
func Pause(o Observation) (pause time.Duration, resumed bool) {
	for _, s := range o.Sales {
		for _, a := range s.Answers {
			took := a.Received.Sub(o.Promoted)
			if a.CreatedAt.After(o.Promoted) && len(a.APITimings) > 0 && (!resumed || took < pause) {
				pause, resumed = took, true
			}
		}
	}
	return pause, resumed
}

func checkResumption(o Observation) []Violation {
	pause, resumed := Pause(o)
	switch {
	case o.Promoted.IsZero():
		return nil
	case !resumed:
		return []Violation{{Resumes, "the second site", "it never answered a sale that needed a call"}}
	case pause > longestPause:
		return []Violation{{Resumes, "the second site", "it took " + pause.String()}}
	default:
		return nil
	}
}
