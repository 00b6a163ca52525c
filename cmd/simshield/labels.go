package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"simshield/internal/files"
	"simshield/internal/files/disputes"
)

func labelsCommand() *cobra.Command {
	return group("labels", "Record what payments turned out to be", importCommand())
}

func importCommand() *cobra.Command {
	var options disputes.Options
	importer := disputes.Importer{Actor: "labels import"}
	cmd := &cobra.Command{
		Use: "import FILE", Short: "Label the payments that a chargeback CSV names", Args: oneFile,
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			file, err := readChargebacks(args[0], options)
			if err != nil {
				return err
			}
			if err := p.openExistingLedger(cmd.Context()); err != nil {
				return err
			}
			importer.Ledger = p.ledger
			for _, key := range p.cfg.HTTP.Keys {
				if !key.Ops {
					importer.Merchants = append(importer.Merchants, key.Name)
				}
			}
			result, err := importer.Import(cmd.Context(), file.Rows)
			printImport(cmd.OutOrStdout(), file, result, importer.DryRun)
			if err == nil && result.Refused > 0 {
				err = fmt.Errorf("%d of the %d rows were refused; mend them and import the file again", result.Refused, len(file.Rows))
			}
			return err
		}),
	}
	cmd.Flags().StringVar(&options.Charset, "charset", "", "the encoding of a file that is not Unicode, such as windows-1252")
	cmd.Flags().StringVar(&options.Merchant, "merchant", "", "the merchant of every row, by the name of its API key")
	cmd.Flags().BoolVar(&importer.DryRun, "dry-run", false, "match the rows, and write nothing")
	return cmd
}

func readChargebacks(path string, options disputes.Options) (disputes.File, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return disputes.File{}, err
	}
	file, err := disputes.Parse(data, options)
	switch {
	case errors.Is(err, files.ErrNotUTF8):
		return file, fmt.Errorf("%s: %w, or name its encoding, as in --charset windows-1252", path, err)
	case errors.Is(err, disputes.ErrNoMerchant):
		return file, fmt.Errorf("%s: %w; add one, or give --merchant", path, err)
	case err != nil:
		return file, fmt.Errorf("%s: %w", path, err)
	default:
		return file, nil
	}
}

func printImport(out io.Writer, file disputes.File, result disputes.Result, dryRun bool) {
	lines := []string{"Columns used: " + strings.Join(file.Used, ", ")}
	if len(file.Ignored) > 0 {
		lines = append(lines, "Columns ignored: "+strings.Join(file.Ignored, ", "))
	}
	lines = append(lines, result.Notes...)
	lines = append(lines, fmt.Sprintf("Rows: %d labelled, %d already so, %d skipped, %d refused",
		result.Labelled, result.Unchanged, result.Skipped, result.Refused))
	if dryRun {
		lines = append(lines, "This was a dry run: nothing was written.")
	}
	_, _ = fmt.Fprintln(out, strings.Join(lines, "\n"))
}
