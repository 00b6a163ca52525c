// Package phones simulates the two other ways to a customer's phone: Twilio's
// Messaging API, and the issuer's server behind its app. Both forget everything when they stop.
package phones

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
)

// kept bounds what is remembered of one customer.
const kept = 200

func respond(w http.ResponseWriter, status int, body any) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	_ = encoder.Encode(body) // the caller may have gone
}

func refuse(w http.ResponseWriter, status int, detail string) {
	respond(w, status, map[string]any{"title": http.StatusText(status), "status": status, "detail": detail})
}

// readBody decodes JSON whatever the Content-Type, since curl -d calls it a form. It answers a bad body itself.
func readBody(w http.ResponseWriter, r *http.Request, into any, example string) bool {
	decoder := json.NewDecoder(io.LimitReader(r.Body, 64<<10))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil && !errors.Is(err, io.EOF) {
		refuse(w, http.StatusBadRequest, "The body must be JSON such as "+example+": "+err.Error()+".")
		return false
	}
	return true
}
