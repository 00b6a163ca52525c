package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"go.temporal.io/api/workflowservice/v1"

	"simshield/internal/host/doctor"
	"simshield/internal/ledger"
	"simshield/internal/ledger/db"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
)

func doctorCommand() *cobra.Command {
	var number string
	cmd := &cobra.Command{
		Use: "doctor", Short: "Try each setting and outside service, and say how to fix what fails", Args: cobra.NoArgs,
		RunE: withProgram(func(cmd *cobra.Command, p *program, _ []string) error {
			phone, err := payment.ParsePhone(number, p.cfg.Payments.DefaultRegion)
			if err != nil {
				return fmt.Errorf("--number %w", err)
			}
			if err := p.openRedis(); err != nil {
				return err
			}
			providers, err := p.providers()
			if err != nil {
				return err
			}
			storage := func(ctx context.Context) []doctor.Finding { return p.checkStorage(ctx, providers) }
			checks := append([]doctor.Check{p.checkSettings, storage, doctor.Processors(p.cfg)}, p.operatorChecks(phone)...)
			checks = append(checks, doctor.Line(phone), doctor.Say(doctor.LatencyTargets(p.cfg.Operator.LatencyTargets)),
				doctor.Say(doctor.AccountChecks(providers, p.cfg.Channels.Uses(payment.App))))
			checks = append(checks, p.channelChecks()...)
			return doctor.Run(cmd.Context(), cmd.OutOrStdout(), append(checks, p.modelCheck(), p.redisCheck())...)
		}),
	}
	cmd.Flags().StringVar(
		&number, "number", string(doctor.TestNumber), "the number to ask the operator about, once per API; a real one is billed",
	)
	return cmd
}

// checkSettings only reports on the settings. A bad value would have stopped the command when it was loaded.
func (p *program) checkSettings(ctx context.Context) []doctor.Finding {
	return doctor.Try("Settings", "", func(context.Context) (string, error) {
		return fmt.Sprintf("%s mode, with policy %s", p.cfg.Mode, p.cfg.Payments.Policy.Version), p.cfg.CheckAccess()
	})(ctx)
}

// checkStorage tries the ledger and Temporal in turn, because both change the program, which is not safe for concurrent use.
func (p *program) checkStorage(ctx context.Context, providers []camara.Provider) []doctor.Finding {
	findings := doctor.Try("Ledger", "", p.tryLedger)(ctx)
	if p.ledger != nil {
		findings = append(findings, doctor.Durability(p.ledger.Durability(ctx)))
	}
	findings = append(findings, p.checkTemporal(ctx))
	return append(findings, p.checkPolicy(ctx, providers)...)
}

// checkPolicy holds the policy in force against the ledger's recent payments, and against what the providers have.
func (p *program) checkPolicy(ctx context.Context, providers []camara.Provider) (findings []doctor.Finding) {
	if p.ledger == nil {
		return doctor.OptionalChecks(p.cfg.Payments.Policy, providers)
	}
	policies := p.newCatalogue()
	inForce, err := policies.InForce(ctx)
	var warnings []string
	if err == nil {
		warnings, err = policies.Warnings(ctx, inForce.Live)
	}
	if err != nil {
		return []doctor.Finding{{Subject: "Policy", Verdict: doctor.Failed, Detail: err.Error()}}
	}
	for _, warning := range warnings {
		findings = append(findings, doctor.Finding{Subject: "Policy", Verdict: doctor.Notable, Detail: warning})
	}
	return append(findings, doctor.OptionalChecks(inForce.Live, providers)...)
}

// tryLedger makes no ledger: a new one would be stamped with a mode and a key that may yet change.
func (p *program) tryLedger(ctx context.Context) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	cfg := p.ledgerConfig()
	if cfg.PostgresURL != "" {
		if err := db.CheckSessions(ctx, cfg.PostgresURL); err != nil {
			return "", withFix(err, true)
		}
	}
	switch exists, err := ledger.Exists(ctx, cfg); {
	case err != nil:
		return "", withFix(err, cfg.PostgresURL != "")
	case exists:
		if err := p.openLedger(ctx); err != nil {
			return "", err
		}
		return "it opens with this mode and master key", withFix(p.ledger.Ping(ctx), cfg.PostgresURL != "")
	case cfg.PostgresURL != "":
		return "PostgreSQL answers; the first start makes the tables", withFix(ledger.CheckCreate(ctx, cfg), true)
	default:
		_, err := p.dataDir()
		return "the first start makes " + cfg.File, err
	}
}

// checkTemporal never starts the embedded server, whose file a running program may hold.
func (p *program) checkTemporal(ctx context.Context) doctor.Finding {
	found := func(verdict doctor.Verdict, detail, fix string) doctor.Finding {
		return doctor.Finding{Subject: "Temporal", Verdict: verdict, Detail: detail, Fix: fix}
	}
	settings := p.cfg.Temporal
	if settings.Address == "" {
		return found(doctor.OK, "embedded: `simshield serve` starts it", "")
	}
	ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
	defer cancel()
	if err := p.dialTemporal(ctx, settings.Address); err != nil {
		return found(doctor.Failed, err.Error(), "")
	}
	request := &workflowservice.DescribeNamespaceRequest{Namespace: settings.Namespace}
	if _, err := p.temporal.WorkflowService().DescribeNamespace(ctx, request); err != nil {
		return found(doctor.Failed, "the namespace cannot be read: "+err.Error(), "create it, or correct TEMPORAL_NAMESPACE")
	}
	missing, err := p.workflows().MissingSearchAttributes(ctx)
	if err != nil {
		return found(doctor.Failed, "runs cannot be listed: "+err.Error(), "check the server's visibility store")
	}
	if len(missing) > 0 {
		return found(doctor.Notable, "the namespace lacks the search attributes "+strings.Join(missing, ", "),
			"the first start adds them if it may; on Temporal Cloud, add each as a Keyword in the namespace's settings")
	}
	if err := p.workflows().Ready(ctx); err != nil {
		return found(doctor.Notable, err.Error(), "payments need `simshield worker` or `simshield serve` running")
	}
	return found(doctor.OK, "it answers, and a worker is taking tasks", "")
}

func (p *program) redisCheck() doctor.Check {
	if p.redis == nil {
		return unset("Redis", "none, so each process has its own cache and quota", "REDIS_URL when there are several workers")
	}
	return doctor.Redis(p.redis)
}

// unset notes a service that is optional and left out.
func unset(subject, detail, setting string) doctor.Check {
	return doctor.Say(doctor.Finding{Subject: subject, Verdict: doctor.Notable, Detail: detail + "; set " + setting})
}
