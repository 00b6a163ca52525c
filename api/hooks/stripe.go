package hooks

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"simshield/api/access"
	"simshield/internal/host/config"
	"simshield/internal/payment"
)

const (
	// stripeVersion goes on the answer to a request that names none. Stripe takes no answer without one.
	stripeVersion = "2026-08-26.dahlia"
	// stripeTolerance is how far a signature's time may be from ours.
	stripeTolerance = 5 * time.Minute
)

// stripe is the door for Stripe Issuing.
type stripe struct{ secrets []string }

func newStripe(settings config.Door) door { return stripe{settings.Secrets} }

func (s stripe) verify(header http.Header, body []byte) error {
	parts := map[string][]string{}
	for part := range strings.SplitSeq(header.Get("Stripe-Signature"), ",") {
		name, value, _ := strings.Cut(strings.TrimSpace(part), "=")
		parts[name] = append(parts[name], value)
	}
	if len(parts["t"]) != 1 || len(parts["v1"]) == 0 {
		return errors.New("the header Stripe-Signature is missing, or lacks its t or its v1")
	}
	seconds, err := strconv.ParseInt(parts["t"][0], 10, 64)
	if err != nil || time.Since(time.Unix(seconds, 0)).Abs() > stripeTolerance {
		return errors.New("the time in Stripe-Signature is more than 5 minutes from our clock")
	}
	for _, secret := range s.secrets {
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(parts["t"][0] + "."))
		mac.Write(body)
		want := hex.EncodeToString(mac.Sum(nil))
		if slices.ContainsFunc(parts["v1"], func(given string) bool { return access.SameSecret(given, want) }) {
			return nil
		}
	}
	return errors.New("the header Stripe-Signature matches no secret in STRIPE_WEBHOOK_SECRET")
}

// stripeRef is a field that holds an object's id, or the whole object.
type stripeRef[T any] struct {
	id     string
	object T
}

func (r *stripeRef[T]) UnmarshalJSON(text []byte) error {
	r.id, r.object = cmp.Or(decode[string](text), decode[struct{ ID string }](text).ID), decode[T](text)
	return nil
}

type stripeID = stripeRef[struct{}]

type stripeHolder struct {
	ID    string
	Phone string `json:"phone_number"`
}

type stripeCard struct {
	Last4              string
	Cardholder         stripeRef[stripeHolder]
	CancellationReason string   `json:"cancellation_reason"`
	ReplacementFor     stripeID `json:"replacement_for"`
	ReplacementReason  string   `json:"replacement_reason"`
}

type stripeAuthorisation struct {
	ID, Status, Wallet string
	Amount             number
	Approved           bool
	Card               stripeRef[stripeCard]
	Method             string `json:"authorization_method"`
	Presence           string `json:"card_presence"`
	Pending            struct {
		Amount           number
		Currency         string
		MerchantAmount   number `json:"merchant_amount"`
		MerchantCurrency string `json:"merchant_currency"`
	} `json:"pending_request"`
	History []struct {
		Amount   number
		Approved bool
	} `json:"request_history"`
	Merchant struct {
		Name, City, State, Country string
		ID                         string `json:"network_id"`
		Terminal                   string `json:"terminal_id"`
		Category                   string `json:"category_code"`
		PostalCode                 string `json:"postal_code"`
	} `json:"merchant_data"`
	Verification struct {
		ThreeDSecure struct{ Result string } `json:"three_d_secure"`
	} `json:"verification_data"`
}

type stripeTransaction struct {
	ID, Type      string
	Amount        number
	Authorization stripeID
}

type stripeDispute struct {
	Transaction stripeRef[stripeTransaction]
	Evidence    struct{ Reason string }
}

func (stripe) read(body []byte) (m message) {
	event := decode[struct {
		ID, Type string
		Created  int64
		Version  string `json:"api_version"`
		Data     struct{ Object json.RawMessage }
	}](body)
	at, subject := time.Unix(event.Created, 0), event.Data.Object
	switch kind, action, _ := strings.Cut(event.Type, "."); kind {
	case "issuing_authorization":
		a := decode[stripeAuthorisation](subject)
		if action != "request" {
			return message{notices: a.notices()}
		}
		m.request = new(a.request(at))
		m.request.requestID = event.ID
		m.request.header = map[string]string{"Stripe-Version": cmp.Or(tidy(event.Version), stripeVersion)}
	case "issuing_transaction":
		m.notices = decode[stripeTransaction](subject).notices()
	case "issuing_dispute":
		if d := decode[stripeDispute](subject); d.Evidence.Reason == "fraudulent" {
			m.notices = append(d.Transaction.object.notices(), disputed(d.Transaction.id))
		}
	case "issuing_card":
		c := decode[stripeRef[stripeCard]](subject)
		m.cards = []card{c.object.card(c.id, at)}
		if old := c.object.ReplacementFor.id; old != "" && isLostOrStolen(c.object.ReplacementReason) {
			m.cards = append(m.cards, card{id: old, lost: true})
		}
	case "issuing_cardholder":
		holder := decode[stripeHolder](subject)
		m.cards = []card{{holder: holder.ID, phone: holder.Phone, at: at}}
	}
	return m
}

func isLostOrStolen(reason string) bool { return reason == "lost" || reason == "stolen" }

func (c stripeCard) card(id string, at time.Time) card {
	return card{
		id: id, holder: c.Cardholder.id, phone: c.Cardholder.object.Phone, last4: c.Last4,
		replaces: c.ReplacementFor.id, lost: isLostOrStolen(c.CancellationReason), at: at,
	}
}

// request reads the pending amounts: the authorisation's own are 0 at first, and leave out an increment.
func (a stripeAuthorisation) request(at time.Time) authorisation {
	m := a.Merchant
	return authorisation{
		id: a.ID, card: a.Card.object.card(a.Card.id, at), entry: a.entry(),
		billed: money{a.Pending.Amount, a.Pending.Currency}, price: money{a.Pending.MerchantAmount, a.Pending.MerchantCurrency},
		authenticated: a.Verification.ThreeDSecure.Result == "authenticated",
		shop: shop{
			id: m.ID, terminal: m.Terminal, name: m.Name, category: m.Category,
			city: m.City, region: m.State, postalCode: m.PostalCode, country: m.Country,
		},
	}
}

// entry is never recurring, as nothing in Stripe's request marks that.
func (a stripeAuthorisation) entry() payment.Entry {
	switch {
	case a.Method == "online", a.Presence == "not_present", a.Method == "keyed_in" && a.Presence != "present":
		return payment.Online
	case a.Wallet != "":
		return payment.Wallet
	default:
		return map[string]payment.Entry{"chip": payment.ChipAndPIN, "contactless": payment.Contactless, "swipe": payment.Swipe}[a.Method]
	}
}

func (a stripeAuthorisation) notices() []payment.Notice {
	switch {
	case a.Status == "reversed", a.Status == "expired", a.Status == "closed" && !a.Approved:
		return []payment.Notice{ended(a.ID)}
	case !a.Approved:
		return nil
	}
	notices := []payment.Notice{approved(a.ID)}
	var authorised int64
	for _, request := range a.History {
		if request.Approved {
			authorised += request.Amount.value
		}
	}
	if released := authorised - a.Amount.value; a.Status == "pending" && a.Amount.known && released > 0 {
		notices = append(notices, payment.Notice{Subject: a.ID, ID: fmt.Sprint("released-", released), ReleasedInAll: released})
	}
	return notices
}

func (t stripeTransaction) notices() []payment.Notice {
	movement := map[string]payment.MovementType{"capture": payment.Capture, "refund": payment.Refund}[t.Type]
	if t.Authorization.id == "" || movement == "" {
		return nil
	}
	return []payment.Notice{
		{Subject: t.Authorization.id, ID: t.ID, Movement: movement, Minor: t.Amount.size()},
		settles(t.ID, t.Authorization.id),
	}
}

func (stripe) approves(answer object) (approved, wellFormed bool) {
	approved, wellFormed = answer["approved"].(bool)
	return approved, wellFormed
}

// answer asks for no challenge: Stripe would text it to the very SIM that may have been swapped.
func (stripe) answer(approved bool, other object) object {
	answer := without(other, "amount", "send_fraud_challenges")
	answer["approved"] = approved
	return answer
}
