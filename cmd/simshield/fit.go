package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"simshield/internal/risk/backtest"
	"simshield/internal/risk/fit"
)

func fitCommand() *cobra.Command {
	var (
		past pastFlags
		path string
	)
	cmd := &cobra.Command{
		Use: "fit", Short: "Learn weights from the labelled payments, and write a proposed policy", Args: cobra.NoArgs,
		RunE: withProgram(func(cmd *cobra.Command, p *program, _ []string) error {
			ctx := cmd.Context()
			// The file might be the policy in force, so no flag overrides this.
			if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
				return fmt.Errorf("%s exists already: remove it, or name another file with --out", path)
			}
			if err := inOrder(ctx, p.openExistingLedger, p.openCatalogue); err != nil {
				return err
			}
			live, err := p.livePolicy(ctx)
			if err != nil {
				return err
			}
			proposal, err := fit.Propose(live, p.history(ctx, "Reading", past.since.Time), past.labels())
			if errors.Is(err, fit.ErrTooFewLabels) {
				return fmt.Errorf("%w. Add labels with `simshield labels import`, and count old undisputed sales as good with --good-after", err)
			}
			if err != nil {
				return err
			}
			report, err := backtest.Run(proposal.Policy, p.history(ctx, "Testing", proposal.Test.First), past.labels())
			if err != nil {
				return err
			}
			report.Price(p.cfg.Operator.Prices)
			if err := writeNew(path, proposal.FileWith(report)); err != nil {
				return err
			}
			_, err = fmt.Fprintf(
				cmd.OutOrStdout(), "%s\n%s\nWrote %s. It is not in force: try it first as SIMSHIELD_SHADOW_POLICY.\n", proposal, report,
				path,
			)
			return err
		}),
	}
	past.register(cmd)
	cmd.Flags().StringVarP(&path, "out", "o", "proposed-policy.yaml", "the file to write, which must not exist")
	return cmd
}

func writeNew(path, text string) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
	if err != nil {
		return err
	}
	_, err = file.WriteString(text)
	return errors.Join(err, file.Close())
}
