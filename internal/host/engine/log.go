//go:build !slim

package engine

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"go.temporal.io/server/common/log/tag"
)

// serverLog passes the server's errors on, and drops its running commentary.
type serverLog struct {
	out *slog.Logger
	// stopping silences the services, which report each other's exit as errors.
	stopping atomic.Bool

	// While they start, the services call each other before all are up, and
	// try again. Those errors are held back, and logged only if the start fails.
	mu      sync.Mutex
	started bool
	held    []func()
}

// maxHeld bounds what a start that never ends can hold back.
const maxHeld = 20

// endStart logs what was held back, unless the start succeeded.
func (l *serverLog) endStart(succeeded bool) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !succeeded {
		for _, write := range l.held {
			write()
		}
	}
	l.started, l.held = true, nil
}

// holdBack reports whether the server is still starting.
func (l *serverLog) holdBack(write func()) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	if !l.started && len(l.held) < maxHeld {
		l.held = append(l.held, write)
	}
	return !l.started
}

func (*serverLog) Debug(string, ...tag.Tag) {}
func (*serverLog) Info(string, ...tag.Tag)  {}
func (*serverLog) Warn(string, ...tag.Tag)  {}

func (l *serverLog) Error(msg string, tags ...tag.Tag) {
	level := slog.LevelError
	if l.stopping.Load() || harmless(tags) || l.holdBack(func() { l.write(slog.LevelError, msg, tags) }) {
		level = slog.LevelDebug
	}
	l.write(level, msg, tags)
}

func (l *serverLog) DPanic(msg string, tags ...tag.Tag) { l.Error(msg, tags...) }

func (l *serverLog) Panic(msg string, tags ...tag.Tag) {
	l.write(slog.LevelError, msg, tags)
	panic(msg)
}

// Fatal ends the process, as the server's code expects, unless it is only a
// background start that Close overtook.
func (l *serverLog) Fatal(msg string, tags ...tag.Tag) {
	if l.stopping.Load() {
		l.write(slog.LevelDebug, msg, tags)
		return
	}
	l.endStart(false)
	l.write(slog.LevelError, msg, tags)
	os.Exit(1)
}

func (l *serverLog) write(level slog.Level, msg string, tags []tag.Tag) {
	attrs := make([]slog.Attr, len(tags))
	for i, t := range tags {
		attrs[i] = slog.Any(t.Key(), t.Value())
	}
	l.out.LogAttrs(context.Background(), level, "temporal server: "+msg, attrs...)
}

// harmless reports an error that only says a client hung up, as a stopping
// worker does, or that it called a moment before the start was complete. The
// server's storage layer keeps just the text of its causes.
func harmless(tags []tag.Tag) bool {
	return slices.ContainsFunc(tags, func(t tag.Tag) bool {
		cause := fmt.Sprint(t.Value())
		return strings.Contains(cause, context.Canceled.Error()) || strings.Contains(cause, "not healthy yet")
	})
}
