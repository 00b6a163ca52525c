// Package temporalui serves Temporal UI to staff. That UI has no sign-in of its
// own, and whoever reaches it can approve a payment.
package temporalui

import (
	"bytes"
	"context"
	"io"
	"log/slog"
	"net/http"
	"net/http/httputil"
	"net/url"
	"path"
	"regexp"
	"strings"
	"time"

	"github.com/gin-gonic/gin"

	"simshield/api/access"
	"simshield/api/request"
	"simshield/internal/ledger"
)

// Path is where it is served.
const Path = "/temporal"

// longestPoll is how long the UI may wait for a run's next event.
const longestPoll = 90 * time.Second

// Proxy passes on what each role may do, and audits every write.
type Proxy struct {
	request.Responder
	// Upstream is the UI's own address, at which it is served from /.
	Upstream, Namespace string
	// BasePath is the public URL's path.
	BasePath string
	Guard    *access.Guard
	Ledger   *ledger.Ledger
	// Draining ends when the process begins to stop.
	Draining context.Context
}

// PublicPath is where a browser finds it.
func (p *Proxy) PublicPath() string { return p.BasePath + Path }

// Mount adds it.
func (p *Proxy) Mount(router gin.IRouter) {
	router.Any(Path+"/*rest", func(c *gin.Context) {
		err := p.serve(c)
		switch {
		case err == nil:
		case p.Explain(c, err).Status == http.StatusUnauthorized && strings.Contains(c.GetHeader("Accept"), "text/html") && p.Guard.AsksWho():
			c.Redirect(http.StatusSeeOther, p.Guard.SignInURL(p.wanted(c.Request)))
		default:
			p.Fail(c, err)
		}
	})
}

// loginPage is where the UI sends a browser after a 401 or a 403. That page works only with the UI's own sign-in.
const loginPage = "/login"

// wanted is the request to come back to after signing in.
func (p *Proxy) wanted(r *http.Request) *http.Request {
	if r.URL.Path != Path+loginPage {
		return r
	}
	page, err := url.Parse(r.URL.Query().Get("returnUrl"))
	if err != nil || !strings.HasPrefix(page.Path, p.PublicPath()+"/") {
		page = &url.URL{Path: p.PublicPath() + "/"}
	}
	page.Path = strings.TrimPrefix(page.Path, p.BasePath)
	return &http.Request{Method: r.Method, URL: page}
}

func (p *Proxy) serve(c *gin.Context) (failure error) {
	rest := c.Param("rest")
	act := classify(c.Request.Method, rest)
	if err := p.admit(c, rest, act); err != nil {
		return err
	}
	upstream, err := url.Parse(p.Upstream)
	if err != nil {
		return err
	}
	request.Prolong(c, longestPoll)
	call, cancel := request.NewCall(c).Within(longestPoll)
	defer cancel()
	defer context.AfterFunc(p.Draining, cancel)()
	if err := p.account(call, act); err != nil {
		return err
	}
	c.Writer.Header().Del("Cache-Control")
	(&httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.Out.URL.Path, r.Out.URL.RawPath = rest, "" // the very path that was classified
			r.SetURL(upstream)
			cleanHeaders(r.Out.Header, rest)
		},
		ModifyResponse: func(response *http.Response) error { return p.adapt(response, rest, call.Caller) },
		ErrorLog:       slog.NewLogLogger(p.Log.Handler(), slog.LevelDebug),
		ErrorHandler: func(http.ResponseWriter, *http.Request, error) {
			failure = request.Problemf(http.StatusBadGateway, "Temporal UI does not answer.")
		},
	}).ServeHTTP(c.Writer, c.Request.WithContext(call))
	return failure
}

var namespaced = regexp.MustCompile(`^/api/v1/(?:cluster/)?namespaces/([^/]+)`)

func (p *Proxy) admit(c *gin.Context, rest string, act action) error {
	// A page of the UI is hundreds of files, which would use up a caller's rate.
	if strings.HasPrefix(rest, "/_app/") && act.needs == request.Staff && p.Guard.Authorize(c, request.Anyone) == nil &&
		request.CallerOf(c).Is(request.Staff) &&
		path.Clean(rest) == rest {
		return nil
	}
	if err := p.Guard.Authorize(c, act.needs); err != nil {
		return err
	}
	switch named := namespaced.FindStringSubmatch(rest); {
	case path.Clean(rest) != strings.TrimSuffix(rest, "/") && rest != "/":
		return request.Problemf(http.StatusBadRequest, "The path has an empty or a relative part.")
	case rest == loginPage: // a redirect could lead to the same refusal, and here again
		return request.Problemf(
			http.StatusForbidden,
			"Temporal UI asked for something that your role may not do, or that is outside SimShield's namespace. Go back to carry on.",
		)
	case named != nil && named[1] != p.Namespace, named == nil && act.name != "":
		return request.Problemf(http.StatusForbidden, "Only SimShield's namespace, %s, is served here.", p.Namespace)
	default:
		return nil
	}
}

// account audits a write before it is made, and has a review carry its sender's real name.
func (p *Proxy) account(c request.Call, act action) error {
	if act.name == "" {
		return nil
	}
	body, err := request.ReadBody(c.Gin)
	if err == nil && act.reviews {
		body, err = signReview(body, c.Caller.Name)
	}
	if err != nil {
		return err
	}
	c.Gin.Request.Body, c.Gin.Request.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	return p.Ledger.Audit.Add(c, ledger.AuditEntry{Actor: c.Caller.Name, Action: "temporal." + act.name, Subject: act.subject})
}

// cleanHeaders keeps our keys and cookies from the UI. The guard has refused other sites, so the UI's own check of that is answered here.
func cleanHeaders(header http.Header, rest string) {
	for _, name := range []string{"Authorization", "Authorization-Extras", "Origin", "X-Http-Method-Override"} {
		header.Del(name)
	}
	header.Set("Cookie", "_csrf=guarded")
	header.Set("X-Csrf-Token", "guarded")
	if !strings.HasPrefix(rest, "/_app/") {
		header.Del("Accept-Encoding") // so that the answer can be adapted
	}
}
