package main

import (
	"context"
	"fmt"

	"github.com/spf13/cobra"

	"simshield/internal/files/register"
	"simshield/internal/files/table"
	"simshield/internal/ledger"
)

func cardsCommand() *cobra.Command {
	return group(
		"cards",
		"Manage the cards that tills pay with",
		registerCommand(
			"Tie the cards in a CSV or .xlsx file to their numbers",
			&register.Importer{PutOptions: ledger.PutOptions{Actor: "cards import"}},
			register.Importer.Cards,
		),
	)
}

func terminalsCommand() *cobra.Command {
	importer := &register.Importer{PutOptions: ledger.PutOptions{Actor: "terminals import"}}
	cmd := registerCommand("Set where the terminals in a CSV or .xlsx file stand", importer, register.Importer.Terminals)
	cmd.Flags().StringVar(&importer.Merchant, "merchant", "", "the merchant of every row, by the name of its API key")
	return group("terminals", "Manage the merchants' terminals", cmd)
}

func registerCommand(
	summary string, im *register.Importer, load func(register.Importer, context.Context, table.File) (register.Result, error),
) *cobra.Command {
	var flags importFlags
	return importCommand(summary, &flags, func(cmd *cobra.Command, p *program, file table.File) (int, error) {
		// Cards may be loaded before the first start, which makes the ledger.
		if err := p.openLedger(cmd.Context()); err != nil {
			return 0, err
		}
		if _, err := p.cfg.MerchantNamed(im.Merchant); err != nil && im.Merchant != "" {
			return 0, fmt.Errorf("--merchant %w", err)
		}
		bar := newProgressBar("Importing", 1)
		im.Ledger, im.FromFile, im.DryRun = p.ledger, true, flags.dryRun
		im.Region, im.MerchantNamed, im.ProviderNamed = p.cfg.Payments.DefaultRegion, p.cfg.MerchantNamed, p.cfg.ProviderNamed
		im.Progress = func(done, total int) { bar.ChangeMax(total); _ = bar.Set(done) }
		im.Note = func(at table.Place, text string) { _ = bar.Clear(); say(cmd, "%s: %s", at, text) }
		result, err := load(*im, cmd.Context(), file)
		_ = bar.Finish()
		if result.Effects != nil {
			sayReading(cmd, result.Used, result.Ignored, result.Notes)
			say(cmd, "Rows: %d added, %d updated, %d moved, %d unchanged, %d skipped, %d refused", result.Effects[ledger.Added],
				result.Effects[ledger.Updated], result.Effects[ledger.Moved], result.Effects[ledger.Unchanged], result.Skipped, result.Refused)
		}
		return result.Refused, err
	})
}
