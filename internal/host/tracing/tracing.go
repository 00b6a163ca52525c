// Package tracing sends OpenTelemetry spans of requests, workflows and operator
// calls. A span holds names, ids, statuses and times: never a header, a query or a body.
package tracing

import (
	"context"
	"log/slog"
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
	URL     string
	GRPC    bool
	Headers map[string]string
	Service string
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
	exporter, err := cfg.exporter(ctx)
	if err != nil {
		return nil, err
	}
	provider := sdktrace.NewTracerProvider(sdktrace.WithBatcher(exporter), sdktrace.WithResource(
		resource.NewSchemaless(attribute.String("service.name", cfg.Service), attribute.String("service.version", version))))
	t := &Tracer{provider: provider, spans: provider.Tracer("simshield")}
	t.temporal, err = opentelemetry.NewTracingInterceptor(opentelemetry.TracerOptions{
		Tracer: t.spans, TextMapPropagator: traceparent{}, DisableBaggage: true,
		AllowInvalidParentSpans: true, // a header that cannot be read must not fail a run
	})
	return t, err
}

func (cfg Config) exporter(ctx context.Context) (sdktrace.SpanExporter, error) {
	if cfg.GRPC {
		return otlptracegrpc.New(ctx, otlptracegrpc.WithEndpointURL(cfg.URL), otlptracegrpc.WithHeaders(cfg.Headers))
	}
	return otlptracehttp.New(ctx, otlptracehttp.WithEndpointURL(cfg.URL), otlptracehttp.WithHeaders(cfg.Headers))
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
