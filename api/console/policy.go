package console

import (
	"encoding/json"
	"errors"
	"net/http"
	"strconv"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
	"simshield/internal/risk/rules"
)

// Policy is the live policy, to edit, try and publish, and how its rules have done.
type Policy struct {
	Live         risk.Policy
	Source       string
	Pinned       bool
	Counts       map[string]ledger.RuleCount
	Publications []ledger.Publication
	// BasedOn is the number of the publication that Source is. Older is the one that the next page comes before, or 0.
	BasedOn, Older int
	// Names is what a rule can read.
	Names []string
	// Warnings are about the live policy.
	Warnings []string
}

func (Policy) template() string { return "policy" }

const publicationsLength = 30

func (s *Console) policyPage(c request.Call) (Page, error) {
	before, _ := strconv.ParseUint(c.Gin.Query("before"), 10, 30) // anything else gives the first page
	source, number, sourceErr := s.Policies.Latest(c)
	policies, inForceErr := s.Policies.InForce(c)
	counts, countsErr := s.Policies.RuleCounts(c, policies.Live)
	published, publishedErr := s.Ledger.Policies.Publications(c, int(before), publicationsLength)
	warnings, warningsErr := s.Policies.Warnings(c, policies.Live)
	page := Policy{
		Live: policies.Live, Source: source, BasedOn: number, Pinned: s.Policies.Pinned(), Counts: counts, Publications: published,
		Names: rules.Names(), Warnings: warnings,
	}
	if n := len(published); n > 0 && published[n-1].Number > 1 {
		page.Older = published[n-1].Number
	}
	return page, errors.Join(inForceErr, sourceErr, countsErr, publishedErr, warningsErr)
}

// backtestProgress is one line of a backtest's answer. The last has Report or Error.
type backtestProgress struct {
	Done   int    `json:"done"`
	Total  int    `json:"total"`
	Report string `json:"report,omitempty"`
	Error  string `json:"error,omitempty"`
}

// streamBacktest takes a policy's file, and answers with lines of JSON as it goes. It ends when the page is closed.
func (s *Console) streamBacktest(c *gin.Context) {
	request.Prolong(c, request.LongTimeout)
	call, cancel := request.NewCall(c).Within(request.LongTimeout)
	defer cancel()
	source, err := request.ReadFile(c)
	if err != nil {
		s.Fail(c, err)
		return
	}
	candidate, err := policy.ParseInTurn(call, source)
	if err != nil {
		s.Fail(c, request.Problemf(http.StatusBadRequest, "%v", err))
		return
	}
	c.Header("Content-Type", "application/x-ndjson")
	c.Header("X-Accel-Buffering", "no")
	var progress backtestProgress
	sendProgress := func() {
		_ = json.NewEncoder(c.Writer).Encode(progress) // if the page has gone, the context ends the run
		c.Writer.Flush()
	}
	progress.Report, err = s.backtest(call, candidate, &progress, sendProgress)
	if err != nil {
		progress.Error = s.Explain(c, err).Detail
	}
	sendProgress()
}

func (s *Console) backtest(c request.Call, candidate risk.Policy, progress *backtestProgress, sendProgress func()) (_ string, err error) {
	candidate, err = s.Policies.WithLists(c, candidate)
	if err != nil {
		return "", err
	}
	var from time.Time
	if days, err := strconv.Atoi(c.Gin.Query("days")); err == nil {
		from = c.Arrived.AddDate(0, 0, -days)
	}
	progress.Total, err = s.Ledger.Payments.HistoryLength(c, from, c.Arrived)
	if err != nil {
		return "", err
	}
	report, err := backtest.Run(candidate, func(yield func(payment.Payment, error) bool) {
		for p, err := range s.Ledger.Payments.History(c, from, c.Arrived) {
			if progress.Done%500 == 0 {
				sendProgress()
			}
			progress.Done++
			if !yield(p, err) {
				return
			}
		}
	}, backtest.Labels{})
	report.Price(s.Config.Operator.Prices)
	return report.String(), err
}
