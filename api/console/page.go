package console

import (
	"bytes"
	"embed"
	"html/template"
	"io/fs"
	"net/http"
	"path"
	"strings"
	"time"

	"simshield/internal/payment"
)

// StaticPath begins the path of every script, stylesheet and image.
const StaticPath = "/static/"

// contentPolicy lets a page load only this server's files, and run no inline script or style.
const contentPolicy = "default-src 'self'; base-uri 'none'; form-action 'self'; frame-ancestors 'none'; object-src 'none'"

//go:embed static templates
var files embed.FS

// templates holds each page's template, by name, joined with the shared ones.
type templates map[string]*template.Template

// parseTemplates takes the public URL's path, with which every link to a page or a file of ours begins.
func parseTemplates(base string) templates {
	shared := template.New("layout.html").Funcs(helpers).Funcs(template.FuncMap{"base": func() string { return base }})
	shared = template.Must(shared.ParseFS(files, "templates/layout.html", "templates/parts.html"))
	sources, _ := fs.Glob(files, "templates/pages/*.html") // the pattern is well formed
	parsed := templates{}
	for _, source := range sources {
		parsed[strings.TrimSuffix(path.Base(source), ".html")] = template.Must(template.Must(shared.Clone()).ParseFS(files, source))
	}
	return parsed
}

// Page is what one template shows.
type Page interface{ template() string }

// Frame is what surrounds every page.
type Frame struct {
	Mode    payment.Mode
	HasTill bool
	// SignedIn is the staff member's name. It is empty in a sandbox with no keys.
	SignedIn string
	// Staff is the name under which their actions are recorded, and is empty for anyone else.
	Staff string
	// These two only hide buttons. The routes check the role themselves.
	ReadOnly, Admin bool
	RunsURL         string
}

// show writes a page. When it fails, it has written nothing.
func (t templates) show(w http.ResponseWriter, frame Frame, page Page) error {
	view := struct {
		Frame
		Name string
		Now  time.Time
		Page Page
	}{frame, page.template(), time.Now(), page}
	var html bytes.Buffer
	if err := t[view.Name].Execute(&html, view); err != nil {
		return err
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", contentPolicy)
	w.Header().Set("Referrer-Policy", "same-origin")
	_, _ = html.WriteTo(w) // fails only when the browser has gone
	return nil
}

// ServeStatic writes one of the files under StaticPath.
func ServeStatic(w http.ResponseWriter, r *http.Request, name string) {
	http.ServeFileFS(w, r, files, "static/"+name)
}

// Problem is shown in place of a page that cannot be.
type Problem struct{ Title, Detail string }

// Reference is the API's manual. Its script draws it from the OpenAPI document.
type Reference struct{}

func (Problem) template() string   { return "problem" }
func (Reference) template() string { return "reference" }
