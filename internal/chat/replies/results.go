package replies

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"
	"time"
)

// Results is how one reader did.
type Results []Result

func (rs Results) where(keep func(Result) bool) Results {
	return slices.DeleteFunc(slices.Clone(rs), func(r Result) bool { return !keep(r) })
}

// Wrong lists the replies that were given a verdict which is not their label.
func (rs Results) Wrong(v Verdict) Results {
	return rs.where(func(r Result) bool { return r.Verdict == v && r.Label != string(v) })
}

// Failed lists the replies for which the model gave no reading.
func (rs Results) Failed() Results {
	return rs.where(func(r Result) bool { return r.Failure != nil })
}

// Unsettled lists the replies that were left unclear. They are all that the bot gives to a model.
func (rs Results) Unsettled() (left []Reply) {
	for _, r := range rs {
		if r.Verdict == Unclear {
			left = append(left, r.Reply)
		}
	}
	return left
}

// Report writes what was settled, the time taken, and every wrong yes, wrong no and failure.
func (rs Results) Report(reader string) string {
	var b strings.Builder
	fmt.Fprintf(&b, "%s settled %d of %d replies.\n", reader, len(rs)-len(rs.Unsettled()), len(rs))
	if len(rs) == 0 {
		return b.String()
	}
	fmt.Fprintf(&b, "%s\n\n%s\n", rs.timing(), rs.Table())
	for _, v := range []Verdict{Yes, No} {
		wrong := rs.Wrong(v)
		fmt.Fprintf(&b, "Wrong %s: %d\n", v, len(wrong))
		for _, r := range wrong {
			fmt.Fprintf(&b, "  line %d, labelled %s: %q\n", r.Line, r.Label, r.Text)
		}
	}
	if failed := rs.Failed(); len(failed) > 0 {
		fmt.Fprintf(&b, "Failed calls, which count as unclear: %d\n", len(failed))
		for _, r := range failed {
			fmt.Fprintf(&b, "  line %d: %v\n", r.Line, r.Failure)
		}
	}
	return b.String()
}

// Table counts the verdicts for each label.
func (rs Results) Table() string {
	counts := map[string]map[Verdict]int{}
	for _, r := range rs {
		if counts[r.Label] == nil {
			counts[r.Label] = map[Verdict]int{}
		}
		counts[r.Label][r.Verdict]++
	}
	lines := []string{"label\treplies\tread as yes\tno\thuman\tunclear"}
	for _, label := range slices.Sorted(maps.Keys(counts)) {
		n := counts[label]
		lines = append(lines, fmt.Sprintf("%s\t%d\t%d\t%d\t%d\t%d", label, n[Yes]+n[No]+n[Human]+n[Unclear], n[Yes], n[No], n[Human], n[Unclear]))
	}
	var b strings.Builder
	table := tabwriter.NewWriter(&b, 0, 0, 3, ' ', 0)
	_, _ = fmt.Fprintln(table, strings.Join(lines, "\n")) // a Builder takes every write
	_ = table.Flush()
	return b.String()
}

func (rs Results) timing() string {
	var total time.Duration
	times := make([]time.Duration, len(rs))
	for i, r := range rs {
		times[i] = r.Took.Round(10 * time.Microsecond)
		total += r.Took
	}
	slices.Sort(times)
	return fmt.Sprintf(
		"Time taken: %s at the median, %s at most, %s added up.", times[len(times)/2], times[len(times)-1],
		total.Round(time.Millisecond),
	)
}
