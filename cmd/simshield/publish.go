package main

import (
	"context"

	"github.com/spf13/cobra"

	"simshield/internal/risk"
	"simshield/internal/risk/catalogue"
	"simshield/internal/risk/policy"
)

func publishCommand() *cobra.Command {
	var note string
	cmd := &cobra.Command{
		Use: "publish POLICY", Short: "Put a policy in force, in every process and with no restart", Args: onePolicy,
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			loaded, source, err := policy.LoadSource(args[0])
			if err != nil {
				return err
			}
			if err := inOrder(cmd.Context(), p.openExistingLedger, p.openCatalogue); err != nil {
				return err
			}
			published, err := p.policies.Publish(cmd.Context(), loaded, source, note, "command line", nil)
			if err == nil {
				say(cmd, "Published %s. Within five seconds it is in force, in every process that has no SIMSHIELD_POLICY.", published.Version)
			}
			return err
		}),
	}
	cmd.Flags().StringVar(&note, "note", "", "why it changes; kept with the version")
	return cmd
}

func (p *program) newCatalogue() *catalogue.Catalogue {
	settings := p.cfg.Payments
	return catalogue.New(p.ledger, risk.Policies{Live: settings.Policy, Shadow: settings.Shadow}, settings.Pinned)
}

func (p *program) openCatalogue(ctx context.Context) error {
	p.policies = p.newCatalogue()
	return p.policies.Share(ctx)
}

// livePolicy is the one in force, once the catalogue is open.
func (p *program) livePolicy(ctx context.Context) (risk.Policy, error) {
	policies, err := p.policies.InForce(ctx)
	return policies.Live, err
}
