package main

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"simshield/api/request"
)

// drainTime is how long requests under way may take to finish once the program is told to stop.
const drainTime = 10 * time.Second

func (p *program) listenForAPI(ctx context.Context) (net.Listener, error) {
	if err := p.cfg.CheckAccess(); err != nil {
		return nil, err
	}
	listener, err := p.listen(ctx, "SIMSHIELD_ADDR", p.cfg.HTTP.Addr)
	if err != nil {
		return nil, err
	}
	p.localURL = urlOf(listener)
	if p.cfg.HTTP.TLS != nil {
		p.localURL = strings.Replace(p.localURL, "http:", "https:", 1)
		return tls.NewListener(listener, p.serverTLS()), nil
	}
	return listener, nil
}

func (p *program) listen(ctx context.Context, setting, address string) (net.Listener, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w: stop what is using it, or set %s to another address", err, setting)
	}
	p.onClose(func() error { _ = listener.Close(); return nil }) // a server closes it sooner
	return listener, nil
}

// urlOf is how this machine reaches a listener.
func urlOf(listener net.Listener) string {
	host, port, _ := net.SplitHostPort(listener.Addr().String())
	if net.ParseIP(host).IsUnspecified() {
		host = "127.0.0.1"
	}
	return "http://" + net.JoinHostPort(host, port)
}

// serveHTTP serves until the program closes, and then lets requests under way finish.
func (p *program) serveHTTP(listener net.Listener, handler http.Handler) {
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: 5 * time.Second,
		ReadTimeout:       15 * time.Second,
		WriteTimeout:      request.MaxWait + 15*time.Second,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    16 << 10,
		ErrorLog:          slog.NewLogLogger(p.log.Handler(), slog.LevelDebug),
	}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			p.fail(err)
		}
	}()
	p.onClose(func() error {
		ctx, cancel := context.WithTimeout(context.Background(), drainTime)
		defer cancel()
		return errors.Join(server.Shutdown(ctx), server.Close())
	})
}
