//go:build !slim

package engine

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"strings"
	"sync/atomic"

	"go.temporal.io/server/common/log/tag"
)

// serverLog passes the server's errors on, and drops its running commentary.
type serverLog struct {
	out *slog.Logger
	// stopping silences the services, which report each other's exit as errors.
	stopping atomic.Bool
}

func (*serverLog) Debug(string, ...tag.Tag) {}
func (*serverLog) Info(string, ...tag.Tag)  {}
func (*serverLog) Warn(string, ...tag.Tag)  {}

func (l *serverLog) Error(msg string, tags ...tag.Tag) {
	level := slog.LevelError
	if l.stopping.Load() || callerLeft(tags) {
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

// callerLeft reports an error that only says a client hung up, as a stopping
// worker does. The server's storage layer keeps just the text of its causes.
func callerLeft(tags []tag.Tag) bool {
	for _, t := range tags {
		switch cause := t.Value().(type) {
		case error:
			if errors.Is(cause, context.Canceled) || strings.Contains(cause.Error(), context.Canceled.Error()) {
				return true
			}
		case string:
			if strings.Contains(cause, context.Canceled.Error()) {
				return true
			}
		}
	}
	return false
}
