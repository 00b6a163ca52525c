package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"simshield/internal/ledger/datadir"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
)

func sandboxCommand() *cobra.Command {
	return &cobra.Command{
		Use: "sandbox", Short: "Run the simulators alone, for roles that share them through SIMSHIELD_SANDBOX_URL", Args: cobra.NoArgs,
		RunE: withProgram(func(cmd *cobra.Command, p *program, _ []string) error {
			if err := p.serveSimulators(cmd.Context(), p.cfg.Sandbox.Addr, ""); err != nil {
				return err
			}
			_, _ = fmt.Fprintf(cmd.OutOrStdout(),
				"\nSimShield is ready (sandbox): only the simulators run here. They ask for no key.\n\n  Simulators   %s\n\n",
				p.sandboxURL)
			return p.wait(cmd.Context())
		}),
	}
}

// startSimulators finds or starts the sandbox. In live mode it does nothing, so
// that nothing simulated can take part.
func (p *program) startSimulators(ctx context.Context) error {
	if p.cfg.Mode == payment.Live {
		return nil
	}
	p.sandboxURL = p.cfg.Sandbox.URL
	if p.sandboxURL != "" {
		return nil
	}
	dir, err := p.dataDir()
	if err != nil {
		return err
	}
	return p.serveSimulators(ctx, "127.0.0.1:0", dir.Path(datadir.ChatsFile))
}

func (p *program) serveSimulators(ctx context.Context, address, chatsFile string) error {
	listener, err := p.listen(ctx, "SIMSHIELD_SANDBOX_ADDR", address)
	if err != nil {
		return err
	}
	simulators, err := sandbox.New(p.cfg.Sandbox.Latency, chatsFile)
	if err != nil {
		return err
	}
	p.sandboxURL = urlOf(listener)
	p.serveHTTP(listener, simulators)
	p.onClose(simulators.Close)
	return nil
}
