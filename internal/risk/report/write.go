package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"math"
	"strconv"
	"strings"
	"text/tabwriter"

	"simshield/internal/payment"
)

// line is one measure, for each column.
type line struct {
	Title string
	Cells []cell
	// Charted lines are drawn as bars on the page.
	Charted bool
}

type cell struct {
	Policy, Text string
	// Bar is its length, as a percentage of the line's longest.
	Bar      float64
	Negative bool
}

func (r Report) lines() []line {
	share := func(n, of int64) float64 { return float64(n) / float64(max(of, 1)) }
	percent := func(x float64) string { return fmt.Sprintf("%.2f%%", 100*x) }
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', 0, 64) }
	decimal := func(x float64) string { return strconv.FormatFloat(x, 'f', 3, 64) }
	minor := func(x float64) string {
		return payment.Money{Minor: int64(math.Round(x)), Currency: r.Currency}.String()
	}
	major := func(x float64) string { return minor(x * float64(r.Currency.MinorPerMajor())) }

	var lines []line
	add := func(title string, charted bool, format func(float64) string, value func(Column) float64) {
		longest := math.SmallestNonzeroFloat64
		for _, c := range r.Columns {
			longest = max(longest, math.Abs(value(c)))
		}
		l := line{Title: title, Charted: charted}
		for _, c := range r.Columns {
			x := value(c)
			l.Cells = append(l.Cells, cell{Policy: c.Policy, Text: format(x), Bar: math.Round(100 * math.Abs(x) / longest), Negative: x < 0})
		}
		lines = append(lines, l)
	}
	add("Sales", false, number, func(c Column) float64 { return float64(c.Sales) })
	add("Honest sales stopped", true, percent, func(c Column) float64 { return share(int64(c.Stopped), int64(c.Honest)) })
	add("Honest sales lost", false, percent, func(c Column) float64 { return share(int64(c.Lost), int64(c.Honest)) })
	add("Operator calls for each sale", true, decimal, func(c Column) float64 { return share(int64(c.Calls.Total()), int64(c.Sales)) })
	add("Fraud tried", false, minor, func(c Column) float64 { return float64(c.FraudTried) })
	add("Fraud that got through", true, percent, func(c Column) float64 { return share(c.FraudGot, c.FraudTried) })
	add("For 1,000 sales: fraud stopped", false, major, func(c Column) float64 { return c.Net.FraudStopped })
	add("  less calls", false, major, func(c Column) float64 { return c.Net.Calls })
	add("  less texts", false, major, func(c Column) float64 { return c.Net.Texts })
	add("  less honest sales stopped", false, major, func(c Column) float64 { return c.Net.HonestStopped })
	add("  less reviews", false, major, func(c Column) float64 { return c.Net.Reviews })
	add("Net for 1,000 sales", true, major, func(c Column) float64 { return c.Net.Net })
	return lines
}

// String writes the report for a terminal. It ends with the net.
func (r Report) String() string {
	var b strings.Builder
	b.WriteString("Assumed:\n")
	for _, assumption := range r.Assumed {
		b.WriteString("- " + assumption + "\n")
	}
	b.WriteString("\n")
	w := tabwriter.NewWriter(&b, 0, 0, 3, ' ', 0)
	var heading string
	for _, c := range r.Columns {
		heading += "\t" + c.Policy
	}
	_, _ = fmt.Fprintln(w, heading) // a Builder cannot fail
	for _, l := range r.lines() {
		text := l.Title
		for _, c := range l.Cells {
			text += "\t" + c.Text
		}
		_, _ = fmt.Fprintln(w, text)
	}
	_ = w.Flush()
	return b.String()
}

//go:embed page.html
var pageSource string

var page = template.Must(template.New("").Parse(pageSource))

// WritePage writes the report as one HTML page with charts, which loads nothing from elsewhere.
func (r Report) WritePage(w io.Writer, title string) error {
	lines := r.lines()
	return page.Execute(w, struct {
		Report
		Title string
		Lines []line
		Net   line
	}{r, title, lines, lines[len(lines)-1]})
}
