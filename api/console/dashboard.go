package console

import (
	"errors"
	"time"

	"simshield/api/health"
	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// Dashboard is the figures of one period.
type Dashboard struct {
	ledger.Totals
	Period Period
	// Figures are for the days that the form names, whatever the Period.
	Figures      ledger.Figures
	FiguresError string
	// APIs is drawn from the period's latest Sample payments.
	APIs    []health.APIHealth
	Sample  int
	Targets map[payment.Check]time.Duration
	Usage   []ledger.Usage
	Prices  payment.Prices

	Reach []ledger.Reach
	Texts ledger.TextUsage
}

// Tables groups the figures.
func (d Dashboard) Tables() []FigureTable { return figureTables(d.Figures) }

func (Dashboard) template() string { return "dashboard" }

// Period is a span of time up to now, cut into steps.
type Period struct {
	Name, Title, StepName string
	Step                  time.Duration
	Steps                 int
}

var periods = []Period{
	{"hour", "Last hour", "2 minutes", 2 * time.Minute, 30},
	{"day", "24 hours", "hour", time.Hour, 24},
	{"week", "7 days", "6 hours", 6 * time.Hour, 28},
	{"month", "30 days", "day", 24 * time.Hour, 30},
}

// PeriodNamed returns the period of a name, or else the last day.
func PeriodNamed(name string) Period {
	for _, p := range periods {
		if p.Name == name {
			return p
		}
	}
	return PeriodNamed("day")
}

// Start is when the period begins, if its last step is the one under way.
func (p Period) Start(now time.Time) time.Time {
	return now.UTC().Truncate(p.Step).Add(-time.Duration(p.Steps-1) * p.Step)
}

// Periods lists the periods to choose from.
func (Dashboard) Periods() []Period { return periods }

// Sum adds up the period's steps.
func (d Dashboard) Sum() (sum Column) {
	for _, s := range d.Steps {
		sum.Approve += s.Approve
		sum.Clarify += s.Clarify
		sum.Deny += s.Deny
		sum.Shadowed += s.Shadowed
	}
	return sum
}

// Column is one step of the chart of decisions.
type Column struct {
	ledger.Step
	Bars []Bar
}

// Total counts the step's payments.
func (c Column) Total() int { return c.Approve + c.Clarify + c.Deny }

// Bar is one decision's part of a column. Top and Height are percentages of the chart's height.
type Bar struct {
	Decision    payment.Decision
	Top, Height float64
}

// Peak is the count that the top of the chart stands for.
func (d Dashboard) Peak() int {
	peak := 1
	for _, s := range d.Steps {
		peak = max(peak, Column{Step: s}.Total())
	}
	return peak
}

// Columns stacks each step's decisions, with approvals at the bottom.
func (d Dashboard) Columns() []Column {
	columns, scale := make([]Column, len(d.Steps)), 100/float64(d.Peak())
	for i, s := range d.Steps {
		column, top := Column{Step: s}, 100.0
		stack := func(decision payment.Decision, count int) {
			height := float64(count) * scale
			top -= height
			column.Bars = append(column.Bars, Bar{Decision: decision, Top: top, Height: height})
		}
		stack(payment.Approve, s.Approve)
		stack(payment.Clarify, s.Clarify)
		stack(payment.Deny, s.Deny)
		columns[i] = column
	}
	return columns
}

// dashboardSample is how many payments the operator's figures are drawn from.
// Those are in each payment's evidence, which is too much to read for a whole period.
const dashboardSample = 500

func (s *Console) dashboardPage(c request.Call) (Page, error) {
	period := PeriodNamed(c.Gin.Query("period"))
	from := period.Start(c.Arrived)
	totals, totalsErr := s.Ledger.Stats.Totals(c, from, period.Step, period.Steps)
	recent, recentErr := s.Ledger.Stats.RecentEvidence(c, from, dashboardSample)

	usage, usageErr := s.Ledger.Stats.Usage(c, from)
	reach, reachErr := s.Ledger.Stats.Reach(c, from)
	texts, textsErr := s.Ledger.Stats.Texts(c, from, time.Now(), s.Config.Operator.Prices)
	figures, figuresErr := s.figures(c)
	var refusal string
	if _, refused := errors.AsType[*request.Problem](figuresErr); refused {
		figures, refusal, figuresErr = ledger.Figures{From: c.Gin.Query("from"), To: c.Gin.Query("to")}, s.refuseDays(c, figuresErr), nil
	}
	return Dashboard{
		Figures: figures, FiguresError: refusal,
		Reach: reach, Texts: texts, Targets: s.Config.Operator.LatencyTargets,
		Period: period, Totals: totals, APIs: health.OfAPIs(recent), Sample: len(recent), Usage: usage, Prices: s.Config.Operator.Prices,
	}, errors.Join(totalsErr, recentErr, usageErr, reachErr, textsErr, figuresErr)
}
