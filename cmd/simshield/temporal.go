package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"syscall"
	"time"

	"go.temporal.io/sdk/client"
	temporallog "go.temporal.io/sdk/log"

	"simshield/internal/host/config"
	"simshield/internal/host/engine"
	"simshield/internal/ledger/datadir"
	"simshield/workflows"
)

func (p *program) connectTemporal(ctx context.Context) error {
	settings := p.cfg.Temporal
	address := settings.Address
	p.temporalUIURL = settings.UIURL
	if address == "" {
		embedded, err := p.startEngine(ctx)
		if err != nil {
			return err
		}
		address, p.temporalUIURL = embedded.Addr(), embedded.UIURL()
	}

	ctx, cancel := context.WithTimeout(ctx, 20*time.Second)
	defer cancel()
	if err := p.dialTemporal(ctx, address); err != nil || settings.Address == "" {
		return err
	}
	return p.workflows().RegisterSearchAttributes(ctx, settings.Namespace)
}

func (p *program) dialTemporal(ctx context.Context, address string) error {
	settings := p.cfg.Temporal
	options := client.Options{
		HostPort: address, Namespace: settings.Namespace, MetricsHandler: p.metrics.Temporal(), Interceptors: p.tracer.Interceptors(),
		Logger: temporallog.NewStructuredLogger(slog.New(atLeast{p.log.Handler(), slog.LevelWarn})),
	}
	options.ConnectionOptions.TLS = p.clientTLS(func(cfg *config.Config) *tls.Config { return cfg.Temporal.TLS })
	options.ConnectionOptions.TLSDisabled = settings.TLS == nil
	if config.IsLoopback(address) { // there is no bandwidth to save
		options.ConnectionOptions.GrpcCompression = &client.GrpcCompressionNone{}
	}
	if settings.APIKey != "" {
		options.Credentials = client.NewAPIKeyDynamicCredentials(func(context.Context) (string, error) {
			return p.cfg.Current().Temporal.APIKey, nil
		})
	}
	temporal, err := client.DialContext(ctx, options)
	if err != nil {
		return fmt.Errorf(
			"no Temporal server answers at %s (%w); check TEMPORAL_ADDRESS and the TEMPORAL_TLS settings, or unset them for the embedded one",
			address, err,
		)
	}
	p.temporal, p.temporalAddr = temporal, address
	p.onClose(func() error { temporal.Close(); return nil })
	return nil
}

func (p *program) startEngine(ctx context.Context) (*engine.Engine, error) {
	dir, err := p.dataDir()
	if err != nil {
		return nil, err
	}
	if schema := engine.SchemaVersion(); schema != "" {
		if err := dir.CheckTemporalSchema(schema); err != nil {
			return nil, err
		}
	}
	settings := p.cfg.Temporal
	embedded, err := engine.Start(ctx, engine.Config{
		File: dir.Path(datadir.TemporalFile), Addr: settings.EmbeddedAddr, UIAddr: settings.UIAddr, Namespace: settings.Namespace,
		SearchAttributes: workflows.SearchAttributes(), Retention: settings.Retention, Log: p.log,
	})
	if errors.Is(err, syscall.EADDRINUSE) {
		err = fmt.Errorf("%w; the settings are SIMSHIELD_TEMPORAL_ADDR and SIMSHIELD_UI_ADDR", err)
	}
	if err != nil {
		return nil, err
	}
	p.onClose(embedded.Close)
	return embedded, nil
}

// atLeast quiets a library whose routine lines are of no use to an operator.
type atLeast struct {
	slog.Handler
	level slog.Level
}

func (h atLeast) Enabled(ctx context.Context, level slog.Level) bool {
	return (level >= h.level || h.Handler.Enabled(ctx, slog.LevelDebug)) && h.Handler.Enabled(ctx, level)
}

func (h atLeast) WithAttrs(attrs []slog.Attr) slog.Handler {
	return atLeast{h.Handler.WithAttrs(attrs), h.level}
}
