// Package api is the HTTP interface for POS backends and operations staff.
package api

import (
	"log/slog"
	"net/http"
	"net/http/pprof"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/internal/camara"
	"simshield/internal/config"
	"simshield/internal/metrics"
	"simshield/internal/payment"
	"simshield/internal/shared"
	"simshield/internal/store"
	"simshield/internal/telegram"
	"simshield/internal/web"
	"simshield/internal/wire"
	"simshield/workflows/dispatch"
)

// TelegramWebhookPath is where Telegram delivers updates, when it is not polled.
const TelegramWebhookPath = "/telegram/webhook"

// Server holds what the routes depend on.
type Server struct {
	Config    config.Config
	Ledger    *store.Ledger
	Operator  *camara.Client
	Workflows *dispatch.Dispatcher
	Presenter wire.Presenter
	Metrics   *metrics.Metrics
	Log       *slog.Logger
	// TemporalUIURL is empty when it is not known.
	TemporalUIURL string
	// Telegram is nil when there is no chat channel.
	Telegram *telegram.Client
	// TelegramWebhook is nil when the bot polls. It checks its own secret.
	TelegramWebhook http.Handler
	// Redis is nil when there is none.
	Redis *shared.Redis
	// Sandbox is nil in live mode.
	Sandbox *Sandbox
	// Draining closes when the process begins to stop, which releases held answers.
	Draining <-chan struct{}

	limits *limits
	health healthCache
}

// Sandbox is what the API takes from the simulators.
type Sandbox struct {
	// URL is the simulators' own address, and Proxy passes requests on to it.
	URL   string
	Proxy http.Handler
	// AuthorizePath is the simulated operator's page that a phone passes through.
	AuthorizePath string
	// Scenarios are what the demonstration till offers.
	Scenarios []web.Scenario
	// Identity gives the made-up KYC data of a demonstration number, or nil.
	Identity func(payment.Phone) payment.KYC
}

// Handler returns the API.
func (s *Server) Handler() http.Handler {
	router := s.router(func(route) bool { return true })
	s.mountNumberCheck(router)
	s.mountPages(router)
	if s.TelegramWebhook != nil {
		router.POST(TelegramWebhookPath, gin.WrapH(s.TelegramWebhook))
	}
	if s.Sandbox != nil {
		router.Any("/sandbox/*control", s.guard(staff), gin.WrapH(s.Sandbox.Proxy))
		router.GET(s.Sandbox.AuthorizePath, gin.WrapH(s.Sandbox.Proxy))
	}
	return router
}

// MonitorHandler returns only health, metrics and profiles, for a process that serves no API.
func (s *Server) MonitorHandler() http.Handler {
	router := s.router(func(r route) bool { return r.path == "/api/health" })
	router.GET("/debug/pprof/profile", s.guard(staff), gin.WrapF(pprof.Profile))
	router.GET("/debug/pprof/heap", s.guard(staff), gin.WrapH(pprof.Handler("heap")))
	return router
}

func (s *Server) router(wanted func(route) bool) *gin.Engine {
	if s.limits == nil {
		s.limits = newLimits(s.Config)
	}
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.HandleMethodNotAllowed = true
	_ = router.SetTrustedProxies(s.Config.HTTP.TrustedProxies) // config has checked them
	router.Use(s.stamp, gin.CustomRecoveryWithWriter(nil, s.recovered), s.limitOpenRequests)
	router.NoRoute(func(c *gin.Context) {
		s.fail(c, problemf(http.StatusNotFound, "There is no such route; /api/openapi.json lists them."))
	})
	router.NoMethod(func(c *gin.Context) {
		s.fail(c, problemf(http.StatusMethodNotAllowed, "This route takes %s.", c.Writer.Header().Get("Allow")))
	})
	for _, r := range s.routes() {
		if wanted(r) {
			router.Handle(r.method, r.ginPath(), s.guard(r.access), func(c *gin.Context) { r.serve(s, c) })
		}
	}
	router.GET("/metrics", s.guard(staff), gin.WrapH(s.Metrics.Handler()))
	return router
}

const arrivalKey = "arrival"

// stamp notes when a request came, which deadlines count from, says the mode in
// every answer, and counts the request once it is served.
func (s *Server) stamp(c *gin.Context) {
	c.Set(arrivalKey, time.Now().UTC().Truncate(time.Millisecond))
	c.Header("SimShield-Mode", string(s.Config.Mode))
	c.Header("Cache-Control", "no-store")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Next()
	s.Metrics.Served(c.FullPath(), c.Writer.Status(), time.Since(c.GetTime(arrivalKey)))
}
