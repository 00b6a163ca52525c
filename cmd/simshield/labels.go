package main

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"simshield/internal/files/disputes"
	"simshield/internal/files/table"
)

func labelsCommand() *cobra.Command {
	var flags importFlags
	importer := disputes.Importer{Actor: "labels import"}
	cmd := importCommand(
		"Label the sales that a processor's dispute file says were fraud",
		&flags,
		func(cmd *cobra.Command, p *program, file table.File) (int, error) {
			if err := p.openExistingLedger(cmd.Context()); err != nil {
				return 0, err
			}
			importer.Ledger, importer.MerchantNamed, importer.DryRun = p.ledger, p.cfg.MerchantNamed, flags.dryRun
			result, err := importer.Import(cmd.Context(), file)
			if errors.Is(err, disputes.ErrTwoColumns) {
				err = fmt.Errorf("%w; say which holds the till's transactionId, with --id-column", err)
			}
			if !errors.As(err, new(disputes.Unreadable)) {
				if flags.dryRun {
					saySales(cmd, result.Sales)
				}
				sayLabelled(cmd, result)
			}
			return result.Refused, err
		},
	)
	cmd.Flags().StringVar(&importer.Merchant, "merchant", "", "the merchant of every row, by the name of its API key")
	cmd.Flags().StringVar(&importer.IDColumn, "id-column", "", "the heading, or the number, of the column that holds the sale's id")
	return group("labels", "Record what payments turned out to be", cmd)
}

func saySales(cmd *cobra.Command, sales []disputes.LabelledSale) {
	for _, sale := range sales {
		label := "good"
		if sale.Fraud {
			label = "fraud"
		}
		say(cmd, "Would label as %s: %s, %q at %s, %s on %s (%s)",
			label, sale.ID, sale.TransactionID, sale.Merchant, sale.Amount, sale.At.Format(time.DateOnly), sale.Row)
	}
}

func sayLabelled(cmd *cobra.Command, result disputes.Result) {
	sayReading(cmd, result.Used, result.Ignored, result.Notes)
	leftOut := 0
	for _, reason := range slices.Sorted(maps.Keys(result.LeftOut)) {
		say(cmd, "Left out: %d (%s)", result.LeftOut[reason], reason)
		leftOut += result.LeftOut[reason]
	}
	say(
		cmd, "Rows: %d labelled, %d already so, %d skipped, %d refused, %d left out", result.Labelled, result.Unchanged, result.Skipped,
		result.Refused, leftOut,
	)
}
