package health

import (
	"errors"
	"fmt"
	"strings"

	"simshield/internal/ledger"
)

// StandIn is the service under which a Recorder counts stand-in answers. Its jobs are a processor, a space and a cause.
const StandIn = "stand_in"

// UnknownCard is the one cause of a stand-in answer that is no fault.
const UnknownCard = "unknown_card"

// StandIns counts the answers that one processor was given without a decision, for one cause.
type StandIns struct {
	Processor string `json:"processor"`
	Cause     string `json:"cause" enum:"unknown_card,unreadable,overload,late,fault"`
	Count     int    `json:"count" doc:"Since the ledger was made"`
}

func (h *Health) addStandIns(runs []ledger.FailureRun) {
	var faults []error
	for _, run := range runs {
		if run.Service != StandIn {
			continue
		}
		processor, cause, _ := strings.Cut(run.Job, " ")
		h.StandIns = append(h.StandIns, StandIns{Processor: processor, Cause: cause, Count: run.Failures})
		if cause != UnknownCard {
			faults = append(faults, fmt.Errorf("%s has had the stand-in answer (%s)", processor, cause))
		}
	}
	if len(faults) > 0 {
		h.add("processors", errors.Join(faults...), Degraded)
	}
}
