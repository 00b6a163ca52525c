//go:build !slim

package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	uiserver "github.com/temporalio/ui-server/v2/server"
	"go.temporal.io/server/temporal"
)

// startTimeout allows for a slow disk replaying a long write-ahead log.
const startTimeout = time.Minute

// Engine is a running Temporal server and its UI.
type Engine struct {
	ports    ports
	log      *serverLog
	database *database
	server   temporal.Server
	ui       *uiserver.Server

	closing  sync.Once
	closeErr error
}

// Start returns once the server can run workflows in the namespace. The context
// bounds the start only; Close stops the server.
func Start(ctx context.Context, cfg Config) (*Engine, error) {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	cfg.Namespace = cmp.Or(cfg.Namespace, "default")
	e := &Engine{log: &serverLog{out: cmp.Or(cfg.Log, slog.New(slog.DiscardHandler))}}
	err := e.start(ctx, cfg)
	e.log.endStart(err == nil)
	if err != nil {
		return nil, errors.Join(fmt.Errorf("embedded Temporal: %w", err), e.Close())
	}
	return e, nil
}

func (e *Engine) start(ctx context.Context, cfg Config) (err error) {
	e.database, err = openDatabase(cfg)
	if err != nil {
		return err
	}
	e.ports, err = choosePorts(ctx, cfg)
	if err != nil {
		return err
	}
	// The setting is meant for SimShield's spans. The server would send its own, and refuse to start with any protocol but gRPC.
	if err := os.Unsetenv("OTEL_TRACES_EXPORTER"); err != nil {
		return err
	}
	server, err := newServer(e.database, e.ports, e.log)
	if err != nil {
		return fmt.Errorf("load %s: %w", cfg.File, err)
	}
	e.server = server
	if err := server.Start(); err != nil {
		return err
	}
	if err := awaitNamespace(ctx, e.Addr(), cfg); err != nil {
		return err
	}
	if e.ports.ui.IsValid() {
		e.ui, err = startUI(ctx, e.ports, cfg.Namespace)
	}
	return err
}

// Addr is the host:port that Temporal clients dial.
func (e *Engine) Addr() string { return e.ports.frontend.String() }

// UIURL is the root of Temporal UI, or empty when none was asked for.
func (e *Engine) UIURL() string {
	if !e.ports.ui.IsValid() {
		return ""
	}
	return "http://" + e.ports.ui.String()
}

// Close stops the UI and the server. Stop workers first: the server gives their
// open polls a second to end. Further calls do nothing.
func (e *Engine) Close() error {
	e.closing.Do(func() {
		e.log.stopping.Store(true)
		if e.ui != nil {
			e.ui.Stop()
		}
		if e.server != nil {
			e.closeErr = e.server.Stop()
		}
		if e.database != nil {
			e.closeErr = errors.Join(e.closeErr, e.database.release())
		}
	})
	return e.closeErr
}
