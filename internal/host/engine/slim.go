//go:build slim

package engine

import (
	"context"
	"errors"
)

// Engine stands in for the server that this build leaves out.
type Engine struct{}

// Start always fails, saying how to use an outside server.
func Start(context.Context, Config) (*Engine, error) {
	return nil, errors.New("this build has no embedded Temporal server: set TEMPORAL_ADDRESS to the host:port of yours")
}

// Addr is empty in this build.
func (*Engine) Addr() string { return "" }

// UIURL is empty in this build.
func (*Engine) UIURL() string { return "" }

// Close does nothing in this build.
func (*Engine) Close() error { return nil }

// SchemaVersion is empty in this build.
func SchemaVersion() string { return "" }
