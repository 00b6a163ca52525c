package api

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/risk"
	"simshield/internal/risk/catalogue"
	"simshield/internal/risk/policy"
)

type checkPolicyRequest struct {
	YAML request.Text `json:"yaml" doc:"The policy's file"`
}

type publishRequest struct {
	YAML request.Text `json:"yaml" doc:"The policy's file"`
	Note string       `json:"note,omitempty" maxLength:"2000" doc:"Why; it is kept with the version"`
}

type checkedPolicy struct {
	Version  string          `json:"version"`
	Changes  []policy.Change `json:"changes" nullable:"false" doc:"How it differs from the live policy"`
	Warnings []string        `json:"warnings" nullable:"false" doc:"What is valid, but may not be what was meant"`
}

func parsePolicy(c request.Call, source request.Text) (risk.Policy, error) {
	parsed, err := policy.ParseInTurn(c, []byte(source))
	if err != nil && c.Err() == nil {
		err = request.Invalid("yaml", fmt.Errorf("is not a valid policy:\n%w", err))
	}
	return parsed, err
}

func (s *Server) checkPolicy(c request.Call, in checkPolicyRequest) (checkedPolicy, error) {
	parsed, err := parsePolicy(c, in.YAML)
	if err != nil {
		return checkedPolicy{}, err
	}
	policies, inForceErr := s.Policies.InForce(c)
	warnings, warningsErr := s.Policies.Warnings(c, parsed)
	return checkedPolicy{Version: parsed.Version, Changes: policy.Changes(policies.Live, parsed), Warnings: warnings},
		errors.Join(inForceErr, warningsErr)
}

func (s *Server) publishPolicy(c request.Call, in publishRequest) (ledger.Publication, error) {
	parsed, err := parsePolicy(c, in.YAML)
	if err != nil {
		return ledger.Publication{}, err
	}
	published, err := s.Policies.Publish(c, parsed, string(in.YAML), in.Note, c.Caller.Name)
	if errors.Is(err, catalogue.ErrPinned) {
		err = request.Problemf(http.StatusConflict, "%v.", err)
	}
	return published, err
}

type policyList struct {
	Live         string                      `json:"live" doc:"The version in force"`
	Pinned       bool                        `json:"pinned" doc:"SIMSHIELD_POLICY is set"`
	Publications []ledger.Publication        `json:"publications" nullable:"false" doc:"The latest 200, newest first"`
	Rules        map[string]ledger.RuleCount `json:"rules" doc:"The matches of the last 120 days, by the rule's name"`
}

func (s *Server) listPolicies(c request.Call, _ request.None) (policyList, error) {
	policies, inForceErr := s.Policies.InForce(c)
	published, publishedErr := s.Ledger.Policies.Publications(c, 200)
	counts, countsErr := s.Ledger.Policies.RuleCounts(c)
	return policyList{Live: policies.Live.Version, Pinned: s.Policies.Pinned(), Publications: append([]ledger.Publication{}, published...), Rules: counts},
		errors.Join(inForceErr, publishedErr, countsErr)
}

type policySource struct {
	YAML string `json:"yaml"`
}

func (s *Server) getPolicy(c request.Call, _ request.None) (policySource, error) {
	if c.ID() == "0" { // what was in force before the first publication
		return policySource{YAML: policy.DefaultFile}, nil
	}
	number, _ := strconv.Atoi(c.ID()) // no publication has the number 0
	source, err := s.Ledger.Policies.PublishedSource(c, number)
	return policySource{YAML: source}, err
}
