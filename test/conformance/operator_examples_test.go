//go:build conformance

package conformance

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/network/camara"
	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// examplesIn lists the bodies that some content gives as examples, wherever it puts them.
func examplesIn(t *testing.T, content openapi3.Content) (bodies []string) {
	for _, media := range content {
		values := []any{media.Example}
		if media.Schema != nil {
			values = append(values, media.Schema.Value.Example)
		}
		for _, example := range media.Examples {
			values = append(values, example.Value.Value)
		}
		for _, value := range values {
			if value != nil {
				body, err := json.Marshal(value)
				require.NoError(t, err)
				bodies = append(bodies, string(body))
			}
		}
	}
	return bodies
}

// askOf makes an API's call to an operator that has one answer.
func askOf(t *testing.T, described profile.Profile, api payment.Check, status int, body string) error {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}))
	defer server.Close()
	provider := camara.Nokia(server.URL, "", "key")
	provider.Profile, provider.NumberCheck = described, camara.NumberCheckDirect
	provider.Profile.SignIn.Grant = profile.GatewayKey // which needs no token server
	client := operatorClient(t, provider)

	const phone = "+34600123456"
	if kind, subscribes := map[payment.Check]camara.EventKind{profile.Geofencing: camara.EventAreaLeft, profile.SIMSwapEvents: camara.EventSIMSwapped}[api]; subscribes {
		_, err := client.Subscribe(t.Context(), camara.SubscriptionRequest{Kind: kind, Phone: phone, ExpiresAt: time.Now()})
		return err
	}
	_, err := client.Ask(t.Context(), fullQuestion(api, phone))
	return err
}

func TestEveryExampleOperatorAnswerIsUnderstood(t *testing.T) {
	specs := loadOperatorSpecs(t)
	answers, refusals := 0, 0
	for _, name := range specified {
		described := profile.Named(name)
		for api, at := range described.APIs {
			path := "/" + name + at.Path
			if name == profile.Nokia || name == profile.Standard {
				path = at.Path
			}
			op, known := specs.find(http.MethodPost, path)
			if at.Path == "" || unspecified(path) || !assert.True(t, known, path) {
				continue
			}
			for code, response := range op.Responses.Map() {
				status, err := strconv.Atoi(code)
				require.NoError(t, err)
				for _, body := range examplesIn(t, response.Value.Content) {
					err := askOf(t, described, api, status, body)
					if status < 300 || strings.Contains(body, "ID_DOCUMENT_MISMATCH") || strings.Contains(body, "ID_DOCUMENT_REQUIRED") || strings.Contains(body, "BY_MOBILE_NETWORK") {
						assert.NoError(t, err, "%s %s", op, body)
						answers++
						continue
					}
					failure, _ := errors.AsType[*camara.Failure](err)
					assert.True(t, failure != nil && failure.Status == status && failure.Reason != payment.Malformed, "%s %s: %v",
						op, body, err)
					refusals++
				}
			}
		}
	}
	assert.NotZero(t, answers)
	t.Logf("%d answers and %d errors", answers, refusals)
}

func TestEveryExampleEventIsUnderstood(t *testing.T) {
	kinds := map[camara.EventKind]int{}
	for _, op := range loadOperatorSpecs(t) {
		for _, callback := range op.Callbacks {
			for _, item := range callback.Value.Map() {
				for _, body := range examplesIn(t, item.Post.RequestBody.Value.Content) {
					event, err := camara.ParseEvent([]byte(body))
					assert.NoError(t, err, body)
					assert.Equal(t, strings.Contains(body, "subscriptionId"), event.Subscription != "", body)
					assert.NotZero(t, event.At, body)
					kinds[event.Kind]++
				}
			}
		}
	}
	assert.Len(t, kinds, 5, "every kind has an example")
	t.Log(kinds)
}
