package e2e

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"log"
	"math/big"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/test/rig"
)

// selfSigned is a certificate for loopback that is its own authority, for servers and clients alike.
type selfSigned struct {
	certPEM, keyPEM string
	config          *tls.Config
}

func newSelfSigned(t *testing.T) selfSigned {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true,
		BasicConstraintsValid: true,
	}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, &key.PublicKey, key)
	require.NoError(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(key)
	require.NoError(t, err)
	certPEM, keyPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER})
	pair, err := tls.X509KeyPair(certPEM, keyPEM)
	require.NoError(t, err)
	trusted := x509.NewCertPool()
	trusted.AddCert(pair.Leaf)
	return selfSigned{string(certPEM), string(keyPEM), &tls.Config{Certificates: []tls.Certificate{pair}, RootCAs: trusted, ClientCAs: trusted}}
}

// guardTemporal stands before a Temporal server as Temporal Cloud would: it wants a client certificate and an API key.
func guardTemporal(t *testing.T, address string, identity selfSigned) string {
	var cleartext http.Protocols
	cleartext.SetUnencryptedHTTP2(true)
	proxy := httputil.NewSingleHostReverseProxy(&url.URL{Scheme: "http", Host: address})
	proxy.Transport, proxy.ErrorLog = &http.Transport{Protocols: &cleartext}, log.New(io.Discard, "", 0)
	server := httptest.NewUnstartedServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") != "Bearer secret-of-temporal" {
			w.WriteHeader(http.StatusUnauthorized)
			return
		}
		proxy.ServeHTTP(w, r)
	}))
	server.EnableHTTP2, server.TLS, server.Config.ErrorLog = true, identity.config.Clone(), proxy.ErrorLog
	server.TLS.ClientAuth = tls.RequireAndVerifyClientCert
	server.StartTLS()
	t.Cleanup(server.Close)
	return server.Listener.Addr().String()
}

func TestTLSOnBothSides(t *testing.T) {
	t.Parallel()
	identity := newSelfSigned(t)
	host := rig.Serve(t, nokiaAt("http://"+rig.FreeAddr(t))) // only for its Temporal
	s := rig.NewSystem(t, rig.Env{
		"SIMSHIELD_TLS_CERT": identity.certPEM, "SIMSHIELD_TLS_KEY": identity.keyPEM,
		"TEMPORAL_ADDRESS": guardTemporal(t, host.Temporal, identity), "TEMPORAL_API_KEY": "secret-of-temporal",
		"TEMPORAL_TLS_CA": identity.certPEM, "TEMPORAL_TLS_CERT": identity.certPEM, "TEMPORAL_TLS_KEY": identity.keyPEM,
	})
	for _, lacking := range []rig.Env{{"TEMPORAL_API_KEY": ""}, {"TEMPORAL_TLS_CA": ""}, {"TEMPORAL_TLS_CERT": "", "TEMPORAL_TLS_KEY": ""}} {
		output, code := rig.Run(t, s.Dir, s.Env.With(lacking), "serve")
		assert.Equal(t, 1, code, output)
	}

	s.Process = rig.Start(t, s.Dir, s.Env, "serve")
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.URL+"/api/validate-payment",
		strings.NewReader(`{"phoneNumber": "+34600123456", "posLatitude": 51.4779, "posLongitude": 0, "amountCents": 1}`))
	require.NoError(t, err)
	request.Header.Set("Authorization", "Bearer "+rig.ShopKey)
	response, err := (&http.Client{Transport: &http.Transport{TLSClientConfig: identity.config, ForceAttemptHTTP2: true}}).Do(request)
	require.NoError(t, err)
	defer func() { _ = response.Body.Close() }()
	body, err := io.ReadAll(response.Body)
	require.NoError(t, err)
	assert.NotNil(t, response.TLS)
	assert.Contains(t, string(body), `"decision":"approve"`)
}
