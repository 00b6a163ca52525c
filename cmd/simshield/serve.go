package main

import (
	"cmp"
	"context"
	"errors"
	"net"
	"time"

	"github.com/spf13/cobra"

	"simshield/activities"
	"simshield/api"
	"simshield/api/access"
	"simshield/api/console"
	"simshield/api/health"
	"simshield/api/request"
	"simshield/internal/chat/telegram"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/operator"
	"simshield/internal/wire"
	"simshield/internal/wire/webhook"
	"simshield/worker"
	"simshield/workflows/authorize"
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

func everything() roles { return roles{api: true, worker: true, bot: true} }

func (p *program) start(ctx context.Context, r roles) (err error) {
	p.roles = r
	if err := p.claimStorage(r); err != nil {
		return err
	}
	var listener net.Listener
	if r.api {
		// The port is taken before the slow steps, as that is the likeliest thing to fail.
		listener, err = p.listenForAPI(ctx)
		if err != nil {
			return err
		}
	}
	if err := inOrder(
		ctx, p.startTracing, p.openLedger, p.openCatalogue, p.connectTemporal, p.startSimulators, p.connectOperator, p.connectChannels,
	); err != nil {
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
	p.background(p.followSecrets)
	return p.startHTTP(ctx, listener)
}

// claimStorage checks that a lone role shares what it must, and locks the data folder if it is used.
func (p *program) claimStorage(r roles) error {
	switch lone := r != everything(); {
	case lone && p.cfg.Temporal.Address == "":
		return errors.New("a role on its own needs the Temporal that the others use: set TEMPORAL_ADDRESS, or run `simshield serve`")
	case lone && p.cfg.Mode == payment.Sandbox && p.cfg.Sandbox.URL == "":
		return errors.New("in sandbox mode, roles share the simulators: run `simshield sandbox`, and set SIMSHIELD_SANDBOX_URL to its address")
	case p.cfg.Temporal.Address == "", p.cfg.Storage.DatabaseURL == "":
		return p.lockDataDir(!lone)
	default:
		return nil
	}
}

func (p *program) workflows() *dispatch.Dispatcher {
	return &dispatch.Dispatcher{
		Temporal:        p.temporal,
		TaskQueue:       dispatch.TaskQueue(p.cfg.Mode),
		BesideWorker:    p.roles.worker,
		LedgerAnnounces: p.cfg.Storage.DatabaseURL != "",
	}
}

func (p *program) publicURL() string {
	return cmp.Or(p.cfg.HTTP.PublicURL, p.localURL, "http://"+p.cfg.HTTP.Addr)
}

func (p *program) presenter() wire.Presenter {
	return wire.Presenter{Mode: p.cfg.Mode, PublicURL: p.publicURL(), LinkToken: p.ledger.NumberChecks.LinkToken}
}

func (p *program) startWorker() error {
	acts := &activities.Activities{
		Ledger: p.ledger, Policies: p.policies, Operator: p.operator, Channels: p.channels, HandOnAfter: p.cfg.Channels.HandOnAfter,
		Model: p.model(), IDCheck: p.cfg.Payments.IDCheck,
		Webhooks: webhook.NewSender(p.receivers, p.metrics.WebhookTried), Presenter: p.presenter(),
	}
	w := worker.New(p.temporal, dispatch.TaskQueue(p.cfg.Mode), acts)
	if err := w.Start(); err != nil {
		return err
	}
	p.onClose(func() error { w.Stop(); return nil })
	p.background(p.scheduleHousekeeping)
	p.background(func(ctx context.Context) error {
		p.workflows().Relay(ctx, p.ledger, p.log)
		return nil
	})
	return nil
}

// scheduleHousekeeping keeps trying, and holds up no payment meanwhile.
func (p *program) scheduleHousekeeping(ctx context.Context) error {
	for {
		err := p.workflows().ScheduleHousekeeping(ctx, p.cfg.Storage.Retention)
		if err == nil || ctx.Err() != nil {
			return nil
		}
		p.log.Warn("The retention schedule is not set up yet", "error", err)
		select {
		case <-ctx.Done():
		case <-time.After(time.Minute):
		}
	}
}

// startHTTP serves the API if it has a listener, and health and metrics if they have an address.
func (p *program) startHTTP(ctx context.Context, listener net.Listener) error {
	draining, drain := context.WithCancel(context.Background())
	p.onClose(func() error { drain(); return nil })
	responder := request.Responder{Mode: p.cfg.Mode, Log: p.log}
	authorizer := authorize.New(p.cfg, p.ledger, p.policies, p.workflows())
	monitor := &health.Monitor{
		Mode: p.cfg.Mode, Ledger: p.ledger, Workflows: p.workflows(), Redis: p.redis, Services: p.chatServices(),
		Authorizer: authorizer, MaxBacklog: p.cfg.Payments.MaxBacklog,
	}
	server := &api.Server{
		Config: p.cfg, Ledger: p.ledger, Policies: p.policies, Workflows: p.workflows(), Presenter: p.presenter(), Responder: responder,
		Find:       request.Finder{Ledger: p.ledger, Region: p.cfg.Payments.DefaultRegion, Deadline: p.cfg.Payments.Deadline},
		Authorizer: authorizer,
		Guard:      access.New(p.cfg, p.ledger, responder),
		Health:     monitor,
		Operator:   p.operator, Telegram: p.telegram, Metrics: p.metrics, Tracer: p.tracer, Draining: draining,
		TemporalUI: p.cfg.Temporal.UIUpstream,
	}
	if p.cfg.Temporal.Address == "" {
		server.TemporalUI = p.temporalUIURL
	}
	if address := p.cfg.HTTP.MetricsAddr; address != "" {
		forMetrics, err := p.listen(ctx, "SIMSHIELD_METRICS_ADDR", address)
		if err != nil {
			return err
		}
		p.serveHTTP(forMetrics, server.MonitorHandler())
	}
	if listener == nil {
		return nil
	}
	server.Hooks = p.hooks(responder, server.Authorizer)
	p.metrics.CountWaiting(p.ledger.Payments.CountWaiting)
	p.metrics.CountBacklog(func(ctx context.Context) (int, error) {
		backlog, err := p.ledger.Events.Backlog(ctx)
		return backlog.Payments, err
	})
	server.TwilioHook, server.HandleInbound = p.twilioHook(), p.bot().Handle
	if p.cfg.Telegram.WebhookSecret != "" && p.telegram != nil {
		server.TelegramWebhook = telegram.Webhook(p.telegramSecret, p.telegramHandler())
	}
	if p.sandboxURL != "" {
		proxy, err := sandbox.Proxy(p.sandboxURL)
		if err != nil {
			return err
		}
		server.Sandbox = &api.Sandbox{
			URL: p.sandboxURL, Proxy: proxy, AuthorizePath: sandbox.OperatorPath + operator.AuthorizePath, Identity: operator.Identity,
		}
		for _, s := range operator.Scenarios() {
			server.Sandbox.Scenarios = append(server.Sandbox.Scenarios, console.Scenario{Name: s.Name, Description: s.Description, Prefix: s.Prefix})
		}
	}
	p.serveHTTP(listener, server.Handler())
	p.onClose(func() error { drain(); return nil }) // before the server waits for held answers
	return nil
}
