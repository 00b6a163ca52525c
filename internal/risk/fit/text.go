package fit

import (
	"fmt"
	"math"
	"strings"
	"time"

	"simshield/internal/risk"
	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
)

// String sets the learned weights beside the live ones, under the test's result.
func (p Proposal) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s\n%-22s %6s %9s %8s\n", p.summary(), "Factor", "live", "proposed", "seen")
	for _, w := range p.Weights {
		fmt.Fprintf(&b, "%-22s %6d %9d %8d", w.Name, w.Live, w.Proposed, w.Seen)
		if w.Kept() {
			b.WriteString("   too rare to learn")
		}
		b.WriteString("\n")
	}
	return b.String()
}

func (p Period) String() string {
	return fmt.Sprintf("%d fraud and %d good, from %s to %s UTC",
		p.Fraud, p.Good, p.First.UTC().Format(time.DateTime), p.Last.UTC().Format(time.DateTime))
}

// BeatsChance reports whether the test's AUC is more than two standard errors
// above a guess. The error is that of the Mann-Whitney statistic.
func (p Proposal) BeatsChance() bool {
	fraud, good := float64(p.Test.Fraud), float64(p.Test.Good)
	return p.AUC > 0.5+2*math.Sqrt((fraud+good+1)/(12*fraud*good))
}

func (p Proposal) summary() string {
	text := fmt.Sprintf("Trained on %s.\nTested on %s.\nAUC in the test: %.3f; the live weights get %.3f, and a guess 0.5.\n",
		p.Train, p.Test, p.AUC, p.LiveAUC)
	switch {
	case !p.BeatsChance():
		text += "WARNING: these weights do no better than chance. Do not use them.\n"
	case p.AUC <= p.LiveAUC:
		text += "WARNING: these weights do no better than the live ones.\n"
	}
	return text
}

func (p Proposal) file(proposed, live risk.Policy) string {
	notes := map[string]string{
		"base":          "set to approve as many good sales as the live policy",
		"bands.clarify": "lowered, if need be, to deny no more good sales than the live policy",
	}
	for _, w := range p.Weights {
		note := fmt.Sprintf("was %d; seen %d times", w.Live, w.Seen)
		if w.Kept() {
			note = fmt.Sprintf("kept: seen only %d times", w.Seen)
		}
		notes["weights."+w.Name] = note
	}
	heading := fmt.Sprintf(
		"Proposed by `simshield policy fit`, from %s.\n%sThe weights decide, and %d points double the odds that a payment is good.\n",
		live.Version,
		p.summary(),
		pointsPerDoubling,
	)
	return comment(heading) + "\n" + policy.Format(proposed, "fitted-"+p.Test.Last.UTC().Format(time.DateOnly), notes)
}

// FileWith is File, with the policy's backtest as a closing comment.
func (p Proposal) FileWith(report backtest.Report) string {
	return p.File + "\n" + comment(report.String())
}

func comment(text string) string {
	var b strings.Builder
	for line := range strings.Lines(text) {
		b.WriteString(strings.TrimSpace("# "+line) + "\n")
	}
	return b.String()
}
