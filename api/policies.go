package api

import (
	"cmp"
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
	YAML    request.Text `json:"yaml" doc:"The policy's file"`
	Note    string       `json:"note,omitempty" maxLength:"2000" doc:"Why; it is kept with the version"`
	BasedOn *int         `json:"basedOn,omitempty" minimum:"0" maximum:"1000000000" doc:"The publication that was edited, or 0"`
}

type checkedPolicy struct {
	Version  string          `json:"version"`
	Changes  []policy.Change `json:"changes" nullable:"false" doc:"How it differs from the live policy"`
	Rules    []risk.Rule     `json:"rules" nullable:"false"`
	Latest   int             `json:"latest" doc:"The number of the publication that it was compared with; 0 before the first"`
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
	_, latest, err := s.Policies.Latest(c)
	if err != nil {
		return checkedPolicy{}, err
	}
	policies, inForceErr := s.Policies.InForce(c)
	warnings, warningsErr := s.Policies.Warnings(c, parsed)
	return checkedPolicy{
		Version: parsed.Version, Changes: policy.Changes(policies.Live, parsed), Rules: append([]risk.Rule{}, parsed.Rules...),
		Warnings: warnings,
		Latest:   latest,
	}, errors.Join(inForceErr, warningsErr)
}

func (s *Server) publishPolicy(c request.Call, in publishRequest) (ledger.Publication, error) {
	parsed, err := parsePolicy(c, in.YAML)
	if err != nil {
		return ledger.Publication{}, err
	}
	published, err := s.Policies.Publish(c, parsed, string(in.YAML), in.Note, c.Caller.Name, in.BasedOn)
	if errors.Is(err, ledger.ErrConflict) {
		return published, s.overtaken(c)
	}
	if errors.Is(err, catalogue.ErrPinned) {
		err = request.Problemf(http.StatusConflict, "%v.", err)
	}
	return published, err
}

// overtaken names the publication that came first.
func (s *Server) overtaken(c request.Call) error {
	latest, err := s.Ledger.Policies.Publications(c, 0, 1)
	if err != nil || len(latest) == 0 {
		return cmp.Or(err, error(request.Problemf(http.StatusConflict, "Nothing has been published yet, so basedOn must be 0.")))
	}
	return request.Problemf(http.StatusConflict,
		"Not published: the latest publication is now number %d, by %s, and this draft began from another.",
		latest[0].Number, latest[0].Actor)
}

type editRuleRequest struct {
	YAML     request.Text `json:"yaml" doc:"The policy's file"`
	Replaces string       `json:"replaces,omitempty" doc:"The name of the rule to replace. Given alone, it removes that rule."`
	Name     string       `json:"name,omitempty"`
	When     string       `json:"when,omitempty" maxLength:"20000"`
	Then     risk.Effect  `json:"then,omitempty" enum:"approve,check,clarify,review,deny"`
	Shadow   bool         `json:"shadow,omitempty"`
}

func (s *Server) editRule(c request.Call, in editRuleRequest) (policySource, error) {
	var rule *risk.Rule
	if in.Name != "" || in.When != "" || in.Then != "" {
		rule = &risk.Rule{Name: in.Name, When: in.When, Then: in.Then, Shadow: in.Shadow}
	}
	source, err := policy.EditRule(string(in.YAML), in.Replaces, rule)
	if err != nil {
		return policySource{}, request.Invalid("yaml", fmt.Errorf("is not a valid policy:\n%w", err))
	}
	_, err = parsePolicy(c, request.Text(source))
	return policySource{YAML: source}, err
}

type policiesRequest struct {
	Before int `json:"before,omitempty" minimum:"1" maximum:"1000000000" doc:"Lists the publications before this number"`
}

type policyList struct {
	Live         string                      `json:"live" doc:"The version in force"`
	Pinned       bool                        `json:"pinned" doc:"SIMSHIELD_POLICY is set"`
	Publications []ledger.Publication        `json:"publications" nullable:"false" doc:"The latest 200, newest first"`
	Rules        map[string]ledger.RuleCount `json:"rules" doc:"The matches of the last 120 days, by the rule's name"`
}

func (s *Server) listPolicies(c request.Call, in policiesRequest) (policyList, error) {
	policies, inForceErr := s.Policies.InForce(c)
	published, publishedErr := s.Ledger.Policies.Publications(c, in.Before, 200)
	counts, countsErr := s.Policies.RuleCounts(c, policies.Live)
	return policyList{
			Live:         policies.Live.Version,
			Pinned:       s.Policies.Pinned(),
			Publications: append([]ledger.Publication{}, published...),
			Rules:        counts,
		},
		errors.Join(
			inForceErr, publishedErr, countsErr,
		)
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
