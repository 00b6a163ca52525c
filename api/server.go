// Package api is the JSON routes, one file for each resource, and the router
// that joins them to the pages. A new route is a handler and a line in routes.go.
package api

import (
	"context"
	"net/http"
	"net/http/pprof"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/api/access"
	"simshield/api/console"
	"simshield/api/health"
	"simshield/api/hooks"
	"simshield/api/phone"
	"simshield/api/request"
	"simshield/api/temporalui"
	"simshield/internal/chat"
	"simshield/internal/chat/telegram"
	"simshield/internal/chat/twilio"
	"simshield/internal/host/config"
	"simshield/internal/host/metrics"
	"simshield/internal/host/tracing"
	"simshield/internal/ledger"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/risk/catalogue"
	"simshield/internal/wire"
	"simshield/workflows/authorize"
	"simshield/workflows/dispatch"
)

// TelegramWebhookPath is where Telegram delivers updates, when it is not polled.
const TelegramWebhookPath = "/telegram/webhook"

// Server holds what the routes depend on.
type Server struct {
	request.Responder
	Config     config.Config
	Ledger     *ledger.Ledger
	Operator   *camara.Client
	Policies   *catalogue.Catalogue
	Workflows  *dispatch.Dispatcher
	Authorizer *authorize.Authorizer
	Presenter  wire.Presenter
	Metrics    *metrics.Metrics
	Tracer     *tracing.Tracer
	Find       request.Finder
	Guard      *access.Guard
	Health     *health.Monitor
	// TemporalUI is where this process reaches Temporal UI, to serve it to staff. It may be empty.
	TemporalUI string
	// Telegram is nil when there is no chat channel.
	Telegram *telegram.Client
	// TelegramWebhook is nil when the bot polls. It checks its own secret.
	TelegramWebhook http.Handler
	// TwilioHook is nil when SMS is not in use. It checks its own signature.
	TwilioHook http.Handler
	// HandleInbound takes the answers that come from the issuer's app.
	HandleInbound chat.Handler
	// Hooks serves the card processors, which prove who they are in their own ways.
	Hooks *hooks.Server
	// Sandbox is nil in live mode.
	Sandbox *Sandbox
	// Draining ends when the process begins to stop, which releases held answers.
	Draining context.Context
}

// Sandbox is what the API takes from the simulators.
type Sandbox struct {
	// URL is the simulators' own address, and Proxy passes requests on to it.
	URL   string
	Proxy http.Handler
	// AuthorizePath is the simulated operator's page that a phone passes through.
	AuthorizePath string
	// Scenarios are what the demonstration till offers.
	Scenarios []console.Scenario
	// Identity gives the made-up KYC data of a demonstration number, or nil.
	Identity func(payment.Phone) payment.KYC
}

// Handler returns the API.
func (s *Server) Handler() http.Handler {
	router := s.router(func(request.Route) bool { return true })
	pages := &console.Console{
		Responder: s.Responder, Config: s.Config, Ledger: s.Ledger, Policies: s.Policies, Find: s.Find, Guard: s.Guard, Health: s.Health,
		PublicURL: s.Presenter.PublicURL, TemporalUIURL: s.Config.Temporal.UIURL, Draining: s.Draining,
	}
	if s.TemporalUI != "" {
		ui := &temporalui.Proxy{
			Responder: s.Responder, Upstream: s.TemporalUI, Namespace: s.Config.Temporal.Namespace, BasePath: s.Config.HTTP.BasePath,
			Guard: s.Guard, Ledger: s.Ledger, Draining: s.Draining,
		}
		ui.Mount(router)
		pages.TemporalUIURL = ui.PublicPath()
	}
	numberCheck := &phone.Pages{Ledger: s.Ledger, Operator: s.Operator, Workflows: s.Workflows, Presenter: s.Presenter, Log: s.Log}
	if s.TelegramWebhook != nil {
		router.POST(TelegramWebhookPath, gin.WrapH(s.TelegramWebhook))
	}
	if s.TwilioHook != nil {
		router.POST(twilio.HookPath, gin.WrapH(s.TwilioHook))
	}
	if s.Sandbox != nil {
		router.Any("/sandbox/*control", s.Guard.Require(request.Admins), gin.WrapH(s.Sandbox.Proxy))
		router.GET(s.Sandbox.AuthorizePath, gin.WrapH(s.Sandbox.Proxy))
		pages.Scenarios, numberCheck.SandboxURL = s.Sandbox.Scenarios, s.Sandbox.URL
	}
	s.Hooks.Mount(router)
	pages.Mount(router)
	numberCheck.Mount(router)
	return behindProxy(router, s.Config.HTTP.BasePath)
}

// MonitorHandler returns only health, metrics and profiles, for a process that serves no API.
func (s *Server) MonitorHandler() http.Handler {
	router := s.router(func(r request.Route) bool { return r.Path == "/api/health" })
	router.GET("/debug/pprof/profile", s.Guard.Require(request.Admins), gin.WrapF(pprof.Profile))
	router.GET("/debug/pprof/heap", s.Guard.Require(request.Admins), gin.WrapH(pprof.Handler("heap")))
	return behindProxy(router, "")
}

func (s *Server) router(wanted func(request.Route) bool) *gin.Engine {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.HandleMethodNotAllowed = true
	_ = router.SetTrustedProxies(s.Config.HTTP.TrustedProxies) // config has checked them
	if s.Tracer != nil {
		router.Use(s.trace)
	}
	router.Use(s.stamp, gin.CustomRecoveryWithWriter(nil, s.Recovered), s.Guard.LimitOpenRequests)
	router.NoRoute(func(c *gin.Context) {
		s.Fail(c, request.Problemf(http.StatusNotFound, "There is no such route; /api/openapi.json lists them."))
	})
	router.NoMethod(func(c *gin.Context) {
		s.Fail(c, request.Problemf(http.StatusMethodNotAllowed, "This route takes %s.", c.Writer.Header().Get("Allow")))
	})
	for _, r := range s.routes() {
		if wanted(r) {
			router.Handle(r.Method, r.GinPath(), s.Guard.Require(r.Access), r.Handler(s.Responder, s.Config.Payments.Deadline))
		}
	}
	router.GET("/metrics", s.Guard.Require(request.Staff), gin.WrapH(s.Metrics.Handler()))
	return router
}

// stamp notes when a request came, which deadlines count from, says the mode in
// every answer, and counts the request once it is served.
func (s *Server) stamp(c *gin.Context) {
	arrived := request.NoteArrival(c)
	c.Header("SimShield-Mode", string(s.Config.Mode))
	c.Header("Cache-Control", "no-store")
	c.Header("X-Content-Type-Options", "nosniff")
	c.Next()
	s.Metrics.Served(c.FullPath(), c.Writer.Status(), time.Since(arrived))
}

// trace gives each call of the JSON API a span.
func (s *Server) trace(c *gin.Context) {
	if route := c.FullPath(); strings.HasPrefix(route, "/api/") && route != "/api/health" {
		var end func(int)
		c.Request, end = s.Tracer.Serve(c.Request, route)
		defer func() { end(c.Writer.Status()) }()
		c.Next()
	}
}
