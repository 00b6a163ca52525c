package main

import (
	"github.com/spf13/cobra"

	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
)

func backtestCommand() *cobra.Command {
	var (
		past   pastFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use: "backtest POLICY", Short: "Score the ledger's evidence again under a policy, with no operator call", Args: onePolicy,
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			candidate, err := policy.Load(args[0])
			if err != nil {
				return err
			}
			if err := p.openExistingLedger(cmd.Context()); err != nil {
				return err
			}
			report, err := backtest.Run(candidate, p.history(cmd.Context(), "Scoring", past.since.Time), past.labels())
			if err != nil {
				return err
			}
			report.Price(p.cfg.Operator.Prices)
			return printReport(cmd, asJSON, report, report.String())
		}),
	}
	past.register(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the report as JSON")
	return cmd
}
