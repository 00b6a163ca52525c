// Package doctor tries each outside service, and says how to mend what fails.
// A finding names settings, and never quotes a secret. Of a service's own words,
// it gives only Telegram's reasons.
package doctor

import (
	"context"
	"fmt"
	"io"
	"strings"
	"time"
)

// examTimeout is enough for every API of one provider.
const examTimeout = 30 * time.Second

// Verdict says whether a finding needs action.
type Verdict string

// The verdicts.
const (
	Well Verdict = "ok"
	// Notable stops nothing, but may not be what was meant.
	Notable Verdict = "note"
	Failed  Verdict = "FAIL"
)

// Finding is one line of the report, with its mend.
type Finding struct {
	Subject string
	Verdict Verdict
	Detail  string
	Mend    string
}

// An Exam tries one service.
type Exam func(context.Context) []Finding

// Run makes the exams at once, and prints their findings in order. It fails if any did.
func Run(ctx context.Context, out io.Writer, exams ...Exam) error {
	ctx, cancel := context.WithTimeout(ctx, examTimeout)
	defer cancel()
	results := make([]chan []Finding, len(exams))
	for i, exam := range exams {
		results[i] = make(chan []Finding, 1)
		go func() { results[i] <- exam(ctx) }()
	}
	failures := 0
	for _, result := range results {
		for _, finding := range <-result {
			_, _ = fmt.Fprint(out, finding) // the exit code tells, even if nobody is reading
			if finding.Verdict == Failed {
				failures++
			}
		}
	}
	if failures > 0 {
		return fmt.Errorf("%d to mend", failures)
	}
	return nil
}

func (f Finding) String() string {
	const layout = "%-5s %-12s %s\n"
	text := fmt.Sprintf(layout, f.Verdict, f.Subject, strings.Join(strings.Fields(f.Detail), " "))
	if f.Mend != "" {
		text += fmt.Sprintf(layout, "", "", "-> "+f.Mend)
	}
	return text
}

// Say is an exam whose finding is known without trying anything.
func Say(f Finding) Exam { return func(context.Context) []Finding { return []Finding{f} } }

// Try is an exam of one call, which says what it found. The mend is for when it fails.
func Try(subject, mend string, call func(context.Context) (string, error)) Exam {
	return func(ctx context.Context) []Finding {
		detail, err := call(ctx)
		if err != nil {
			return []Finding{{subject, Failed, err.Error(), mend}}
		}
		return []Finding{{Subject: subject, Verdict: Well, Detail: detail}}
	}
}
