package main

import (
	"context"
	"time"

	"simshield/internal/chat/telegram"
	"simshield/internal/ledger/datadir"
	"simshield/internal/network/camara"
	"simshield/internal/network/quota"
	"simshield/internal/network/redislink"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/botapi"
	"simshield/internal/sandbox/operator"
)

// startSimulators finds or starts the sandbox. In live mode it does nothing, so
// that nothing simulated can take part.
func (p *program) startSimulators(ctx context.Context) error {
	if p.cfg.Mode == payment.Live {
		return nil
	}
	if p.sandboxURL = p.cfg.Sandbox.URL; p.sandboxURL != "" {
		return nil
	}
	dir, err := p.dataDir()
	if err != nil {
		return err
	}
	return p.serveSimulators(ctx, "127.0.0.1:0", dir.Path(datadir.ChatsFile))
}

func (p *program) serveSimulators(ctx context.Context, address, chatsFile string) error {
	listener, err := p.listen(ctx, "SIMSHIELD_SANDBOX_ADDR", address)
	if err != nil {
		return err
	}
	simulators, err := sandbox.New(p.cfg.Sandbox.Latency, chatsFile)
	if err != nil {
		return err
	}
	p.sandboxURL = urlOf(listener)
	p.serveHTTP(listener, simulators)
	p.onClose(simulators.Close)
	return nil
}

func (p *program) connectOperator(context.Context) (err error) {
	if err := p.openRedis(); err != nil {
		return err
	}
	settings := p.cfg.Operator
	if p.cfg.Mode == payment.Sandbox {
		settings.Providers = []camara.Provider{p.simulatedProvider()}
	}
	p.operator, err = camara.New(camara.Config{
		Providers: settings.Providers, Timeouts: settings.Timeouts, Lifetimes: settings.Lifetimes, Redis: p.redis,
		Observer: p.metrics, Budget: p.budget(),
	})
	if err != nil {
		return err
	}
	p.onClose(func() error { p.operator.Close(); return nil })
	p.background(func(ctx context.Context) error { p.operator.KeepWarm(ctx); return nil })
	return nil
}

func (p *program) budget() *quota.Budget {
	if p.cfg.Operator.DailyLimit == 0 {
		return nil
	}
	return &quota.Budget{Limit: p.cfg.Operator.DailyLimit, Claim: p.ledger.ClaimCalls, OnSpent: func(day time.Time) {
		p.log.Warn("The day's limit on operator calls is spent; checks are unknown until midnight UTC", "limit", p.cfg.Operator.DailyLimit)
		alert := payment.Alert{ID: "alr_budget_" + day.Format("20060102"), Kind: payment.BudgetReached, At: p.ledger.Now()}
		go func() {
			if err := p.workflows().Alert(context.Background(), alert); err != nil {
				p.log.Error("The alert of a spent budget was not raised", "error", err)
			}
		}()
	}}
}

func (p *program) openRedis() (err error) {
	if p.cfg.Operator.RedisURL == "" {
		return nil
	}
	if p.redis, err = redislink.Open(p.cfg.Operator.RedisURL, string(p.cfg.Mode), p.log); err != nil {
		return err
	}
	p.onClose(p.redis.Close)
	return nil
}

func (p *program) simulatedProvider() camara.Provider {
	settings, base := p.cfg.Operator.Simulated, p.sandboxURL+sandbox.OperatorPath
	provider := camara.Nokia(base, camara.NokiaHost, operator.APIKey)
	provider.Paths[camara.SIMSwapEvents] = camara.SIMSwapEventsPath // so that watches can be tried
	if settings.Standard {
		provider = camara.Standard(base, camara.OAuth{
			TokenURL: base + operator.TokenPath, AuthorizeURL: base + operator.AuthorizePath,
			ClientID: operator.ClientID, ClientSecret: operator.ClientSecret,
		})
	}
	provider.Name, provider.NumberCheck, provider.Rate = "sandbox", settings.NumberCheck, settings.Rate
	return provider
}

// connectTelegram leaves a live program with no token without a chat channel.
func (p *program) connectTelegram(context.Context) error {
	switch settings := p.cfg.Telegram; {
	case settings.Token != "":
		p.telegram = telegram.New(settings.APIURL, settings.Token, p.log)
	case p.cfg.Mode == payment.Sandbox:
		p.telegram = telegram.New(p.sandboxURL+sandbox.TelegramPath, botapi.Token, p.log)
		p.telegram.Unpaced = true
	}
	return nil
}
