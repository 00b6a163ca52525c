package telegram

import (
	"context"
	"crypto/subtle"
	"errors"
	"fmt"
	"io"
	"net/http"

	"golang.org/x/sync/singleflight"
)

const maxUpdateBytes = 1 << 20

// Webhook receives updates from a caller that knows the secret; an empty secret
// admits nobody. Telegram resends until it gets a 200, so junk and repeats get
// one, and only a failure of h gets a 503.
func Webhook(secret func() string, h Handler) http.Handler {
	return &webhook{secret: secret, handle: h}
}

type webhook struct {
	secret func() string
	handle Handler
	done   seen
	flight singleflight.Group
}

func (h *webhook) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	given := []byte(r.Header.Get("X-Telegram-Bot-Api-Secret-Token"))
	if len(given) == 0 || subtle.ConstantTimeCompare(given, []byte(h.secret())) != 1 {
		http.Error(w, "wrong or missing secret", http.StatusUnauthorized)
		return
	}
	if r.Method != http.MethodPost {
		w.Header().Set("Allow", http.MethodPost)
		http.Error(w, "use POST", http.StatusMethodNotAllowed)
		return
	}
	body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxUpdateBytes))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); err != nil && !tooLarge {
		http.Error(w, "the body was cut short", http.StatusBadRequest)
		return
	}
	if u, ok := parse(body); ok && h.once(r.Context(), u) != nil {
		http.Error(w, "try again", http.StatusServiceUnavailable)
	}
}

// once gives simultaneous copies of an update the result of one call.
func (h *webhook) once(ctx context.Context, u Update) error {
	_, err, _ := h.flight.Do(fmt.Sprint(u.identity()), func() (any, error) {
		if h.done.has(u) {
			return struct{}{}, nil
		}
		err := h.handle(ctx, u)
		if err == nil {
			h.done.add(u)
		}
		return struct{}{}, err
	})
	return err
}
