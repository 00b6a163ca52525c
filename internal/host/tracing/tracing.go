// Package tracing sends OpenTelemetry spans of requests, workflows and operator
// calls. A span holds names, ids, statuses and times: never a header, a query or a body.
package tracing

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/sdk/resource"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
	"go.temporal.io/sdk/contrib/opentelemetry"
	"go.temporal.io/sdk/interceptor"
)

// flushTime is the longest that a collector can hold up the program's end.
const flushTime = 3 * time.Second

// Config says where spans go.
type Config struct {
	// URL is the collector's, with its path. It is empty when tracing is off.
	URL  string
	GRPC bool
	// Settings holds the OTEL_ settings, by name, for OpenTelemetry to read. Those from .env are among them.
	Settings map[string]string
}

// Tracer makes spans. A nil Tracer is off: it gives no middleware, interceptor or wrapper.
type Tracer struct {
	provider *sdktrace.TracerProvider
	spans    trace.Tracer
	temporal interceptor.Interceptor
}

// Start gives nil when tracing is off. It makes no call, and spans that a
// collector does not take are dropped, so an outage holds up no payment.
func Start(ctx context.Context, cfg Config, version string, log *slog.Logger) (*Tracer, error) {
	if cfg.URL == "" {
		return nil, nil
	}
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { log.Warn("Spans were not sent", "error", err) }))
	for name, value := range cfg.Settings {
		if err := setOrUnset(name, value); err != nil {
			return nil, fmt.Errorf("pass on %s: %w", name, err)
		}
	}
	exporter, err := cfg.exporter(ctx)
	if err != nil {
		return nil, fmt.Errorf("set up the exporter of spans: %w", err)
	}
	service, err := resource.New(
		ctx,
		resource.WithAttributes(
			attribute.String("service.name", "simshield"),
			attribute.String("service.version", version),
		),
		resource.WithFromEnv(),
	)
	if err != nil {
		log.Warn("A part of OTEL_RESOURCE_ATTRIBUTES is ignored", "error", err)
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(service))
	t := &Tracer{provider: provider, spans: provider.Tracer("simshield")}
	t.temporal, err = opentelemetry.NewTracingInterceptor(opentelemetry.TracerOptions{
		Tracer: t.spans, TextMapPropagator: traceparent{}, DisableBaggage: true,
		AllowInvalidParentSpans: true, // a header that cannot be read must not fail a run
	})
	return t, err
}

func setOrUnset(name, value string) error {
	if value == "" {
		return os.Unsetenv(name)
	}
	return os.Setenv(name, value)
}

func (cfg Config) exporter(ctx context.Context) (sdktrace.SpanExporter, error) {
	if cfg.GRPC {
		return otlptracegrpc.New(ctx, otlptracegrpc.WithEndpointURL(cfg.URL))
	}
	return otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(cfg.URL))
}

// Interceptors carry a trace through a Temporal client and its workers.
func (t *Tracer) Interceptors() []interceptor.ClientInterceptor {
	if t == nil {
		return nil
	}
	return []interceptor.ClientInterceptor{t.temporal}
}

// Close sends the spans that are left.
func (t *Tracer) Close() error {
	if t == nil {
		return nil
	}
	ctx, cancel := context.WithTimeout(context.Background(), flushTime)
	defer cancel()
	return t.provider.Shutdown(ctx)
}
