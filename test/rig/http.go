package rig

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io"
	"net/http"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

// JSON is a request body.
type JSON = map[string]any

// Answer is an HTTP response, read whole.
type Answer struct {
	Status int
	Header http.Header
	Body   string
}

var httpClient = &http.Client{
	Timeout:       2 * Patience,
	Transport:     &http.Transport{MaxIdleConnsPerHost: 256},
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// Try makes a request, and follows no redirect. A string body goes as it is,
// and any other as JSON. Headers come as name, value, name, value.
func Try(method, url, key string, body any, headers ...string) (Answer, error) {
	text, raw := body.(string)
	data := []byte(text)
	if !raw && body != nil {
		var err error
		data, err = json.Marshal(body)
		if err != nil {
			return Answer{}, err
		}
	}
	request, err := http.NewRequestWithContext(context.Background(), method, url, bytes.NewReader(data))
	if err != nil {
		return Answer{}, err
	}
	if key != "" {
		request.Header.Set("Authorization", "Bearer "+key)
	}
	for header := range slices.Chunk(headers, 2) {
		request.Header.Set(header[0], header[1])
	}
	request.Host = cmp.Or(request.Header.Get("Host"), request.Host)
	return send(request)
}

func send(request *http.Request) (Answer, error) {
	response, err := httpClient.Do(request)
	if err != nil {
		return Answer{}, err
	}
	defer func() { _ = response.Body.Close() }()
	answer, err := io.ReadAll(response.Body)
	return Answer{Status: response.StatusCode, Header: response.Header, Body: string(answer)}, err
}

// Do is Try for a server that must answer.
func Do(tb testing.TB, method, url, key string, body any, headers ...string) Answer {
	tb.Helper()
	answer, err := Try(method, url, key, body, headers...)
	require.NoError(tb, err)
	return answer
}

// Post calls the system's API.
func (s *System) Post(tb testing.TB, key, path string, body any, headers ...string) Answer {
	tb.Helper()
	return Do(tb, http.MethodPost, s.URL+path, key, body, headers...)
}

// Get calls the system's API.
func (s *System) Get(tb testing.TB, key, path string) Answer {
	tb.Helper()
	return Do(tb, http.MethodGet, s.URL+path, key, nil)
}

// Control calls one of the simulators' routes, directly: it works while the program is down.
func (s *System) Control(tb testing.TB, path string, body any) {
	tb.Helper()
	answer := Do(tb, http.MethodPost, s.SimURL+"/sandbox"+path, "", body)
	require.Less(tb, answer.Status, 300, answer.Body)
}

// As decodes an answer that must be a 200.
func As[T any](tb testing.TB, answer Answer) (value T) {
	tb.Helper()
	require.Equal(tb, http.StatusOK, answer.Status, answer.Body)
	require.NoError(tb, json.Unmarshal([]byte(answer.Body), &value), answer.Body)
	return value
}
