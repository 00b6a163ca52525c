package botapi

import (
	"context"
	"encoding/json"
	"io"
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
)

// params holds a call's parameters. Objects and arrays are JSON text, as in a form.
type params map[string]string

func (p params) number(name string) int {
	// Telegram too reads what is not a number as 0.
	n, _ := strconv.Atoi(p[name])
	return n
}

// refusal is a Bot API error.
type refusal struct {
	status      int
	description string
	retryAfter  int
}

func refuse(status int, reason string) *refusal {
	description := http.StatusText(status)
	if reason != "" {
		description += ": " + reason
	}
	return &refusal{status: status, description: description}
}

func (s *Simulator) serveBot(w http.ResponseWriter, r *http.Request, token, method string) {
	result, refused := s.call(r, token, method)
	if refused == nil {
		respond(w, http.StatusOK, "application/json", object{"ok": true, "result": result}, "")
		return
	}
	body := object{"ok": false, "error_code": refused.status, "description": refused.description}
	if refused.retryAfter > 0 {
		body["parameters"] = object{"retry_after": refused.retryAfter}
	}
	respond(w, refused.status, "application/json", body, "")
}

func (s *Simulator) call(r *http.Request, token, method string) (any, *refusal) {
	if token != Token {
		return nil, refuse(http.StatusUnauthorized, "")
	}
	p, err := readParams(r)
	if err != nil {
		return nil, refuse(http.StatusBadRequest, "the body must be a form or a JSON object, of at most 64 KiB")
	}
	s.notify(Request{Method: method, Params: maps.Clone(p)})
	s.mu.Lock()
	defer s.mu.Unlock()
	method = strings.ToLower(method)
	if refused := s.takeFault(method); refused != nil {
		return nil, refused
	}
	return s.run(r.Context(), method, p)
}

func (s *Simulator) run(ctx context.Context, method string, p params) (any, *refusal) {
	switch method {
	case "getme":
		return botUser(), nil
	case "getupdates":
		return s.getUpdates(ctx, p)
	case "sendmessage":
		return s.sendMessage(p)
	case "editmessagetext":
		return s.editMessageText(p)
	case "answercallbackquery":
		if p["callback_query_id"] == "" {
			return nil, refuse(http.StatusBadRequest, "query is too old and response timeout expired or query ID is invalid")
		}
		return true, nil
	case "setwebhook":
		return s.setWebhook(p)
	case "getwebhookinfo":
		return s.webhookInfo(), nil
	case "deletewebhook":
		return s.setWebhook(nil)
	default:
		return nil, refuse(http.StatusNotFound, "")
	}
}

func readParams(r *http.Request) (params, error) {
	body, err := io.ReadAll(r.Body)
	if err != nil {
		return nil, err
	}
	p, form := params{}, r.URL.RawQuery
	if text := strings.TrimSpace(string(body)); !strings.HasPrefix(text, "{") {
		form += "&" + text
	} else if err := p.addJSON(body); err != nil {
		return nil, err
	}
	values, err := url.ParseQuery(form)
	for name := range values {
		p[name] = values.Get(name)
	}
	return p, err
}

func (p params) addJSON(body []byte) error {
	var fields map[string]json.RawMessage
	if err := json.Unmarshal(body, &fields); err != nil {
		return err
	}
	for name, raw := range fields {
		var text string
		if json.Unmarshal(raw, &text) != nil {
			text = string(raw)
		}
		p[name] = text
	}
	return nil
}
