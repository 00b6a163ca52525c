package main

import (
	"context"
	"crypto/tls"
	"slices"

	"simshield/internal/host/config"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/wire/webhook"
)

// followSecrets takes up each change to a file that holds a secret, until the program closes.
func (p *program) followSecrets(ctx context.Context) error {
	p.cfg.FollowFiles(ctx, p.log, func(cfg *config.Config) error {
		if p.cfg.Mode == payment.Live {
			if err := p.operator.UseCredentials(cfg.Operator.Providers); err != nil {
				return err
			}
		}
		if p.redis != nil {
			return p.redis.Use(cfg.Operator.RedisURL)
		}
		return nil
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

// clientTLS has each new connection show the client certificate that its files hold now. pick finds it in the settings.
func (p *program) clientTLS(pick func(*config.Config) *tls.Config) *tls.Config {
	first := pick(&p.cfg)
	if first == nil || len(first.Certificates) == 0 {
		return first
	}
	following := first.Clone()
	following.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		if latest := pick(p.cfg.Current()); latest != nil && len(latest.Certificates) > 0 {
			return &latest.Certificates[0], nil
		}
		return &first.Certificates[0], nil
	}
	return following
}

// liveProviders are those in the settings, with their client certificates followed.
func (p *program) liveProviders() []camara.Provider {
	providers := slices.Clone(p.cfg.Operator.Providers)
	for i, provider := range providers {
		providers[i].TLS = p.clientTLS(func(cfg *config.Config) *tls.Config {
			for _, latest := range cfg.Operator.Providers {
				if latest.Name == provider.Name {
					return latest.TLS
				}
			}
			return nil
		})
	}
	return providers
}

func (p *program) telegramSecret() string { return p.cfg.Current().Telegram.WebhookSecret }
