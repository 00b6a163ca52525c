package hooks

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"simshield/internal/host/config"
	"simshield/internal/payment"
)

// lithic is the door for Lithic's Auth Stream Access, and for its events.
type lithic struct{ secrets []*standardwebhooks.Webhook }

func newLithic(settings config.Door) door {
	var l lithic
	for _, text := range settings.Secrets {
		if secret, err := standardwebhooks.NewWebhook(text); err == nil { // config has checked them
			l.secrets = append(l.secrets, secret)
		}
	}
	return l
}

func (l lithic) verify(header http.Header, body []byte) error {
	var err error
	for _, secret := range l.secrets {
		err = secret.Verify(body, header)
		if err == nil {
			return nil
		}
	}
	switch {
	case errors.Is(err, standardwebhooks.ErrRequiredHeaders):
		return errors.New("the request is not signed; Lithic signs only once GET /v1/auth_stream/secret has been called")
	case errors.Is(err, standardwebhooks.ErrNoMatchingSignature):
		return errors.New("the header webhook-signature matches no secret in LITHIC_WEBHOOK_SECRET")
	default:
		return errors.New("the header webhook-timestamp is not within 5 minutes of our clock")
	}
}

type lithicMoney struct {
	Amount   number
	Currency string
}

type lithicAmounts struct{ Cardholder, Merchant lithicMoney }

type lithicPlace struct {
	City, State, Country string
	PostalCode           string `json:"postal_code"`
}

type lithicRequest struct {
	Token, Status, Created string
	Amounts                lithicAmounts
	// These are the older form of Amounts.
	Amount           number
	Currency         string `json:"cardholder_currency"`
	MerchantAmount   number `json:"merchant_amount"`
	MerchantCurrency string `json:"merchant_currency"`

	Card     struct{ Token string }
	Merchant struct {
		lithicPlace
		Descriptor, MCC string
		ID              string `json:"acceptor_id"`
	}
	Service lithicPlace `json:"service_location"`
	POS     struct {
		Entry    struct{ Card, Cardholder, PAN string } `json:"entry_mode"`
		Terminal struct {
			Type string
			ID   string `json:"acceptor_terminal_id"`
		}
	}
	Initiator string `json:"transaction_initiator"`
	TokenInfo struct {
		Wallet string `json:"wallet_type"`
	} `json:"token_info"`
	Authentication struct {
		Result string `json:"authentication_result"`
	} `json:"cardholder_authentication"`
}

type lithicTransaction struct {
	Token, Status string
	Events        []struct {
		Token, Type, Result string
		Amount              number
		Amounts             lithicAmounts
	}
}

func (lithic) read(body []byte) (m message) {
	event := decode[struct {
		State, Reason string
		Type          string `json:"event_type"`
		Card          string `json:"card_token"`
		Replaces      string `json:"replacement_for"`
		Transaction   string `json:"transaction_token"`
	}](body)
	switch event.Type {
	case "card_authorization.approval_request":
		m.request = new(decode[lithicRequest](body).request())
	case "": // an older request has no type
		if r := decode[lithicRequest](body); r.Card.Token != "" {
			m.request = new(r.request())
		}
	case "card_transaction.updated":
		m.notices = decode[lithicTransaction](body).notices()
	case "dispute.updated":
		if strings.HasPrefix(event.Reason, "FRAUD_") {
			m.notices = []payment.Notice{disputed(event.Transaction)}
		}
	case "card.created", "card.updated": // neither says why a card was closed
		m.cards = []card{{id: event.Card, replaces: event.Replaces, lost: event.State == "CLOSED"}}
	}
	return m
}

func (r lithicRequest) request() authorisation {
	place := r.Merchant.lithicPlace
	if r.Service.City != "" {
		place = r.Service
	}
	billed := cmp.Or(r.Amounts.Cardholder, lithicMoney{r.Amount, r.Currency})
	price := cmp.Or(r.Amounts.Merchant, lithicMoney{r.MerchantAmount, r.MerchantCurrency})
	return authorisation{
		id: r.Token, requestID: r.Created, card: card{id: r.Card.Token}, entry: r.entry(),
		billed: money{billed.Amount, billed.Currency}, price: money{price.Amount, price.Currency},
		authenticated: r.Authentication.Result == "SUCCESS",
		free:          slices.Contains([]string{"BALANCE_INQUIRY", "CREDIT_AUTHORIZATION", "FINANCIAL_CREDIT_AUTHORIZATION"}, r.Status),
		shop: shop{
			id: r.Merchant.ID, terminal: r.POS.Terminal.ID, name: r.Merchant.Descriptor, category: r.Merchant.MCC,
			city: place.City, region: place.State, postalCode: place.PostalCode, country: cmp.Or(place.Country, r.Merchant.Country),
		},
	}
}

func (r lithicRequest) entry() payment.Entry {
	mode := r.POS.Entry
	read := map[string]payment.Entry{"ICC": payment.ChipAndPIN, "CONTACTLESS": payment.Contactless, "MAGNETIC_STRIPE": payment.Swipe}[mode.PAN]
	present := mode.Card == "PRESENT" || (read != "" && mode.Card != "NOT_PRESENT")
	switch {
	case r.POS.Terminal.Type == "ATM":
		return payment.ATM
	case present && r.TokenInfo.Wallet != "" && r.TokenInfo.Wallet != "MERCHANT":
		return payment.Wallet
	case present:
		return read
	case mode.Cardholder == "REOCCURRING", mode.Cardholder == "INSTALLMENT", r.Initiator == "MERCHANT":
		return payment.Recurring
	case mode.Card == "NOT_PRESENT", mode.PAN == "ECOMMERCE", mode.PAN == "CREDENTIAL_ON_FILE":
		return payment.Online
	default:
		return ""
	}
}

func (t lithicTransaction) notices() (notices []payment.Notice) {
	movements := map[string]payment.MovementType{
		"CLEARING": payment.Capture, "AUTHORIZATION_REVERSAL": payment.Release, "AUTHORIZATION_EXPIRY": payment.Release, "RETURN": payment.Refund,
	}
	for _, e := range t.Events {
		if movement := movements[e.Type]; movement != "" && e.Result == "APPROVED" {
			amount := cmp.Or(e.Amounts.Cardholder.Amount, e.Amount)
			notices = append(notices, payment.Notice{Subject: t.Token, ID: e.Token, Movement: movement, Minor: amount.size()})
		}
	}
	switch t.Status {
	case "DECLINED", "VOIDED", "EXPIRED":
		notices = append(notices, ended(t.Token))
	case "PENDING", "SETTLED":
		notices = append(notices, approved(t.Token))
	}
	return notices
}

func (lithic) approves(answer object) (approved, wellFormed bool) {
	result, _ := answer["result"].(string)
	return result == "APPROVED", result != ""
}

// answer never gives CHALLENGE: Lithic would text it to the very SIM that may have been swapped.
func (lithic) answer(approved bool, other object) object {
	answer := without(other, "approved_amount", "challenge_phone_number")
	switch result := answer["result"]; {
	case approved:
		answer["result"] = "APPROVED"
	case result == nil, result == "APPROVED", result == "CHALLENGE":
		answer["result"] = "SUSPECTED_FRAUD"
	}
	return answer
}
