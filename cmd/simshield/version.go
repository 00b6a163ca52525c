package main

import (
	"cmp"
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"simshield/internal/host/engine"
	"simshield/internal/ledger/datadir"
)

// version is set by the Makefile.
var version = "dev"

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use: "version", Short: "Print the version, and the formats that it stores", Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "simshield %s (%s, %s/%s)\ndata folder format %d; embedded Temporal schema %s\n",
				version, runtime.Version(), runtime.GOOS, runtime.GOARCH, datadir.Format, cmp.Or(engine.SchemaVersion(), "none (slim build)"))
			return err
		},
	}
}
