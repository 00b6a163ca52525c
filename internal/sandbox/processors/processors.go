// Package processors plays Stripe, Lithic and Adyen: it writes their messages, signs them as they do, and sends them to a door.
package processors

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"

	"simshield/internal/host/config"
)

// Kind is what a message is about.
type Kind string

// The kinds of message.
const (
	Authorisation Kind = "authorisation"
	Capture       Kind = "capture"
	Reversal      Kind = "reversal"
	// Declined is the processor's own decline, as after a timeout.
	Declined Kind = "declined"
	Dispute  Kind = "dispute"
	Lost     Kind = "lost"
	Replaced Kind = "replaced"
	NewPhone Kind = "phone"
)

// Kinds lists them all.
func Kinds() []Kind {
	return []Kind{Authorisation, Capture, Reversal, Declined, Dispute, Lost, Replaced, NewPhone}
}

// Sale is a card's payment in euros, at a bookshop in Barcelona.
type Sale struct {
	// ID is the authorisation's. For Replaced, it is the new card's.
	ID, Card string
	// Phone may be empty.
	Phone string
	Cents int64
	// Online makes it a sale on the web that passed 3-D Secure.
	Online bool
	// At is the message's time, and now if it is zero.
	At time.Time
}

// Object is a JSON object.
type Object = map[string]any

const shopID, shopName, shopCategory, shopCity, shopPostalCode = "mid-5001", "HARBOUR BOOKS", "5942", "BARCELONA", "08002"

// Player is one processor, and the address of the SimShield that it calls.
type Player struct {
	config.Door
	URL string
}

// Message writes one of the processor's messages.
func (p Player) Message(kind Kind, sale Sale) (Object, error) {
	if !slices.Contains(Kinds(), kind) {
		return nil, fmt.Errorf("the event must be one of %v, not %q", Kinds(), kind)
	}
	if sale.At.IsZero() {
		sale.At = time.Now()
	}
	write := map[string]func(Kind, Sale) Object{config.Stripe: stripeMessage, config.Lithic: lithicMessage, config.Adyen: adyenMessage}
	message := write[p.Name](kind, sale)
	if message == nil {
		return nil, fmt.Errorf("%s has no %s event that names a card", p.Name, kind)
	}
	return message, nil
}

// Sign gives the headers with which the processor would send a body at some time. It uses the first secret.
func (p Player) Sign(body []byte, at time.Time) (http.Header, error) {
	header, seconds := http.Header{"Content-Type": {"application/json"}}, strconv.FormatInt(at.Unix(), 10)
	switch p.Name {
	case config.Stripe:
		header.Set("Stripe-Signature", "t="+seconds+",v1="+hex.EncodeToString(mac([]byte(p.Secrets[0]), seconds+"."+string(body))))
	case config.Lithic:
		signer, err := standardwebhooks.NewWebhook(p.Secrets[0])
		if err != nil {
			return nil, fmt.Errorf("read the secret: %w", err)
		}
		id := "msg_" + rand.Text()
		signature, err := signer.Sign(id, at, body)
		if err != nil {
			return nil, fmt.Errorf("sign the message: %w", err)
		}
		header.Set(standardwebhooks.HeaderWebhookID, id)
		header.Set(standardwebhooks.HeaderWebhookTimestamp, seconds)
		header.Set(standardwebhooks.HeaderWebhookSignature, signature)
	case config.Adyen:
		if len(p.Secrets) > 0 {
			header.Set("Authorization", "Basic "+base64.StdEncoding.EncodeToString([]byte(p.Secrets[0])))
		}
		if len(p.EventKeys) > 0 && !bytes.Contains(body, []byte(adyenRequestType)) {
			header.Set("HmacSignature", base64.StdEncoding.EncodeToString(mac(p.EventKeys[0], string(body))))
		}
	}
	return header, nil
}

func mac(key []byte, text string) []byte {
	h := hmac.New(sha256.New, key)
	h.Write([]byte(text))
	return h.Sum(nil)
}

// HookURL is the address of the processor's door.
func (p Player) HookURL() string { return strings.TrimRight(p.URL, "/") + "/hooks/" + p.Name }

// Request writes a message, and signs it.
func (p Player) Request(ctx context.Context, kind Kind, sale Sale) (*http.Request, error) {
	message, err := p.Message(kind, sale)
	if err != nil {
		return nil, err
	}
	body, _ := json.Marshal(message) // it holds only strings and numbers
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, p.HookURL(), bytes.NewReader(body))
	if err != nil {
		return nil, fmt.Errorf("read the address: %w", err)
	}
	request.Header, err = p.Sign(body, time.Now())
	return request, err
}

// Send writes a message, signs it and sends it.
func (p Player) Send(ctx context.Context, kind Kind, sale Sale) (status int, answer string, err error) {
	ctx, cancel := context.WithTimeout(ctx, 35*time.Second)
	defer cancel()
	request, err := p.Request(ctx, kind, sale)
	if err != nil {
		return 0, "", err
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return 0, "", fmt.Errorf("reach SimShield, which must be running: %w", err)
	}
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	return response.StatusCode, string(text), err
}

// with gives a copy of an object with more fields.
func with(base, more Object) Object {
	joined := maps.Clone(base)
	maps.Copy(joined, more)
	return joined
}
