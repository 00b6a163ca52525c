package hooks

import (
	"cmp"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"simshield/api/access"
	"simshield/internal/host/config"
	"simshield/internal/payment"
)

// adyen is the door for Adyen's relayed authorisation, and for its balance platform's events.
type adyen struct {
	logins []string
	keys   [][]byte
}

func newAdyen(settings config.Door) door {
	return adyen{logins: settings.Secrets, keys: settings.EventKeys}
}

type adyenEnvelope struct {
	Type, Timestamp string
	Data            json.RawMessage
}

// isRequest allows for a missing type, as Adyen requires no field of a request.
func (e adyenEnvelope) isRequest() bool {
	return e.Type == "balancePlatform.authorisation.relayed" || (e.Type == "" && e.Data == nil)
}

// verify wants the password of a request, which is not signed, and the signature of an event.
func (a adyen) verify(header http.Header, body []byte) error {
	if decode[adyenEnvelope](body).isRequest() {
		user, password, _ := (&http.Request{Header: header}).BasicAuth()
		if !slices.ContainsFunc(a.logins, func(login string) bool { return access.SameSecret(user+":"+password, login) }) {
			return errors.New("an authorisation needs a user and password from ADYEN_BASIC_AUTH")
		}
		return nil
	}
	for _, key := range a.keys {
		mac := hmac.New(sha256.New, key)
		mac.Write(body)
		if access.SameSecret(header.Get("HmacSignature"), base64.StdEncoding.EncodeToString(mac.Sum(nil))) {
			return nil
		}
	}
	return errors.New("an event needs the header HmacSignature, made with a key in ADYEN_HMAC_KEY")
}

type adyenMoney struct {
	Value    number
	Currency string
}

type adyenCard struct {
	ID, Status, StatusReason, ReplacementOfID string
	Card                                      struct {
		LastFour       string
		Authentication struct{ Phone struct{ Number, Type string } }
	}
}

type adyenRequest struct {
	ID, AuthCode, EntryMode, ProcessingType string
	Amount, OriginalAmount                  adyenMoney
	AuthorisationDecision                   struct{ Status string }
	PaymentInstrument                       adyenCard
	ThreeDSecure                            struct{ AuthenticationResult string }
	MerchantData                            struct {
		MerchantID, MCC, PostalCode string
		NameLocation                struct{ Name, City, State, Country string }
	}
}

type adyenTransfer struct {
	ID, Category, Status string
	Events               []struct {
		ID, Status, TransactionID string
		Amount                    adyenMoney
		Mutations                 []struct{ Balance, Reserved number }
	}
}

func (adyen) read(body []byte) message {
	e := decode[adyenEnvelope](body)
	if e.isRequest() {
		return message{request: new(decode[adyenRequest](body).request())}
	}
	m := message{ack: object{"notificationResponse": "[accepted]"}}
	switch kind, _, _ := strings.Cut(strings.TrimPrefix(e.Type, "balancePlatform."), "."); kind {
	case "transfer":
		if t := decode[adyenTransfer](e.Data); t.Category == "issuedCard" {
			m.notices = t.notices()
		}
	case "dispute":
		if d := decode[struct{ Type, TransactionID string }](e.Data); d.Type == "fraud" {
			m.notices = []payment.Notice{disputed(d.TransactionID)}
		}
	case "paymentInstrument":
		m.cards = []card{decode[struct{ PaymentInstrument adyenCard }](e.Data).PaymentInstrument.card(timeOf(e.Timestamp))}
	}
	return m
}

func (c adyenCard) card(at time.Time) card {
	read := card{id: c.ID, last4: c.Card.LastFour, replaces: c.ReplacementOfID, at: at}
	read.lost = c.Status != "active" && (isLostOrStolen(c.StatusReason) || c.StatusReason == "suspectedFraud")
	if phone := c.Card.Authentication.Phone; !strings.EqualFold(phone.Type, "landline") {
		read.phone = phone.Number
	}
	return read
}

func (r adyenRequest) request() authorisation {
	m, place, status := r.MerchantData, r.MerchantData.NameLocation, r.AuthorisationDecision.Status
	return authorisation{
		id: r.ID, requestID: r.AuthCode, card: r.PaymentInstrument.card(time.Time{}), entry: r.entry(),
		billed: money{r.Amount.Value, r.Amount.Currency}, price: money{r.OriginalAmount.Value, r.OriginalAmount.Currency},
		authenticated: slices.Contains([]string{"y", "authenticated"}, strings.ToLower(r.ThreeDSecure.AuthenticationResult)),
		refused:       status != "" && !strings.EqualFold(status, "Authorised"),
		// A purchase is negative. A positive amount is decided too: that it is always a refund is not documented.
		free: r.ProcessingType == "balanceInquiry",
		shop: shop{
			id: m.MerchantID, name: place.Name, category: m.MCC,
			city: place.City, region: place.State, postalCode: m.PostalCode, country: place.Country,
		},
	}
}

func (r adyenRequest) entry() payment.Entry {
	read := map[string]payment.Entry{"chip": payment.ChipAndPIN, "contactless": payment.Contactless, "magstripe": payment.Swipe}[r.EntryMode]
	switch kind := r.ProcessingType; {
	case kind == "atmWithdraw":
		return payment.ATM
	case kind == "token" && read != "":
		return payment.Wallet
	case read != "":
		return read
	case kind == "recurring":
		return payment.Recurring
	case kind == "ecommerce", kind == "moto", kind == "token", r.EntryMode == "ecommerce", r.EntryMode == "cof":
		return payment.Online
	default:
		return ""
	}
}

func (t adyenTransfer) notices() (notices []payment.Notice) {
	movements := map[string]payment.MovementType{
		"captured": payment.Capture, "atmWithdrawal": payment.Capture, "refunded": payment.Refund,
		"cancelled": payment.Release, "expired": payment.Release,
	}
	for _, e := range t.Events {
		amount := e.Amount.Value
		for _, mutation := range e.Mutations { // a capture changes the balance, and a reversal only what is reserved
			if changed := cmp.Or(mutation.Balance.value, mutation.Reserved.value); changed != 0 {
				amount = number{value: changed, known: true}
			}
		}
		if movement := movements[e.Status]; movement != "" {
			notices = append(notices, payment.Notice{Subject: t.ID, ID: cmp.Or(e.ID, e.Status), Movement: movement, Minor: amount.size()})
		}
		notices = append(notices, settles(e.TransactionID, t.ID))
	}
	switch {
	case t.Status == "refused", t.Status == "expired", t.Status == "cancelled" && len(t.Events) == 0:
		notices = append(notices, ended(t.ID))
	case t.Status == "authorised", t.Status == "captured":
		notices = append(notices, approved(t.ID))
	}
	return notices
}

func (adyen) approves(answer object) (approved, wellFormed bool) {
	decision, _ := answer["authorisationDecision"].(object)
	return decision["status"] == "Authorised", decision["status"] == "Authorised" || decision["status"] == "Refused"
}

func (a adyen) answer(approved bool, other object) object {
	answer := without(other)
	switch theyApprove, theyAnswered := a.approves(other); {
	case approved:
		answer["authorisationDecision"] = object{"status": "Authorised"}
	case theyApprove || !theyAnswered:
		answer["authorisationDecision"] = object{"status": "Refused"}
	}
	return answer
}
