// Package metrics is what Prometheus scrapes: SimShield's own figures, named
// simshield_*, and the Temporal SDK's. No label holds anything personal.
package metrics

import (
	"context"
	"log/slog"
	"math"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"simshield/internal/payment"
)

// Metrics counts what one process does, and logs the events among it that a person would want to read.
type Metrics struct {
	registry *prometheus.Registry
	log      *slog.Logger

	firstAnswers, decisions, operatorCalls, webhooks, requests *prometheus.CounterVec
	operatorSeconds, requestSeconds                            *prometheus.HistogramVec
	telegramCalls, modelCalls                                  *prometheus.CounterVec
	modelSeconds                                               *prometheus.HistogramVec
	ruleMatches, standIns                                      *prometheus.CounterVec
	breakers                                                   *prometheus.GaugeVec
}

// seconds is finest round an operator call and the deadline.
func seconds() []float64 {
	return []float64{.01, .025, .05, .1, .2, .3, .4, .5, .75, 1, 1.5, 2, 5, 15, 60}
}

// New returns a process's metrics, all at zero.
func New(log *slog.Logger) *Metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	auto := promauto.With(registry)
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return auto.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	histogram := func(name, help string, labels ...string) *prometheus.HistogramVec {
		return auto.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: seconds()}, labels)
	}
	return &Metrics{
		registry: registry, log: log,
		firstAnswers:    counter("simshield_first_answers_total", "Payments scored.", "decision"),
		decisions:       counter("simshield_decisions_total", "Final decisions.", "decision", "resolved_by"),
		operatorCalls:   counter("simshield_operator_calls_total", "Attempts at operator calls.", "provider", "api", "outcome"),
		webhooks:        counter("simshield_webhook_attempts_total", "Attempts at webhooks.", "outcome"),
		requests:        counter("simshield_http_requests_total", "API requests.", "route", "status"),
		operatorSeconds: histogram("simshield_operator_call_seconds", "Time of one attempt at an operator call.", "provider", "api"),
		requestSeconds:  histogram("simshield_http_request_seconds", "Time to answer an API request.", "route"),
		telegramCalls:   counter("simshield_telegram_calls_total", "Attempts to send a message, or to receive updates.", "direction", "outcome"),
		modelCalls:      counter("simshield_model_calls_total", "Messages given to the model.", "outcome"),
		ruleMatches:     counter("simshield_rule_matches_total", "Payments that a rule matched, or could not be run on.", "rule", "outcome"),
		standIns:        counter("simshield_stand_ins_total", "Answers given to a processor without a decision.", "processor", "cause"),
		modelSeconds:    histogram("simshield_model_call_seconds", "Time for the model to read one message."),
		breakers: auto.NewGaugeVec(prometheus.GaugeOpts{
			Name: "simshield_operator_breaker_open", Help: "1 while an operator API's breaker is open.",
		}, []string{"provider", "api"}),
	}
}

// SetLatencyTargets publishes each operator API's target, for the alert rules. It is called once.
func (m *Metrics) SetLatencyTargets(targets map[payment.Check]time.Duration) {
	gauge := promauto.With(m.registry).NewGaugeVec(prometheus.GaugeOpts{
		Name: "simshield_operator_latency_target_seconds", Help: "The time within which 95% of an operator API's calls should be answered.",
	}, []string{"api"})
	for api, target := range targets {
		gauge.WithLabelValues(string(api)).Set(target.Seconds())
	}
}

// Handler serves the metrics, and what it can of them when the ledger is down.
func (m *Metrics) Handler() http.Handler {
	return promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{ErrorHandling: promhttp.ContinueOnError})
}

// Moved follows a payment's change of status in the ledger, which happens once
// however often an activity is repeated.
func (m *Metrics) Moved(from payment.Status, p payment.Payment) {
	line := []any{"payment", p.Purchase.ID, "merchant", p.Purchase.Caller, "decision", p.Decision(), "score", p.Assessment.Score}
	if from == payment.Checking && p.Assessment.Decision != "" {
		m.firstAnswers.WithLabelValues(string(p.Assessment.Decision)).Inc()
		for _, rule := range p.Assessment.Rules {
			m.ruleMatches.WithLabelValues(rule.Name, map[bool]string{true: "matched", false: "failed"}[rule.Error == ""]).Inc()
		}
	}
	final := p.Final()
	switch {
	case final == nil:
		m.log.Info("A payment waits", append(line, "status", p.Status)...)
	case p.Told != nil && from != payment.Checking:
		m.log.Info("A payment's question has moved on", append(line, "status", p.Status)...)
	default:
		m.decisions.WithLabelValues(string(final.Decision), string(final.By)).Inc()
		m.log.Info("A payment is resolved", append(line, "by", final.By)...)
	}
}

// Called follows each attempt at an operator call.
func (m *Metrics) Called(provider string, api payment.Check, outcome string, took time.Duration) {
	m.operatorCalls.WithLabelValues(provider, string(api), outcome).Inc()
	m.operatorSeconds.WithLabelValues(provider, string(api)).Observe(took.Seconds())
	m.log.Debug("Asked the operator", "provider", provider, "api", api, "outcome", outcome, "took", took)
}

// BreakerChanged follows a breaker's opening, and its closing.
func (m *Metrics) BreakerChanged(provider string, api payment.Check, open bool) {
	breaker := m.breakers.WithLabelValues(provider, string(api))
	if open {
		breaker.Set(1)
		m.log.Warn("An operator API keeps failing; its checks are unknown until it answers again", "provider", provider, "api", api)
		return
	}
	breaker.Set(0)
	m.log.Info("An operator API answers again", "provider", provider, "api", api)
}

// WebhookTried follows each attempt at a webhook.
func (m *Metrics) WebhookTried(delivered bool) {
	m.webhooks.WithLabelValues(map[bool]string{true: "delivered", false: "failed"}[delivered]).Inc()
}

// StoodIn follows each stand-in answer to a processor.
func (m *Metrics) StoodIn(processor, cause string) {
	m.standIns.WithLabelValues(processor, cause).Inc()
}

// Served follows each API request. The route is its pattern, never its path.
func (m *Metrics) Served(route string, status int, took time.Duration) {
	m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
	m.requestSeconds.WithLabelValues(route).Observe(took.Seconds())
}

// CountWaiting has each scrape ask the ledger how many payments wait.
func (m *Metrics) CountWaiting(count func(context.Context) (map[payment.Status]int, error)) {
	m.registry.MustRegister(waiting{count, prometheus.NewDesc("simshield_waiting_payments",
		"Payments that wait now. Every API process reports the whole ledger's, so take the max.", []string{"status"}, nil)})
}

type waiting struct {
	count func(context.Context) (map[payment.Status]int, error)
	desc  *prometheus.Desc
}

func (w waiting) Describe(out chan<- *prometheus.Desc) { out <- w.desc }

func (w waiting) Collect(out chan<- prometheus.Metric) {
	ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
	defer cancel()
	counts, err := w.count(ctx)
	if err != nil {
		out <- prometheus.NewInvalidMetric(w.desc, err)
		return
	}
	for _, status := range []payment.Status{payment.WaitingCustomer, payment.WaitingReview} {
		out <- prometheus.MustNewConstMetric(w.desc, prometheus.GaugeValue, float64(counts[status]), string(status))
	}
}

// CountBacklog has each scrape ask the ledger how many answered sales lack their workflow. It reports NaN if the ledger cannot say.
func (m *Metrics) CountBacklog(count func(context.Context) (int, error)) {
	m.registry.MustRegister(prometheus.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "simshield_backlog_payments",
		Help: "Answered sales whose workflow has not started. Every API process reports the whole ledger's, so take the max.",
	}, func() float64 {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		defer cancel()
		payments, err := count(ctx)
		if err != nil {
			return math.NaN()
		}
		return float64(payments)
	}))
}
