package main

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/spf13/cobra"

	"crypto/rand"

	"simshield/api/health"
	"simshield/api/hooks"
	"simshield/api/request"
	"simshield/internal/host/config"
	"simshield/internal/payment"
	"simshield/internal/sandbox/processors"
	"simshield/workflows/authorize"
)

func (p *program) hooks(responder request.Responder, authorizer *authorize.Authorizer) *hooks.Server {
	recorder := health.NewRecorder(p.ledger, health.StandIn, p.log)
	p.background(recorder.Run)
	return hooks.New(p.cfg, p.ledger, authorizer, responder, func(processor, cause string) {
		p.metrics.StoodIn(processor, cause)
		recorder.Note(processor+" "+cause, errors.New(cause))
	})
}

func hooksCommand() *cobra.Command {
	var (
		sale          processors.Sale
		kind, address string
	)
	send := &cobra.Command{
		Use: "send stripe|lithic|adyen", Short: "Send a signed sample to a running sandbox, as the processor would", Args: cobra.ExactArgs(1),
		RunE: withProgram(func(cmd *cobra.Command, p *program, args []string) error {
			name := strings.ToLower(args[0])
			setting, door := config.SecretSettings()[name], p.cfg.Hooks.Door(name)
			switch {
			case setting == "":
				return fmt.Errorf("the processor must be stripe, lithic or adyen, not %q", args[0])
			case p.cfg.Mode == payment.Live:
				return errors.New("a sample is only for the sandbox, and these settings are for live mode")
			case door == nil:
				return fmt.Errorf("the door is off: set %s, here and for the server", setting)
			case sale.ID == "" && processors.Kind(kind) != processors.Authorisation && processors.Kind(kind) != processors.Lost:
				return errors.New("--id must name the authorisation that this event is about")
			}
			sale.ID = cmp.Or(sale.ID, "sample-"+strings.ToLower(rand.Text()[:8]))
			player := processors.Player{Door: *door, URL: cmp.Or(address, p.cfg.HTTP.PublicURL, "http://"+p.cfg.HTTP.Addr)}
			status, answer, err := player.Send(cmd.Context(), processors.Kind(kind), sale)
			if err != nil {
				return err
			}
			_, _ = fmt.Fprintf(cmd.OutOrStdout(), "%s %s: %d %s\n", kind, sale.ID, status, strings.TrimSpace(answer))
			if status != http.StatusOK {
				return errors.New("the sample was not accepted")
			}
			return nil
		}),
	}
	flags := send.Flags()
	flags.StringVar(&kind, "event", string(processors.Authorisation), fmt.Sprint("one of ", processors.Kinds()))
	flags.StringVar(&sale.ID, "id", "", "the authorisation's id; a new one if absent")
	flags.StringVar(&sale.Card, "card", "card-sample", "the processor's id for the card")
	flags.StringVar(&sale.Phone, "phone", "", "the cardholder's number, which registers the card; Lithic sends none")
	flags.Int64Var(&sale.Cents, "cents", 5999, "the amount, in euro cents")
	flags.BoolVar(&sale.Online, "online", false, "an online sale with 3-D Secure, in place of one at a shop in Barcelona")
	flags.StringVar(&address, "url", "", "the sandbox's address; from the settings if absent")
	cmd := &cobra.Command{Use: "hooks", Short: "Try the doors for card processors"}
	cmd.AddCommand(send)
	return cmd
}
