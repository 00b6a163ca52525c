package main

import (
	"context"
	"time"

	"simshield/internal/host/doctor"
	"simshield/internal/network/camara"
	"simshield/internal/network/quota"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
)

func (p *program) connectOperator(context.Context) (err error) {
	if err := p.openRedis(); err != nil {
		return err
	}
	settings := p.cfg.Operator
	providers, err := p.providers()
	if err != nil {
		return err
	}
	p.operator, err = camara.New(camara.Config{
		Providers: providers, Timeouts: settings.Timeouts, Lifetimes: settings.Lifetimes, Redis: p.redis,
		Observer: p.metrics, Budget: p.budget(), WrapTransport: p.tracer.WrapTransport,
	})
	if err != nil {
		return err
	}
	p.onClose(func() error { p.operator.Close(); return nil })
	p.background(func(ctx context.Context) error { p.operator.KeepWarm(ctx); return nil })
	return nil
}

// providers gives those in the settings, or in the sandbox the simulated one.
func (p *program) providers() ([]camara.Provider, error) {
	settings := p.cfg.Operator
	if p.cfg.Mode == payment.Live {
		return p.liveProviders(), nil
	}
	simulated, err := sandbox.Provider(settings.Simulated.Profile, p.sandboxURL+sandbox.OperatorPath)
	simulated.Name, simulated.NumberCheck, simulated.Rate = "sandbox", settings.Simulated.NumberCheck, settings.Simulated.Rate
	return []camara.Provider{simulated}, err
}

func (p *program) budget() *quota.Budget {
	if p.cfg.Operator.DailyLimit == 0 {
		return nil
	}
	return &quota.Budget{Limit: p.cfg.Operator.DailyLimit, Claim: p.ledger.Budget.ClaimCalls, OnSpent: func(day time.Time) {
		p.log.Warn("The day's limit on operator calls is spent; checks are unknown until midnight UTC", "limit", p.cfg.Operator.DailyLimit)
		alert := payment.Alert{ID: "alr_budget_" + day.Format("20060102"), Kind: payment.BudgetReached, At: p.ledger.Now()}
		if err := p.ledger.Alerts.Raise(context.Background(), alert); err != nil {
			p.log.Error("The alert of a spent budget was not raised", "error", err)
		}
	}}
}

func (p *program) operatorChecks(phone payment.Phone) (checks []doctor.Check) {
	for _, provider := range p.cfg.Operator.Providers {
		checks = append(checks, doctor.Operator(provider, phone, p.cfg.Operator.LatencyTargets))
	}
	switch {
	case p.cfg.Mode == payment.Live:
		return checks
	case p.cfg.Sandbox.URL != "":
		return []doctor.Check{doctor.Try("Operator", "start `simshield sandbox`, or correct SIMSHIELD_SANDBOX_URL", p.trySimulators)}
	default:
		return []doctor.Check{unset("Operator", "simulated, "+p.playedAs(), "NOKIA_RAPID_API_KEY, or the CAMARA_ settings, to go live")}
	}
}

func (p *program) trySimulators(ctx context.Context) (string, error) {
	return "the simulators answer, " + p.playedAs(), probe(ctx, p.cfg.Sandbox.URL+"/health")
}

func (p *program) playedAs() string { return "playing " + p.cfg.Operator.Simulated.Profile }
