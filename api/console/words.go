package console

import (
	"cmp"
	"encoding/json"
	"fmt"
	"html/template"
	"strings"
	"time"

	"golang.org/x/text/language"
	"golang.org/x/text/message"

	"simshield/internal/ledger"
	"simshield/internal/payment"
)

var helpers = template.FuncMap{
	"words":   words,
	"alert":   func(kind payment.AlertKind) string { return cmp.Or(alertWords[kind], words(kind)) },
	"count":   func(n int) string { return message.NewPrinter(language.English).Sprint(n) },
	"percent": func(part, whole int) string { return fmt.Sprintf("%.1f%%", 100*float64(part)/float64(max(whole, 1))) },
	"each":    func(total, count int) string { return fmt.Sprintf("%.2f", float64(total)/float64(max(count, 1))) },
	"moment":  moment,
	"clock":   func(t time.Time) string { return t.UTC().Format(time.TimeOnly) },
	"iso":     func(t time.Time) string { return t.UTC().Format(time.RFC3339Nano) },
	"cardName": func(holder ledger.Customer, p payment.Purchase) string {
		return ledger.CardName(p.Card, holder.Open(p.Last4))
	},
	"money": func(minor int64, currency payment.Currency) payment.Money {
		return payment.Money{Minor: minor, Currency: currency}
	},
	"claim":     func(id, holder string) Claim { return Claim{ID: id, Holder: holder} },
	"hasPrefix": strings.HasPrefix,
	"json": func(value any) (string, error) {
		text, err := json.Marshal(value)
		return string(text), err
	},
}

var alertWords = map[payment.AlertKind]string{
	payment.PaymentDisowned: "A customer says that a payment was not theirs",
	payment.SIMChanged:      "A watched number's SIM was swapped",
	payment.SwapDisowned:    "A customer did not swap their SIM; the number is blocked",
	payment.CardLost:        "A customer reported a card lost or stolen",
	payment.CardMoved:       "A card was moved away from this number",
	payment.PhoneLost:       "A customer reported their phone lost or stolen",
	payment.BudgetReached:   "Today's limit on operator calls is spent; checks are unknown until midnight UTC",
	payment.AreaEntered:     "A watched phone entered its area",
	payment.AreaLeft:        "A watched phone left its area",
}

var spelling = strings.NewReplacer("sim_", "SIM ", "kyc_", "KYC ", "_", " ", ".", " ")

// words turns a name such as sim_swap_date into "SIM swap date".
func words(name any) string {
	text := spelling.Replace(fmt.Sprint(name))
	if text == "" {
		return ""
	}
	return strings.ToUpper(text[:1]) + text[1:]
}

// moment is in UTC, as are the logs and the operator's records that staff compare it with.
func moment(t time.Time) string { return t.UTC().Format("2 Jan 2006, 15:04:05") }
