package metrics

import (
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"go.temporal.io/sdk/client"
)

// sdkLabels are the SDK's tags that are kept. Prometheus wants one set of
// labels for each name, and takes an empty label for an absent one.
var sdkLabels = [...]string{
	"namespace", "task_queue", "workflow_type", "activity_type", "operation", "status_code", "worker_type", "poller_type", "failure_reason",
}

// Temporal returns a handler that files the SDK's metrics under their usual
// Prometheus names. Call it once.
func (m *Metrics) Temporal() client.MetricsHandler {
	return sdkHandler{families: &families{registry: m.registry}}
}

type sdkHandler struct {
	families *families
	values   [len(sdkLabels)]string
}

func (h sdkHandler) WithTags(tags map[string]string) client.MetricsHandler {
	for i, label := range sdkLabels {
		if value, set := tags[label]; set {
			h.values[i] = value
		}
	}
	return h
}

func (h sdkHandler) Counter(name string) client.MetricsCounter {
	return sdkCounter{family(h.families, name, func() *prometheus.CounterVec {
		return prometheus.NewCounterVec(prometheus.CounterOpts{Name: strings.TrimSuffix(name, "_total") + "_total", Help: sdkHelp}, sdkLabels[:])
	}).WithLabelValues(h.values[:]...)}
}

func (h sdkHandler) Gauge(name string) client.MetricsGauge {
	return sdkGauge{family(h.families, name, func() *prometheus.GaugeVec {
		return prometheus.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: sdkHelp}, sdkLabels[:])
	}).WithLabelValues(h.values[:]...)}
}

func (h sdkHandler) Timer(name string) client.MetricsTimer {
	return sdkTimer{family(h.families, name, func() *prometheus.HistogramVec {
		return prometheus.NewHistogramVec(prometheus.HistogramOpts{Name: name + "_seconds", Help: sdkHelp, Buckets: seconds()}, sdkLabels[:])
	}).WithLabelValues(h.values[:]...)}
}

const sdkHelp = "From the Temporal SDK."

// families holds a collector for each name that the SDK has used so far.
type families struct {
	registry *prometheus.Registry
	byName   sync.Map
}

func family[T prometheus.Collector](f *families, name string, create func() T) T {
	found, known := f.byName.Load(name)
	if !known {
		created := create()
		found, known = f.byName.LoadOrStore(name, created)
		if !known {
			_ = f.registry.Register(created) // a name that Prometheus refuses is only left out
		}
	}
	if collector, sameKind := found.(T); sameKind {
		return collector
	}
	return create()
}

type (
	sdkCounter struct{ counter prometheus.Counter }
	sdkGauge   struct{ gauge prometheus.Gauge }
	sdkTimer   struct{ histogram prometheus.Observer }
)

func (c sdkCounter) Inc(n int64)             { c.counter.Add(float64(n)) }
func (g sdkGauge) Update(value float64)      { g.gauge.Set(value) }
func (t sdkTimer) Record(took time.Duration) { t.histogram.Observe(took.Seconds()) }
