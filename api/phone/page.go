package phone

import (
	"cmp"
	_ "embed"
	"html/template"
	"net/http"

	"golang.org/x/text/language"

	"simshield/internal/chat/assistant"
)

//go:embed page.html
var phoneSource string

var phoneTemplate = template.Must(template.New("phone").Parse(phoneSource))

// screen is one step of a number check, as a customer's phone shows it.
type screen struct {
	Status  int // 200 if zero
	Message assistant.Phrase
	Facts   assistant.Facts
	// Ask adds the two buttons.
	Ask bool
	// Retry is the link to try again with, if that can help.
	Retry   string
	Sandbox bool
}

// show writes the page in the browser's language. It is one request,
// with no script, as it must load on a poor connection while a queue waits.
func show(w http.ResponseWriter, r *http.Request, page screen) {
	view := phoneView{screen: page, language: languageOf(r)}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Content-Security-Policy", "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'")
	w.Header().Set("Referrer-Policy", "no-referrer") // the address is the link's secret
	w.WriteHeader(cmp.Or(page.Status, http.StatusOK))
	_ = phoneTemplate.Execute(w, view) // fails only when the phone has gone
}

// languageOf is the first of the browser's languages that we have, or "".
func languageOf(r *http.Request) string {
	wanted, _, _ := language.ParseAcceptLanguage(r.Header.Get("Accept-Language")) // a broken header wants none
	for _, tag := range wanted {
		if code, err := assistant.ParseLanguage(tag.String()); err == nil {
			return code
		}
	}
	return ""
}

type phoneView struct {
	screen
	language string
}

// Say is called by the template.
func (v phoneView) Say(phrase assistant.Phrase) string {
	return assistant.Say(v.language, phrase, v.Facts)
}
