package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"simshield/internal/ledger"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/risk/rules"
)

func policyCommand() *cobra.Command {
	return group("policy", "Print, check, simulate, backtest, fit and publish the scoring policy",
		showCommand(), checkCommand(), simulateCommand(), replayCommand(), backtestCommand(), fitCommand(), publishCommand())
}

// group holds commands. Cobra alone would answer a mistyped one with help, and exit 0.
func group(name, summary string, commands ...*cobra.Command) *cobra.Command {
	cmd := &cobra.Command{
		Use: name, Short: summary, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(commands...)
	return cmd
}

func oneFile(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("name one file: %s", cmd.UseLine())
	}
	return nil
}

func onePolicy(cmd *cobra.Command, args []string) error {
	if len(args) != 1 {
		return fmt.Errorf("name one file, or default, retail or issuer: %s", cmd.UseLine())
	}
	return nil
}

func showCommand() *cobra.Command {
	var live bool
	cmd := &cobra.Command{
		Use:   "show [POLICY]",
		Short: "Print a policy in full: default, retail, or a file's with the keys that it leaves out",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if live {
				return withProgram(showLive)(cmd, args)
			}
			shown := policy.Default()
			if len(args) == 1 {
				shown, err = policy.Load(args[0])
				if err != nil {
					return err
				}
			}
			_, err = fmt.Fprint(cmd.OutOrStdout(), policy.Format(shown, policy.Name(shown), nil))
			return err
		},
	}
	cmd.Flags().BoolVar(&live, "live", false, "print the policy that is in force, from the ledger")
	return cmd
}

func showLive(cmd *cobra.Command, p *program, args []string) error {
	if len(args) > 0 {
		return errors.New("give --live or a policy, and not both")
	}
	if err := inOrder(cmd.Context(), p.openExistingLedger, p.openCatalogue); err != nil {
		return err
	}
	source, _, err := p.policies.Latest(cmd.Context())
	if err == nil {
		_, err = fmt.Fprint(cmd.OutOrStdout(), source)
	}
	return err
}

func checkCommand() *cobra.Command {
	return &cobra.Command{
		Use: "check POLICY", Short: "Say whether a policy is valid, and name the line of each fault", Args: onePolicy,
		RunE: func(cmd *cobra.Command, args []string) error {
			checked, err := policy.Load(args[0])
			if err != nil {
				return err
			}
			warnings, err := policyWarnings(cmd, checked)
			if err != nil {
				return err
			}
			say(cmd, "The policy is valid. Its version is %s.", checked.Version)
			for _, warning := range warnings {
				say(cmd, "Warning: %s", warning)
			}
			return nil
		},
	}
}

// policyWarnings also holds a policy against recent payments, where the settings lead to a ledger. A policy can be checked without one.
func policyWarnings(cmd *cobra.Command, checked risk.Policy) ([]string, error) {
	warnings, err := rules.Warnings(checked)
	if err != nil {
		return nil, err
	}
	addTraffic := withProgram(func(cmd *cobra.Command, p *program, _ []string) error {
		ctx, cancel := context.WithTimeout(cmd.Context(), 10*time.Second)
		defer cancel()
		exists, err := ledger.Exists(ctx, p.ledgerConfig())
		if err != nil || !exists {
			return err
		}
		if err := p.openLedger(cmd.Context()); err != nil {
			return err
		}
		all, err := p.newCatalogue().Warnings(cmd.Context(), checked)
		if err == nil {
			warnings = all
		}
		return err
	})
	if err := addTraffic(cmd, nil); err != nil {
		cmd.PrintErrln("Its limits were not held against recent payments:", err)
	}
	return warnings, nil
}
