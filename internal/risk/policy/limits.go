package policy

import (
	"context"
	"errors"
	"io"
	"os"
	"strings"

	"simshield/internal/risk"
)

// The limits of a policy. An alias counts each time that it is used.
const (
	mostBytes   = 8 << 20
	mostRules   = 1000
	mostLists   = 1000
	mostEntries = 200_000 // in all lists together
	// longestCondition bounds one rule's `when`, and allConditions those of all rules together, in bytes.
	longestCondition = 20_000
	allConditions    = 300_000
	// mostProblems is how many faults are named before the reader gives up.
	mostProblems = 50
)

var (
	errTooLarge       = errors.New("a policy may have up to 8 MiB, and this one has more")
	errTooManyEntries = errors.New("a policy's lists may hold up to 200,000 entries in all, and this one has more")
)

// checkSize refuses a text before YAML is parsed, which takes hundreds of bytes of memory for each value.
// Every value needs one of these marks, and a list's entry needs two at most.
func checkSize(text string) error {
	marks := 0
	for _, mark := range []string{"\n", ",", "[", "{", "- ", "? ", ": "} {
		marks += strings.Count(text, mark)
	}
	if marks > 2*mostEntries+20*mostRules {
		return errTooManyEntries
	}
	return nil
}

// readFile reads no more of a file than it takes to see that it is too large.
func readFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	return io.ReadAll(io.LimitReader(file, mostBytes+1))
}

// oneAtATime keeps several large policies from filling the memory together.
var oneAtATime = make(chan struct{}, 1)

// ParseInTurn is Parse for a server. It reads one policy at a time, and stops when its caller leaves.
func ParseInTurn(ctx context.Context, data []byte) (risk.Policy, error) {
	select {
	case oneAtATime <- struct{}{}:
		defer func() { <-oneAtATime }()
		return parse(ctx, data)
	case <-ctx.Done():
		return risk.Policy{}, ctx.Err()
	}
}
