package main

import (
	"context"
	"log/slog"
	"slices"

	"go.temporal.io/sdk/client"

	"simshield/internal/chat"
	"simshield/internal/chat/telegram"
	"simshield/internal/host/config"
	"simshield/internal/host/metrics"
	"simshield/internal/host/tracing"
	"simshield/internal/ledger"
	"simshield/internal/ledger/datadir"
	"simshield/internal/network/camara"
	"simshield/internal/network/redislink"
	"simshield/internal/risk/catalogue"
)

// program is the parts that a command has opened.
type program struct {
	cfg     config.Config
	log     *slog.Logger
	metrics *metrics.Metrics
	tracer  *tracing.Tracer
	roles   roles

	dir      datadir.Dir
	ledger   *ledger.Ledger
	policies *catalogue.Catalogue
	temporal client.Client
	redis    *redislink.Redis
	operator *camara.Client
	telegram *telegram.Client
	channels chat.Channels

	localURL, sandboxURL, temporalAddr, temporalUIURL string

	closers []func() error
	failed  chan error
}

func newProgram(cfg config.Config, log *slog.Logger) *program {
	measured := metrics.New(log)
	measured.SetLatencyTargets(cfg.Operator.LatencyTargets)
	return &program{cfg: cfg, log: log, metrics: measured, failed: make(chan error, 1)}
}

// onClose adds a step to closing. Steps run in reverse, so each part stops before those it uses.
func (p *program) onClose(step func() error) { p.closers = append(p.closers, step) }

func (p *program) close() {
	for _, step := range slices.Backward(p.closers) {
		if err := step(); err != nil {
			p.log.Warn("A part did not close cleanly", "error", err)
		}
	}
}

// background runs a loop until the program closes. If the loop fails first, so does the program.
func (p *program) background(loop func(context.Context) error) {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	p.onClose(func() error { cancel(); <-done; return nil })
	go func() {
		defer close(done)
		if err := loop(ctx); err != nil && ctx.Err() == nil {
			p.fail(err)
		}
	}()
}

func (p *program) fail(err error) {
	select {
	case p.failed <- err:
	default:
	}
}

// wait returns when the program is told to stop, or a part of it fails.
func (p *program) wait(ctx context.Context) error {
	select {
	case <-ctx.Done():
		p.log.Info("Stopping")
		return nil
	case err := <-p.failed:
		return err
	}
}

// inOrder runs start-up steps until one fails.
func inOrder(ctx context.Context, steps ...func(context.Context) error) error {
	for _, step := range steps {
		if err := step(ctx); err != nil {
			return err
		}
	}
	return nil
}
