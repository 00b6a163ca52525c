package main

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"simshield/internal/chat/telegram"
	"simshield/internal/files/register"
	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/sandbox/botapi"
)

func invitationsCommand() *cobra.Command {
	var charset string
	cmd := &cobra.Command{
		Use: "create FILE OUT.csv", Short: "Make a link to Telegram for each number in a CSV or .xlsx file", Args: cobra.ExactArgs(2),
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			file, err := openTable(args[0], charset)
			if err != nil {
				return err
			}
			result, err := p.invite(cmd, file, args[1])
			if err != nil {
				return err
			}
			sayReading(cmd, result.Used, result.Ignored, result.Notes)
			say(cmd, "Rows: %d invited, %d enrolled already or repeated, %d skipped, %d refused",
				result.Effects[ledger.Added], result.Effects[ledger.Unchanged], result.Skipped, result.Refused)
			say(cmd, "Whoever opens a link in %s answers for its number, so keep the file secret.", args[1])
			if result.Refused > 0 {
				return fmt.Errorf("%d of the rows were refused; put them right in a file of their own", result.Refused)
			}
			return nil
		}),
	}
	cmd.Flags().StringVar(&charset, "charset", "", "the encoding of a CSV file that is not Unicode, such as windows-1252")
	return group("invitations", "Invite customers to Telegram", cmd)
}

// invite writes the links to a new file. It never overwrites one, whose links may not have been sent yet.
func (p *program) invite(cmd *cobra.Command, file table.File, path string) (result register.Result, err error) {
	username, err := p.botUsername(cmd.Context())
	if err != nil {
		return result, err
	}
	if err := p.openLedger(cmd.Context()); err != nil {
		return result, err
	}
	out, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return result, err
	}
	rows, expires := csv.NewWriter(out), time.Now().UTC().Add(p.cfg.Channels.InvitationLifetime).Truncate(time.Second)
	_ = rows.Write([]string{"phoneNumber", "url", "expiresAt"}) // Error, below, reports a failure
	importer := register.Importer{
		Ledger: p.ledger, PutOptions: ledger.PutOptions{Actor: "invitations create"}, Region: p.cfg.Payments.DefaultRegion,
		Note: func(at table.Place, text string) { say(cmd, "%s: %s", at, text) }, Progress: func(int, int) {},
	}
	result, err = importer.Invitations(cmd.Context(), file, expires, func(phone payment.Phone, token string) error {
		return rows.Write([]string{string(phone), telegram.InvitationURL(username, token), expires.Format(time.RFC3339)})
	})
	rows.Flush()
	err = errors.Join(err, rows.Error(), out.Close())
	if err != nil && result.Effects[ledger.Added] == 0 {
		_ = os.Remove(path) // it holds no link, and would stand in the way of the next try
	}
	return result, err
}

func (p *program) botUsername(ctx context.Context) (string, error) {
	settings := p.cfg.Telegram
	switch {
	case !p.cfg.Channels.Uses(payment.Telegram):
		return "", errors.New("only Telegram needs invitations, and SIMSHIELD_CHANNELS does not list it")
	case settings.Token != "":
		return telegram.New(settings.APIURL, settings.Token, p.log).Username(ctx)
	case p.cfg.Mode == payment.Sandbox:
		return botapi.Username, nil
	default:
		return "", errors.New("there is no bot to invite customers to: set TELEGRAM_BOT_TOKEN")
	}
}
