// Package doctor tries each outside service, and says how to fix what fails.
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

// checkTimeout is enough for every API of one provider.
const checkTimeout = 30 * time.Second

// Verdict says whether a finding needs action.
type Verdict string

// The verdicts.
const (
	OK Verdict = "ok"
	// Notable stops nothing, but may not be what was meant.
	Notable Verdict = "note"
	Failed  Verdict = "FAIL"
)

// Finding is one line of the report, with its fix.
type Finding struct {
	Subject string
	Verdict Verdict
	Detail  string
	Fix     string
}

// A Check tries one service.
type Check func(context.Context) []Finding

// Run makes the checks at once, and prints their findings in order. It fails if any did.
func Run(ctx context.Context, out io.Writer, checks ...Check) error {
	ctx, cancel := context.WithTimeout(ctx, checkTimeout)
	defer cancel()
	results := make([]chan []Finding, len(checks))
	for i, check := range checks {
		results[i] = make(chan []Finding, 1)
		go func() { results[i] <- check(ctx) }()
	}
	failures := 0
	for _, result := range results {
		for _, finding := range <-result {
			_, _ = fmt.Fprint(out, finding) // the exit code reports a failure even if the output is closed
			if finding.Verdict == Failed {
				failures++
			}
		}
	}
	if failures > 0 {
		return fmt.Errorf("%d to fix", failures)
	}
	return nil
}

func (f Finding) String() string {
	const layout = "%-5s %-12s %s\n"
	text := fmt.Sprintf(layout, f.Verdict, f.Subject, strings.Join(strings.Fields(f.Detail), " "))
	if f.Fix != "" {
		text += fmt.Sprintf(layout, "", "", "-> "+f.Fix)
	}
	return text
}

// Say is a check whose finding is known without trying anything.
func Say(f Finding) Check { return func(context.Context) []Finding { return []Finding{f} } }

// Try is a check of one call, which says what it found. The fix is for when it fails.
func Try(subject, fix string, call func(context.Context) (string, error)) Check {
	return func(ctx context.Context) []Finding {
		detail, err := call(ctx)
		if err != nil {
			return []Finding{{subject, Failed, err.Error(), fix}}
		}
		return []Finding{{Subject: subject, Verdict: OK, Detail: detail}}
	}
}
