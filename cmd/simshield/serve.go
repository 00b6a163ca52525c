package main

import (
	"cmp"
	"context"
	"net"

	"github.com/spf13/cobra"

	"simshield/activities"
	"simshield/api"
	"simshield/bot"
	"simshield/internal/assistant"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
	"simshield/internal/telegram"
	"simshield/internal/webhook"
	"simshield/internal/wire"
	"simshield/worker"
	"simshield/workflows/dispatch"
)

// roles says which parts of the product a process runs.
type roles struct{ api, worker, bot bool }

func roleCommand(name, summary string, r roles) *cobra.Command {
	return &cobra.Command{
		Use: name, Short: summary, Args: cobra.NoArgs,
		RunE: withProgram(func(cmd *cobra.Command, p *program, _ []string) error {
			if err := p.start(cmd.Context(), r); err != nil {
				return err
			}
			p.printBanner(cmd.OutOrStdout(), name, r)
			return p.wait(cmd.Context())
		}),
	}
}

func (p *program) start(ctx context.Context, r roles) error {
	var listener net.Listener
	if r.api {
		// The port is taken first, as that is the likeliest thing to fail.
		var err error
		if listener, err = p.listenForAPI(ctx); err != nil {
			return err
		}
	}
	if err := inOrder(ctx, p.openLedger, p.connectTemporal, p.startSimulators, p.connectOperator, p.connectTelegram); err != nil {
		return err
	}
	if r.worker {
		if err := p.startWorker(); err != nil {
			return err
		}
	}
	if r.bot && p.telegram != nil {
		p.background(p.receiveUpdates)
	}
	if r.api {
		return p.startAPI(listener)
	}
	return nil
}

func (p *program) workflows() *dispatch.Dispatcher {
	return &dispatch.Dispatcher{Temporal: p.temporal, TaskQueue: dispatch.TaskQueue(p.cfg.Mode)}
}

func (p *program) presenter() wire.Presenter {
	public := cmp.Or(p.cfg.HTTP.PublicURL, p.localURL, "http://"+p.cfg.HTTP.Addr)
	return wire.Presenter{Mode: p.cfg.Mode, PublicURL: public, LinkToken: p.ledger.LinkToken}
}

func (p *program) bot() *bot.Bot {
	return &bot.Bot{Ledger: p.ledger, Telegram: p.telegram, Operator: p.operator, Workflows: p.workflows(), Log: p.log}
}

// receiveUpdates polls Telegram, or else has it deliver to the API.
func (p *program) receiveUpdates(ctx context.Context) error {
	if secret := p.cfg.Telegram.WebhookSecret; secret != "" {
		p.bot().Register(ctx, p.cfg.HTTP.PublicURL+api.TelegramWebhookPath, secret)
		return nil
	}
	return p.telegram.Poll(ctx, p.bot().Handle)
}

func (p *program) startWorker() error {
	acts := &activities.Activities{
		Ledger: p.ledger, Operator: p.operator, Telegram: p.telegram, IDCheck: p.cfg.Payments.IDCheck,
		Webhooks: webhook.NewSender(p.cfg.Webhooks), Presenter: p.presenter(),
	}
	if p.cfg.Model != nil {
		acts.Model = assistant.NewModel(*p.cfg.Model)
	}
	w := worker.New(p.temporal, dispatch.TaskQueue(p.cfg.Mode), acts)
	if err := w.Start(); err != nil {
		return err
	}
	p.onClose(func() error { w.Stop(); return nil })
	return nil
}

func (p *program) startAPI(listener net.Listener) error {
	draining := make(chan struct{})
	server := &api.Server{
		Config: p.cfg, Ledger: p.ledger, Workflows: p.workflows(), Presenter: p.presenter(), Log: p.log,
		Operator: p.operator, Telegram: p.telegram, Redis: p.redis, Draining: draining,
	}
	if secret := p.cfg.Telegram.WebhookSecret; secret != "" && p.telegram != nil {
		server.TelegramWebhook = telegram.Webhook(secret, p.bot().Handle)
	}
	if p.sandboxURL != "" {
		proxy, err := sandbox.Proxy(p.sandboxURL)
		if err != nil {
			return err
		}
		server.Sandbox = &api.Sandbox{
			URL: p.sandboxURL, Proxy: proxy, AuthorizePath: sandbox.OperatorPath + operator.AuthorizePath, Identity: operator.Identity,
		}
	}
	p.serveHTTP(listener, server.Handler())
	p.onClose(func() error { close(draining); return nil })
	return nil
}
