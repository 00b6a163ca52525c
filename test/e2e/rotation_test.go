package e2e

import (
	"encoding/base64"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"

	"simshield/internal/wire"
	"simshield/test/rig"
)

func TestASecretInAFileIsRotatedWithoutARestart(t *testing.T) {
	t.Parallel()
	dir, receiver := t.TempDir(), rig.NewReceiver(t)
	keys, secrets := filepath.Join(dir, "keys"), filepath.Join(dir, "secrets")
	write := func(path, text string) { require.NoError(t, os.WriteFile(path, []byte(text), 0o600)) }
	write(keys, "corner-shop:the-old-secret-of-the-shop\n")
	write(secrets, "corner-shop:whsec_"+base64.StdEncoding.EncodeToString(make([]byte, 32)))
	s := rig.Serve(t, rig.Env{
		"SIMSHIELD_API_KEYS": "", "SIMSHIELD_API_KEYS_FILE": keys, "SIMSHIELD_TEMPORAL_RETENTION": "3d",
		"SIMSHIELD_WEBHOOK_URLS": "corner-shop:" + receiver.URL, "SIMSHIELD_WEBHOOK_SECRETS_FILE": secrets,
	})
	status := func(key string) int { return s.Get(t, key, "/api/payments/pay_none").Status }
	logged := func(text string) {
		rig.Eventually(t, "the log says "+text, func() bool { return strings.Contains(s.Output(), text) })
	}
	assert.Equal(t, http.StatusUnauthorized, status(rig.ShopKey))

	write(keys, "corner-shop")
	logged("the old ones stay in force")
	assert.Equal(t, http.StatusNotFound, status("the-old-secret-of-the-shop"))

	write(keys, "\ufeffcorner-shop:"+rig.ShopKey+"\r\n")
	write(secrets, "corner-shop:"+rig.WebhookSecret)
	logged("setting=SIMSHIELD_WEBHOOK_SECRETS_FILE")
	assert.Equal(t, http.StatusUnauthorized, status("the-old-secret-of-the-shop"))
	awaitPaymentEvent(t, receiver, wire.PaymentResolved, s.Pay(t, rig.Number("clean")).ID) // the receiver checks its signature

	t.Run("the built-in Temporal's retention can be set, and changed", func(t *testing.T) {
		retention := func() time.Duration {
			namespace, err := s.Client(t).WorkflowService().DescribeNamespace(t.Context(),
				&workflowservice.DescribeNamespaceRequest{Namespace: "default"})
			require.NoError(t, err)
			return namespace.GetConfig().GetWorkflowExecutionRetentionTtl().AsDuration()
		}
		assert.Equal(t, 72*time.Hour, retention())
		require.NoError(t, s.Stop())
		s.Env["SIMSHIELD_TEMPORAL_RETENTION"] = "1d"
		s.Start(t)
		assert.Equal(t, 24*time.Hour, retention())
	})
}
