package tracing

import (
	"context"
	"net/http"
	"regexp"
	"strings"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
)

const (
	methodKey = attribute.Key("http.request.method")
	statusKey = attribute.Key("http.response.status_code")
)

// traceparent is W3C trace context without tracestate, whose text is the caller's own and could hold anything.
type traceparent struct{ propagation.TraceContext }

func (p traceparent) Extract(ctx context.Context, from propagation.TextMapCarrier) context.Context {
	return p.TraceContext.Extract(ctx, propagation.MapCarrier{"traceparent": from.Get("traceparent")})
}

// Serve begins a request's span, under its traceparent header if it has one. The caller ends it with the answer's status.
func (t *Tracer) Serve(r *http.Request, route string) (_ *http.Request, end func(status int)) {
	ctx := traceparent{}.Extract(r.Context(), propagation.HeaderCarrier(r.Header))
	ctx, span := t.spans.Start(ctx, r.Method+" "+route, trace.WithSpanKind(trace.SpanKindServer),
		trace.WithAttributes(methodKey.String(r.Method), attribute.String("http.route", route)))
	return r.WithContext(ctx), func(status int) {
		span.SetAttributes(statusKey.Int(status))
		if status >= http.StatusInternalServerError {
			span.SetStatus(codes.Error, "")
		}
		span.End()
	}
}

// WrapTransport gives each request that is made within a trace a span, and a traceparent header.
func (t *Tracer) WrapTransport(next http.RoundTripper) http.RoundTripper {
	if t == nil {
		return next
	}
	return transport{next: next, spans: t.spans}
}

type transport struct {
	next  http.RoundTripper
	spans trace.Tracer
}

func (t transport) RoundTrip(r *http.Request) (*http.Response, error) {
	if !trace.SpanContextFromContext(r.Context()).IsValid() {
		return t.next.RoundTrip(r)
	}
	path := template(r.URL.Path)
	ctx, span := t.spans.Start(
		r.Context(),
		r.Method+" "+path,
		trace.WithSpanKind(trace.SpanKindClient),
		trace.WithAttributes(
			methodKey.String(r.Method),
			attribute.String("server.address", r.URL.Hostname()),
			attribute.String("url.template", path),
		),
	)
	defer span.End()
	r = r.Clone(ctx)
	traceparent{}.Inject(ctx, propagation.HeaderCarrier(r.Header))
	response, err := t.next.RoundTrip(r)
	if err != nil {
		span.SetStatus(codes.Error, "no answer") // the error's own text may quote the far end
		return nil, err
	}
	span.SetAttributes(statusKey.Int(response.StatusCode))
	if response.StatusCode >= http.StatusBadRequest {
		span.SetStatus(codes.Error, "")
	}
	return response, nil
}

var wordOrVersion = regexp.MustCompile(`^([a-z_-]*|oauth2|v\d{1,2}([.a-z]+\d{0,2}){0,3})$`)

// template keeps a path's words and versions. Anything else may be an id, a number or a token.
func template(path string) string {
	segments := strings.Split(path, "/")
	for i, segment := range segments {
		if !wordOrVersion.MatchString(segment) {
			segments[i] = "{id}"
		}
	}
	return strings.Join(segments, "/")
}
