//go:build !slim

package engine

import (
	"errors"
	"log/slog"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"go.temporal.io/server/common/log/tag"
)

func TestAStartsErrorsAreLoggedOnlyIfItFails(t *testing.T) {
	for succeeded, lines := range map[bool]int{true: 1, false: 2} {
		var out strings.Builder
		log := &serverLog{out: slog.New(slog.NewTextHandler(&out, nil))}
		log.Error("while starting")
		log.endStart(succeeded)
		log.Error("service failures", tag.Error(errors.New("Frontend is not healthy yet")))
		log.Error("the disk is full")
		assert.Equal(t, lines, strings.Count(out.String(), "level=ERROR"), out.String())
	}
}
