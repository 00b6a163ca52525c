package main

import (
	"context"
	"crypto/tls"

	"simshield/internal/host/config"
	"simshield/internal/payment"
	"simshield/internal/wire/webhook"
)

// followSecrets takes up each change to a file that holds a secret, until the program closes.
func (p *program) followSecrets(ctx context.Context) error {
	p.cfg.FollowFiles(ctx, p.log, func(cfg *config.Config) error {
		if p.cfg.Mode == payment.Sandbox {
			return nil
		}
		return p.operator.UseCredentials(cfg.Operator.Providers)
	})
	return nil
}

// receivers are the webhooks' endpoints, with the secrets that their files hold now.
func (p *program) receivers() webhook.Endpoints {
	endpoints := p.cfg.Current().Webhooks
	if p.cfg.Webhooks.Issuer.Simulated {
		endpoints.Issuer = p.cfg.Webhooks.Issuer
	}
	return endpoints
}

// serverTLS gives each new connection the certificate that its files hold now.
func (p *program) serverTLS() *tls.Config {
	return &tls.Config{
		MinVersion: tls.VersionTLS12, NextProtos: p.cfg.HTTP.TLS.NextProtos,
		GetCertificate: func(*tls.ClientHelloInfo) (*tls.Certificate, error) {
			return &p.cfg.Current().HTTP.TLS.Certificates[0], nil
		},
	}
}
