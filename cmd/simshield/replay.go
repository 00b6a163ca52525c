package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"simshield/internal/files/history"
	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/risk/replay"
	"simshield/internal/risk/report"
)

// replayed is what `policy replay` prints as JSON.
type replayed struct {
	report.Report
	Refunds int `json:"refunds"`
	Refused int `json:"refusedRows"`
}

func replayCommand() *cobra.Command {
	var (
		output                        reportFlags
		charset, rowsFile, population string
		columns                       []string
	)
	cmd := &cobra.Command{
		Use: "replay FILE [POLICY...]", Short: "Play a file of past authorisations through policies, with no ledger and no server",
		Long: "Reads a CSV or .xlsx file with the columns time, card, and amount or amountCents; docs/pricing.md lists the rest.\n" +
			"A policy is default, retail, issuer or a file. With none named, it compares the three built-in ones.",
		Args: cobra.MinimumNArgs(1),
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			names := namesOrBuiltIns(args[1:])
			policies, err := loadPolicies(names)
			if err != nil {
				return err
			}
			shares, err := readPopulation(population)
			if err != nil {
				return err
			}
			if err := refuseOverwriting(args[0], rowsFile, output.page); err != nil {
				return err
			}
			file, err := openTable(args[0], charset)
			if err != nil {
				return err
			}
			// The rows hold no pointers, so collecting often costs little, and keeps the memory near their size.
			debug.SetGCPercent(int(max(30, 150-file.Size>>20)))
			past, err := readHistory(cmd, file, history.Options{Columns: columns, Currency: p.cfg.Payments.DefaultCurrency})
			if err != nil {
				return explainFile(args[0], err)
			}
			bar := newProgressBar("Playing", int64(len(past.Sales)))
			result, err := replay.Run(cmd.Context(), past, policies, shares, func(n int) { _ = bar.Add(n) })
			_ = bar.Finish()
			if err != nil {
				return err
			}
			if rowsFile != "" {
				if err := writeFile(rowsFile, func(w io.Writer) error { return result.WriteRows(w, names) }); err != nil {
					return err
				}
			}
			summary := result.Report(output.pricesWith(cmd, p.cfg.Operator.Prices))
			if err := output.writePage(summary, "Policies on past authorisations"); err != nil {
				return err
			}
			return printReport(cmd, output.asJSON, replayed{summary, past.Refunds, past.Refused}, summary.String())
		}),
	}
	output.register(cmd)
	addColumnFlag(cmd, &columns)
	cmd.Flags().StringVar(&charset, "charset", "", "the encoding of a CSV file that is not Unicode, such as windows-1252")
	cmd.Flags().StringVar(&rowsFile, "rows", "", "write each sale's first decision, calls and place to this CSV file")
	cmd.Flags().StringVar(&population, "population", "", "a file of assumptions, for the rows that give no network")
	return cmd
}

func addColumnFlag(cmd *cobra.Command, columns *[]string) {
	cmd.Flags().StringArrayVar(columns, "column", nil, "NAME=HEADING, for a heading that is not recognised; may be given again")
}

func refuseOverwriting(input string, outputs ...string) error {
	read, err := os.Stat(input)
	for _, output := range outputs {
		if written, statErr := os.Stat(output); err == nil && statErr == nil && os.SameFile(read, written) {
			return fmt.Errorf("%s is the file being read; write to another", output)
		}
	}
	return nil
}

// readHistory says on the standard error how the file was read, so that the report stands alone.
func readHistory(cmd *cobra.Command, file table.File, options history.Options) (*history.History, error) {
	const progressEvery, mostNotes = 1000, 1000
	bar, notes := newProgressBar("Reading", 1), 0
	options.Progress = func(done, total int) {
		if done%progressEvery == 0 {
			bar.ChangeMax(total)
			_ = bar.Set(done)
		}
	}
	options.Note = func(at table.Place, text string) {
		notes++
		if notes <= mostNotes {
			_ = bar.Clear()
			cmd.PrintErrf("%s: %s\n", at, text)
		}
	}
	past, err := history.Read(cmd.Context(), file, options)
	_ = bar.Finish()
	if err != nil {
		return nil, err
	}
	if notes > mostNotes {
		cmd.PrintErrf("%d more rows have faults, and are not listed.\n", notes-mostNotes)
	}
	cmd.PrintErrln("Columns used: " + strings.Join(past.Used, ", "))
	if len(past.Ignored) > 0 {
		cmd.PrintErrln("Columns ignored: " + strings.Join(past.Ignored, ", "))
	}
	for _, note := range past.Notes {
		cmd.PrintErrln(note)
	}
	cmd.PrintErrf("Rows: %d sales, %d refunds, %d skipped, %d refused\n\n", len(past.Sales), past.Refunds, past.Skipped, past.Refused)
	if len(past.Sales) == 0 {
		return nil, errors.New("it holds no sale that can be read")
	}
	return past, nil
}

func historyCommand() *cobra.Command {
	var (
		flags    importFlags
		merchant string
		columns  []string
	)
	cmd := importCommand("Teach the ledger its cards' habits from a file of past authorisations", &flags,
		func(cmd *cobra.Command, p *program, file table.File) (int, error) {
			if callers := p.cfg.Merchants(); merchant == "" && len(callers) == 1 {
				merchant = callers[0]
			}
			caller, err := p.cfg.MerchantNamed(merchant)
			if err != nil {
				return 0, fmt.Errorf("--merchant %w", err)
			}
			if err := p.openExistingLedger(cmd.Context()); err != nil {
				return 0, err
			}
			past, err := readHistory(cmd, file, history.Options{Columns: columns, Currency: p.cfg.Payments.DefaultCurrency, ByCard: true})
			if err != nil {
				return 0, err
			}
			bar, how := newProgressBar("Teaching", int64(len(past.Sales))), ledger.PutOptions{Actor: "history import", DryRun: flags.dryRun}
			taught, err := past.Teach(cmd.Context(), p.ledger, caller, how, func(n int) { _ = bar.Add(n) })
			_ = bar.Finish()
			say(cmd, "%d cards learnt from %d sales, for the caller %s.", taught.Cards, taught.Sales, caller)
			if taught.UnknownCards > 0 {
				say(cmd, "%d cards are not registered, and learnt nothing. Import the cards, and then this file again.", taught.UnknownCards)
			}
			return past.Refused, err
		})
	addColumnFlag(cmd, &columns)
	cmd.Flags().StringVar(&merchant, "merchant", "", "the caller that will send these cards' sales, by the name of its key or its processor")
	return group("history", "Learn from past authorisations", cmd)
}
