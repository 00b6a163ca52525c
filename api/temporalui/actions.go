package temporalui

import (
	"encoding/json"
	"fmt"
	"net/http"
	"regexp"
	"strings"

	"simshield/api/request"
	"simshield/workflows"
)

// action is what a request to the UI's server would do.
type action struct {
	needs request.Role
	// name and subject are for the audit trail. A read has neither.
	name, subject string
	reviews       bool
}

var onRun = regexp.MustCompile(`^/api/v1/namespaces/[^/]+/workflows/([^/]+)/(\w+)(?:/([^/]+))?$`)

// classify takes whatever it does not know for an admin's write.
func classify(method, path string) action {
	if method == http.MethodGet || method == http.MethodHead {
		return action{needs: request.Staff}
	}
	printable := func(text string) string { return strings.Trim(fmt.Sprintf("%.200q", text), `"`) }
	match := onRun.FindStringSubmatch(path)
	if match == nil || method != http.MethodPost {
		return action{needs: request.Admins, name: strings.ToLower(method), subject: printable(path)}
	}
	act := action{needs: request.Admins, name: match[2], subject: printable(match[1])}
	switch {
	case act.name == "query": // it is posted, but changes nothing
		return action{needs: request.Staff}
	case act.name == "signal" && match[3] == workflows.ReviewMessage:
		act.needs, act.reviews = request.Reviewers, true
	case act.name == "cancel" && strings.HasPrefix(match[1], "pay_"):
		act.needs = request.Reviewers
	}
	return act
}

// signReview puts the sender's name in a review signal, in place of whichever was typed.
func signReview(body []byte, name string) ([]byte, error) {
	var signal struct {
		WorkflowExecution json.RawMessage `json:"workflowExecution,omitempty"`
		Input             json.RawMessage `json:"input"`
	}
	// The UI sends a payload in base64, and the API behind it also takes a list of plain values.
	var (
		encoded struct{ Payloads []struct{ Data []byte } }
		plain   []json.RawMessage
		typed   struct {
			Approved *bool  `json:"approved"`
			Reviewer string `json:"reviewer"`
			Note     string `json:"note,omitempty"`
		}
	)
	if json.Unmarshal(body, &signal) == nil && json.Unmarshal(signal.Input, &plain) != nil && json.Unmarshal(signal.Input, &encoded) == nil &&
		len(encoded.Payloads) > 0 {
		plain = []json.RawMessage{encoded.Payloads[0].Data}
	}
	if len(plain) == 0 || json.Unmarshal(plain[0], &typed) != nil || typed.Approved == nil {
		return nil, request.Problemf(http.StatusBadRequest, `A review must hold approved, as true or false: {"approved": true, "note": "why"}.`)
	}
	typed.Reviewer = name
	review, err := json.Marshal(typed)
	if err != nil {
		return nil, err
	}
	signal.Input, err = json.Marshal(map[string]any{"payloads": []any{
		map[string]any{"metadata": map[string][]byte{"encoding": []byte("json/plain")}, "data": review},
	}})
	if err != nil {
		return nil, err
	}
	return json.Marshal(signal)
}
