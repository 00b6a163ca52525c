package phone

import (
	"context"
	"errors"
	"net/http"
)

// passSimulator visits the simulated operator on behalf of a phone, and gives
// where that leads. A real network knows a phone by its connection; the simulator
// needs the number in the URL, which a browser is then never shown.
func passSimulator(ctx context.Context, target string) (string, error) {
	visit, err := http.NewRequestWithContext(ctx, http.MethodGet, target, nil)
	if err != nil {
		return "", errSimulator
	}
	response, err := http.DefaultTransport.RoundTrip(visit)
	if err != nil {
		return "", errSimulator
	}
	defer func() { _ = response.Body.Close() }()
	if response.StatusCode != http.StatusFound {
		return "", errSimulator
	}
	return response.Header.Get("Location"), nil
}

// errSimulator stands in for errors whose text would hold the URL.
var errSimulator = errors.New("the simulated operator did not send the phone back")
