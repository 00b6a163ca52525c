// Package console is the pages that staff use, and the sandbox's till. A page is
// a Go file here, a template under templates/pages, and a line in Mount. Pages
// have a little plain script, and load nothing from another host.
package console

import (
	"context"
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"simshield/api/access"
	"simshield/api/health"
	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/catalogue"
)

// Console holds what the pages depend on.
type Console struct {
	request.Responder
	Config    config.Config
	Ledger    *ledger.Ledger
	Policies  *catalogue.Catalogue
	Find      request.Finder
	Guard     *access.Guard
	Health    *health.Monitor
	PublicURL string
	// TemporalUIURL is empty when it is not known.
	TemporalUIURL string
	// Scenarios are what the demonstration till offers. Live mode has none.
	Scenarios []Scenario
	// Draining ends when the process begins to stop.
	Draining context.Context

	templates templates
}

// Mount adds the pages. They only read: what a page changes, its script
// changes through the JSON routes.
func (s *Console) Mount(router gin.IRouter) {
	s.templates = parseTemplates(s.Config.HTTP.BasePath)
	router.GET(StaticPath+":name", func(c *gin.Context) { ServeStatic(c.Writer, c.Request, c.Param("name")) })
	// A browser asks for this on a page that names no icon, such as Temporal UI's before its scripts have run.
	router.GET("/favicon.ico", func(c *gin.Context) { ServeStatic(c.Writer, c.Request, "icon.svg") })
	router.GET("/", s.page(request.Anyone, s.homePage))
	router.GET("/reference", s.page(request.Anyone, func(request.Call) (Page, error) { return Reference{}, nil }))
	if s.hasTill() {
		router.GET("/payment", s.page(request.Admins, s.tillPage))
	}

	router.GET(access.SignInPath, s.page(request.Anyone, s.signInPage))
	router.POST(access.SignInPath, s.page(request.Anyone, s.signIn))
	if s.Config.HTTP.OIDC != nil {
		router.GET(signOnPath, s.page(request.Anyone, s.beginSignOn))
		router.GET(signOnReturnPath, s.page(request.Anyone, s.finishSignOn))
	}
	router.POST("/ops/sign-out", s.page(request.Anyone, s.signOut))

	router.GET("/ops", s.page(request.Staff, s.deskPage))
	router.GET("/ops/events", s.Guard.Require(request.Staff), s.streamChanges)
	router.GET("/ops/payments", s.page(request.Staff, s.searchPage))
	router.POST("/ops/payments", s.page(request.Staff, s.submitSearch))
	router.POST("/ops/export", s.page(request.Staff, s.export))
	router.GET("/ops/payments/:id", s.page(request.Staff, s.casePage))
	router.GET("/ops/customers/:id", s.page(request.Staff, s.customerPage))
	router.POST("/ops/find", s.page(request.Staff, s.findPage))
	router.GET("/ops/find", s.page(request.Staff, s.findPage))
	router.GET("/ops/alerts", s.page(request.Staff, s.alertsPage))
	router.GET("/ops/shop", s.page(request.Staff, s.shopPage))
	router.GET("/ops/lists", s.page(request.Staff, s.listsPage))
	router.GET("/ops/dashboard.csv", s.page(request.Staff, s.exportFigures))
	router.GET("/ops/dashboard", s.page(request.Staff, s.dashboardPage))
	router.GET("/ops/policy", s.page(request.Staff, s.policyPage))
	router.POST("/ops/policy/backtest", s.Guard.Require(request.Staff), s.streamBacktest)
	router.GET("/ops/disputes", s.page(request.Admins, s.disputesPage))
	router.GET("/ops/deliveries", s.page(request.Staff, s.deliveriesPage))
	router.GET("/ops/audit", s.page(request.Staff, s.auditPage))
}

func (s *Console) hasTill() bool { return s.Config.Mode == payment.Sandbox }

// page shows the page that a handler returns. One that has answered by itself returns nil.
func (s *Console) page(allowed request.Role, handle func(request.Call) (Page, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		page, err := s.handlePage(c, allowed, handle)
		if err != nil {
			p := s.Explain(c, err)
			if p.Status == http.StatusUnauthorized && s.Guard.AsksWho() {
				c.Redirect(http.StatusSeeOther, s.Guard.SignInURL(c.Request))
				return
			}
			c.Status(p.Status)
			page = Problem{Title: p.Title, Detail: p.Detail}
		}
		if page == nil {
			return
		}
		if err := s.templates.show(c.Writer, s.frame(request.CallerOf(c)), page); err != nil {
			s.Recovered(c, err)
		}
	}
}

func (s *Console) handlePage(c *gin.Context, allowed request.Role, handle func(request.Call) (Page, error)) (Page, error) {
	if err := access.RefuseCrossSite(c.Request); err != nil { // signing in needs no cookie, and must be refused too
		return nil, err
	}
	if err := s.Guard.Authorize(c, allowed); err != nil {
		return nil, err
	}
	c.Request.Body = http.MaxBytesReader(c.Writer, c.Request.Body, request.MaxBody)
	call, cancel := request.NewCall(c).Within(request.Timeout)
	defer cancel()
	return handle(call)
}

// redirect answers a page's request by sending the browser on to another of our pages.
func (s *Console) redirect(c request.Call, page string) (Page, error) {
	c.Gin.Redirect(http.StatusSeeOther, s.Config.HTTP.BasePath+page)
	return nil, nil
}

// refuse sets an error's status, and returns its words for a form to show.
func (s *Console) refuse(c request.Call, err error) string {
	p := s.Explain(c.Gin, err)
	c.Gin.Status(p.Status)
	return p.Detail
}

func (s *Console) frame(who request.Caller) Frame {
	frame := Frame{
		Mode:     s.Config.Mode,
		HasTill:  s.hasTill(),
		RunsURL:  s.runsURL(),
		ReadOnly: !who.Is(request.Reviewers),
		Admin:    who.Is(request.Admins),
	}
	if who.Is(request.Staff) {
		frame.Staff = who.Name
	}
	if s.Guard.AsksWho() && who.Is(request.Staff) {
		frame.SignedIn = who.Name
	}
	return frame
}

// runsURL is where Temporal UI lists runs, or empty. A run's page is its id under it.
func (s *Console) runsURL() string {
	if s.TemporalUIURL == "" {
		return ""
	}
	return s.TemporalUIURL + "/namespaces/" + url.PathEscape(s.Config.Temporal.Namespace) + "/workflows"
}

func bandsOf(policy risk.Policy) Bands {
	return Bands{PolicyVersion: policy.Version, Clarify: policy.Bands.Clarify, Approve: policy.Bands.Approve}
}
