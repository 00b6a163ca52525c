package api

import (
	"errors"

	"simshield/internal/web"
)

// dashboardSample is how many payments the operator's figures are drawn from.
// Those are in each payment's evidence, which is too much to read for a whole period.
const dashboardSample = 500

func (s *Server) dashboardPage(c call) (web.Page, error) {
	period := web.PeriodNamed(c.gin.Query("period"))
	from := period.Start(c.arrived)
	totals, totalsErr := s.Ledger.Totals(c, from, period.Step, period.Steps)
	recent, recentErr := s.Ledger.RecentEvidence(c, from, dashboardSample)

	page := web.Dashboard{Period: period, Totals: totals, Sample: len(recent)}
	for _, api := range healthOfAPIs(recent) {
		page.APIs = append(page.APIs, web.APIFigures{
			Provider: api.Provider, Check: api.API, Up: api.Up,
			Calls: api.Calls, Errors: api.Failures, MedianMillis: api.LatencyMs, P95Millis: api.LatencyP95Ms,
		})
	}
	return page, errors.Join(totalsErr, recentErr)
}
