// Package api is the HTTP interface for POS backends and operations staff.
package api

import (
	"log/slog"
	"net/http"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/internal/camara"
	"simshield/internal/config"
	"simshield/internal/payment"
	"simshield/internal/shared"
	"simshield/internal/store"
	"simshield/internal/telegram"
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
	Log       *slog.Logger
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

	health healthCache
}

// Sandbox is what the API takes from the simulators.
type Sandbox struct {
	// URL is the simulators' own address, and Proxy passes requests on to it.
	URL   string
	Proxy http.Handler
	// AuthorizePath is the simulated operator's page that a phone passes through.
	AuthorizePath string
	// Identity gives the made-up KYC data of a demonstration number, or nil.
	Identity func(payment.Phone) payment.KYC
}

// Handler returns the API.
func (s *Server) Handler() http.Handler {
	gin.SetMode(gin.ReleaseMode)
	router := gin.New()
	router.HandleMethodNotAllowed = true
	router.Use(gin.CustomRecoveryWithWriter(nil, s.recovered), s.stamp)
	router.NoRoute(func(c *gin.Context) {
		s.fail(c, problemf(http.StatusNotFound, "There is no such route; /api/openapi.json lists them."))
	})
	router.NoMethod(func(c *gin.Context) {
		s.fail(c, problemf(http.StatusMethodNotAllowed, "This route takes %s.", c.Writer.Header().Get("Allow")))
	})
	for _, r := range s.routes() {
		router.Handle(r.method, r.ginPath(), s.guard(r.access), func(c *gin.Context) { r.serve(s, c) })
	}
	s.mountNumberCheck(router)
	if s.TelegramWebhook != nil {
		router.POST(TelegramWebhookPath, gin.WrapH(s.TelegramWebhook))
	}
	if s.Sandbox != nil {
		router.Any("/sandbox/*control", s.guard(staff), gin.WrapH(s.Sandbox.Proxy))
		router.GET(s.Sandbox.AuthorizePath, gin.WrapH(s.Sandbox.Proxy))
	}
	return router
}

const arrivalKey = "arrival"

// stamp notes when a request came, which deadlines count from, and says the mode in every answer.
func (s *Server) stamp(c *gin.Context) {
	c.Set(arrivalKey, time.Now().UTC().Truncate(time.Millisecond))
	c.Header("SimShield-Mode", string(s.Config.Mode))
	c.Header("Cache-Control", "no-store")
	c.Header("X-Content-Type-Options", "nosniff")
}
