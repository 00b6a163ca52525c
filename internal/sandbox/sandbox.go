// Package sandbox puts the simulated operator, Telegram, Twilio and issuer behind
// one address. They replace only the far end of the wire: the same clients run
// against them as against the real services.
package sandbox

import (
	"fmt"
	"net/http"
	"net/http/httputil"
	"net/url"
	"time"

	"simshield/internal/sandbox/botapi"
	"simshield/internal/sandbox/operator"
	"simshield/internal/sandbox/phones"
)

// Where each simulated service's own paths begin. The controls are under /sandbox/.
const (
	OperatorPath = "/operator"
	TelegramPath = "/telegram"
	TwilioPath   = "/twilio"
	IssuerPath   = "/issuer"
)

// Sandbox is the simulators, as one http.Handler.
type Sandbox struct {
	http.Handler
	Operator *operator.Simulator
	Telegram *botapi.Simulator
	Twilio   *phones.Twilio
	Issuer   *phones.Issuer
}

// New starts the simulators. With a chats file, the simulated Telegram outlives
// a restart, as the real one would.
func New(latency time.Duration, chatsFile string) (*Sandbox, error) {
	telegram, err := botapi.New(botapi.Options{File: chatsFile})
	if err != nil {
		return nil, err
	}
	network := operator.New(operator.Options{Latency: latency})
	mux := http.NewServeMux()
	mux.Handle(OperatorPath+"/", http.StripPrefix(OperatorPath, network))
	mux.Handle(TelegramPath+"/", http.StripPrefix(TelegramPath, telegram))
	mux.Handle("/sandbox/operator/", network)
	mux.Handle("/sandbox/customers/", telegram)
	twilio, issuer := phones.NewTwilio(), phones.NewIssuer()
	mux.Handle(TwilioPath+"/", http.StripPrefix(TwilioPath, twilio))
	mux.Handle(IssuerPath+"/", http.StripPrefix(IssuerPath, issuer))
	mux.Handle("/sandbox/texts/", twilio)
	mux.Handle("/sandbox/app/", issuer)
	mux.HandleFunc("GET /health", func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusNoContent) })
	return &Sandbox{Handler: mux, Operator: network, Telegram: telegram, Twilio: twilio, Issuer: issuer}, nil
}

// Close releases long polls and the chats file.
func (s *Sandbox) Close() error { return s.Telegram.Close() }

// Proxy passes requests on to the sandbox at an address, without the caller's key.
func Proxy(address string) (http.Handler, error) {
	target, err := url.Parse(address)
	if err != nil {
		return nil, err
	}
	return &httputil.ReverseProxy{
		Rewrite: func(r *httputil.ProxyRequest) {
			r.SetURL(target)
			r.Out.Header.Del("Authorization")
			r.Out.Header.Del("Cookie")
		},
		// The default handler would log the path, which holds a number.
		ErrorHandler: func(w http.ResponseWriter, _ *http.Request, _ error) {
			http.Error(w, fmt.Sprintf("The simulators at %s do not answer.", address), http.StatusBadGateway)
		},
	}, nil
}
