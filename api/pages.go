package api

import (
	"net/http"
	"net/url"

	"github.com/gin-gonic/gin"

	"simshield/internal/payment"
	"simshield/internal/web"
)

// mountPages adds the pages. They only read: what a page changes, its script
// changes through the JSON routes.
func (s *Server) mountPages(router gin.IRouter) {
	router.GET(web.StaticPath+":name", func(c *gin.Context) { web.ServeStatic(c.Writer, c.Request, c.Param("name")) })
	router.GET("/", s.page(anyone, s.homePage))
	router.GET("/reference", s.page(anyone, func(call) (web.Page, error) { return web.Reference{}, nil }))
	if s.hasTill() {
		router.GET("/payment", s.page(staff, s.tillPage))
	}

	router.GET(signInPath, s.page(anyone, s.signInPage))
	router.POST(signInPath, s.page(anyone, s.signIn))
	router.POST("/ops/sign-out", s.page(anyone, s.signOut))

	router.GET("/ops", s.page(staff, s.deskPage))
	router.GET("/ops/events", s.guard(staff), s.streamChanges)
	router.GET("/ops/payments", s.page(staff, s.searchPage))
	router.POST("/ops/payments", s.page(staff, s.submitSearch))
	router.POST("/ops/export", s.page(staff, s.export))
	router.GET("/ops/payments/:id", s.page(staff, s.casePage))
	router.GET("/ops/dashboard", s.page(staff, s.dashboardPage))
	router.GET("/ops/audit", s.page(staff, s.auditPage))
}

func (s *Server) hasTill() bool { return s.Config.Mode == payment.Sandbox && s.Sandbox != nil }

// page shows the page that a handler returns. One that has answered by itself returns nil.
func (s *Server) page(allowed access, handle func(call) (web.Page, error)) gin.HandlerFunc {
	return func(c *gin.Context) {
		page, err := s.handlePage(c, allowed, handle)
		if err != nil {
			p := s.explain(c, err)
			if p.Status == http.StatusUnauthorized && s.hasKeys() {
				c.Redirect(http.StatusSeeOther, signInURL(c.Request))
				return
			}
			c.Status(p.Status)
			page = web.Problem{Title: p.Title, Detail: p.Detail}
		}
		if page == nil {
			return
		}
		if err := web.Show(c.Writer, s.frame(callerOf(c)), page); err != nil {
			s.recovered(c, err)
		}
	}
}

func (s *Server) handlePage(c *gin.Context, allowed access, handle func(call) (web.Page, error)) (web.Page, error) {
	if isCrossSite(c.Request) { // signing in needs no cookie, and must be refused too
		return nil, crossSite()
	}
	if err := s.authorize(c, allowed); err != nil {
		return nil, err
	}
	c.Request.Body = http.MaxBytesReader(c.Writer, c.Request.Body, maxBody)
	call, cancel := newCall(c).within(requestTime)
	defer cancel()
	return handle(call)
}

// redirect answers a page's request by sending the browser on.
func (c call) redirect(target string) (web.Page, error) {
	c.gin.Redirect(http.StatusSeeOther, target)
	return nil, nil
}

// refuse sets an error's status, and returns its words for a form to show.
func (s *Server) refuse(c call, err error) string {
	p := s.explain(c.gin, err)
	c.gin.Status(p.Status)
	return p.Detail
}

func (s *Server) frame(who caller) web.Frame {
	frame := web.Frame{Mode: s.Config.Mode, HasTill: s.hasTill()}
	if s.hasKeys() && who.is(staff) {
		frame.SignedIn = who.name
	}
	return frame
}

// runsURL is where Temporal UI lists runs, or empty. A run's page is its id under it.
func (s *Server) runsURL() string {
	if s.TemporalUIURL == "" {
		return ""
	}
	return s.TemporalUIURL + "/namespaces/" + url.PathEscape(s.Config.Temporal.Namespace) + "/workflows"
}

func (s *Server) bands() web.Bands {
	policy := s.Config.Payments.Policy
	return web.Bands{PolicyVersion: policy.Version, Clarify: policy.Bands.Clarify, Approve: policy.Bands.Approve}
}

func (s *Server) homePage(c call) (web.Page, error) {
	report := s.currentHealth(c)
	home := web.Home{Health: string(report.Status)}
	// In live mode, what runs behind the API is for staff to know.
	if c.caller.is(staff) || s.Config.Mode == payment.Sandbox {
		home.RunsURL = s.runsURL()
	}
	if c.caller.is(staff) {
		for _, part := range report.Parts {
			home.Parts = append(home.Parts, web.Part(part))
		}
	}
	return home, nil
}

func (s *Server) tillPage(call) (web.Page, error) {
	return web.Till{
		Scenarios: s.Sandbox.Scenarios, Bands: s.bands(), RunsURL: s.runsURL(),
		RealTelegram: s.Config.Telegram.Token != "",
	}, nil
}
