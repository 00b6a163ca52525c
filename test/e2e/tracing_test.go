package e2e

import (
	"context"
	"encoding/hex"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	collector "go.opentelemetry.io/proto/otlp/collector/trace/v1"
	trace "go.opentelemetry.io/proto/otlp/trace/v1"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"simshield/internal/payment"
	"simshield/internal/sandbox/operator"
	"simshield/internal/wire"
	"simshield/test/rig"
)

// spanSink is an OTLP collector. It keeps spans by id, and every byte that it is sent.
type spanSink struct {
	mu    sync.Mutex
	spans map[string]*trace.Span
	raw   strings.Builder
}

func (c *spanSink) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var batch collector.ExportTraceServiceRequest
	body, err := io.ReadAll(r.Body)
	if err != nil || r.URL.Path != "/v1/traces" || proto.Unmarshal(body, &batch) != nil {
		w.WriteHeader(http.StatusBadRequest)
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.raw.Write(body)
	for _, resource := range batch.GetResourceSpans() {
		for _, scope := range resource.GetScopeSpans() {
			for _, span := range scope.GetSpans() {
				c.spans[hex.EncodeToString(span.GetSpanId())] = span
			}
		}
	}
}

// lineage names a span and its ancestors, and ends with the id of the first that was not sent.
func (c *spanSink) lineage(id string) string {
	if span, sent := c.spans[id]; sent {
		return span.GetName() + " < " + c.lineage(hex.EncodeToString(span.GetParentSpanId()))
	}
	return id
}

func TestOneTraceFollowsATillToEachOperatorCall(t *testing.T) {
	t.Parallel()
	const traceID, tillSpan = "0123456789abcdef0123456789abcdef", "fedcba9876543210"
	for name, tc := range map[string]struct {
		mode    string
		loneAPI bool
	}{"in one process": {"local", false}, "queued, from a lone API": {"queued", true}} {
		t.Run(name, func(t *testing.T) {
			sink := &spanSink{spans: map[string]*trace.Span{}}
			server := httptest.NewServer(sink)
			t.Cleanup(server.Close)
			s := rig.NewSystem(t, rig.Env{"OTEL_EXPORTER_OTLP_ENDPOINT": server.URL, "SIMSHIELD_ACTIVITY_MODE": tc.mode})
			if tc.loneAPI {
				s.Env = s.Env.With(ledgerAt(rig.Postgres(t).Database(t, "ledger")))
			}
			s.Start(t)
			api := s.Process
			if tc.loneAPI {
				api = rig.Start(t, t.TempDir(), s.Env.With(rig.Env{"TEMPORAL_ADDRESS": s.Temporal, "SIMSHIELD_ADDR": rig.FreeAddr(t)}), "api")
			}

			number := rig.Number("clean")
			p := rig.As[wire.Payment](t, rig.Do(t, http.MethodPost, api.URL+"/api/validate-payment?private=zzprivate", rig.ShopKey,
				rig.Sale(number, everyCheck(privateName)),
				"traceparent", "00-"+traceID+"-"+tillSpan+"-01", "tracestate", "till=zzprivate", "baggage", "name=zzprivate"))
			require.Equal(t, payment.Resolved, p.Status)
			assert.NotContains(t, s.History(t, string(p.ID)).String(), "zzprivate")
			calls := rig.As[struct{ Total int }](t, rig.Do(t, http.MethodGet, s.SimURL+"/sandbox/operator/calls", "", nil)).Total
			customer, _ := talkedTo(t, s)
			if tc.loneAPI {
				require.NoError(t, api.Stop())
			}
			require.NoError(t, s.Stop()) // which sends the last spans

			sink.mu.Lock()
			defer sink.mu.Unlock()
			traced := 0
			for id, span := range sink.spans {
				if hex.EncodeToString(span.GetTraceId()) == traceID && span.GetKind() == trace.Span_SPAN_KIND_CLIENT && strings.HasPrefix(span.GetName(), "POST ") {
					traced++
					assert.Regexp(t, `< RunActivity:.* < RunWorkflow:Payment < .* < POST /api/validate-payment < `+tillSpan+`$`,
						sink.lineage(id))
				}
			}
			assert.Positive(t, calls)
			assert.Equal(t, calls, traced)
			for _, private := range []string{number[4:], customer.Number[4:], privateName, privateChat, privateNote, "zzprivate", "secret-of-", operator.APIKey} {
				assert.NotContains(t, sink.raw.String(), private)
			}
		})
	}
}

// grpcSink is an OTLP collector that keeps, as text, each batch and the team that its headers name.
type grpcSink struct {
	collector.UnimplementedTraceServiceServer
	mu   sync.Mutex
	seen string
}

func (c *grpcSink) Export(ctx context.Context, batch *collector.ExportTraceServiceRequest) (*collector.ExportTraceServiceResponse, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.seen += " team=" + strings.Join(metadata.ValueFromIncomingContext(ctx, "team"), "+") + " " + batch.String()
	return &collector.ExportTraceServiceResponse{}, nil
}

func TestOpenTelemetrysOwnSettingsWorkFromDotenv(t *testing.T) {
	t.Parallel()
	for exporter, sends := range map[string]bool{"otlp": true, "none": false} {
		t.Run(exporter, func(t *testing.T) {
			listener, err := new(net.ListenConfig).Listen(t.Context(), "tcp", "127.0.0.1:0")
			require.NoError(t, err)
			sink, server := &grpcSink{}, grpc.NewServer()
			collector.RegisterTraceServiceServer(server, sink)
			go func() { _ = server.Serve(listener) }()
			t.Cleanup(server.Stop)

			s := rig.NewSystem(t, rig.Env{"OTEL_TRACES_EXPORTER": exporter, "OTEL_EXPORTER_OTLP_ENDPOINT": listener.Addr().String()})
			require.NoError(t, os.WriteFile(filepath.Join(s.Dir, ".env"), []byte(`
				OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=grpc
				OTEL_EXPORTER_OTLP_INSECURE=true
				OTEL_EXPORTER_OTLP_HEADERS=team=all
				OTEL_EXPORTER_OTLP_TRACES_HEADERS=team=card%20risk
				OTEL_RESOURCE_ATTRIBUTES=service.name=shield-eu`), 0o600))
			s.Start(t)
			s.Pay(t, rig.Number("clean"))
			require.NoError(t, s.Stop())

			sink.mu.Lock()
			defer sink.mu.Unlock()
			for _, want := range []string{"team=card risk ", "shield-eu", "POST /api/validate-payment"} {
				assert.Equal(t, sends, strings.Contains(sink.seen, want), want)
			}
			assert.NotContains(t, sink.seen, "io.temporal.frontend", "the embedded server sends no spans")
		})
	}
}
