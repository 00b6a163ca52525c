package main

import (
	"github.com/spf13/cobra"

	"simshield/internal/risk/backtest"
	"simshield/internal/risk/policy"
)

func backtestCommand() *cobra.Command {
	var (
		past   pastFlags
		output reportFlags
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
			report.Summarise(output.pricesWith(cmd, p.cfg.Operator.Prices))
			if err := output.writePage(report.Summary, "A policy on the ledger's payments"); err != nil {
				return err
			}
			return printReport(cmd, output.asJSON, report, report.String())
		}),
	}
	past.register(cmd)
	output.register(cmd)
	return cmd
}
