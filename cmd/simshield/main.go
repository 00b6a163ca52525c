// Command simshield decides card payments from what the mobile network knows
// about the cardholder's phone. This package is its commands and their wiring.
package main

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"simshield/internal/host/config"
)

func main() { os.Exit(run()) }

func run() int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the program at once
	if err := rootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "simshield:", err)
		return 1
	}
	return 0
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "simshield",
		Short:         "Decide card payments from what the mobile network knows about the cardholder's phone",
		Long:          "SimShield decides card payments from what the mobile network knows about the\ncardholder's phone. Settings come from the environment and from .env.",
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.CompletionOptions.HiddenDefaultCmd = true
	root.AddCommand(
		roleCommand("serve", "Run everything: the API, a worker, the bot and, unless TEMPORAL_ADDRESS is set, Temporal", everything()),
		roleCommand("api", "Run the API alone, on a shared Temporal and ledger", roles{api: true}),
		roleCommand("worker", "Run a worker alone", roles{worker: true}),
		roleCommand("bot", "Run the Telegram bot alone; run only one", roles{bot: true}),
		sandboxCommand(), hooksCommand(),
		doctorCommand(), policyCommand(), labelsCommand(), repliesCommand(), cardsCommand(), historyCommand(),
		terminalsCommand(), invitationsCommand(), backupCommand(), restoreCommand(), keysCommand(), probeCommand(), versionCommand(),
	)
	return root
}

// withProgram gives a command the settings, and closes whatever it opens.
func withProgram(do func(*cobra.Command, *program, []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		cfg, err := config.Load(os.Environ(), ".env")
		if err != nil {
			return err
		}
		p := newProgram(cfg, newLogger(cfg.Log))
		defer p.close()
		for _, warning := range cfg.Warnings {
			p.log.Warn(warning)
		}
		return do(cmd, p, args)
	}
}

func newLogger(cfg config.Log) *slog.Logger {
	options := &slog.HandlerOptions{Level: cfg.Level}
	if cfg.JSON {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}
