// Package twilio speaks Twilio's Messaging API. Nothing that it returns holds a
// secret, a number or a text, so its errors may enter a workflow's history.
package twilio

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"simshield/internal/chat"
	"simshield/internal/payment"
)

const (
	callTimeout = 8 * time.Second
	// validity is how long a text may queue at Twilio. Its default is ten hours, by when no question is open.
	validity = 5 * time.Minute
)

// Twilio's codes for the errors that are about one recipient.
const (
	codeInvalidNumber   = 21211
	codeRegionForbidden = 21408
	codeOptedOut        = 21610
	codeNoRoute         = 21612
	codeNotMobile       = 21614
)

var (
	// ErrOptedOut means that the number has told Twilio to stop.
	ErrOptedOut = fmt.Errorf("%w: it has opted out", chat.ErrUnreachable)
	// ErrMayHaveSent means that the request went out, and no clear answer came back.
	ErrMayHaveSent = errors.New("the text may have been sent")
)

// Account is the settings of one Twilio account.
type Account struct {
	APIURL, SID, AuthToken string
	// From is a number, or the SID of a Messaging Service.
	From string
}

// UsesService reports whether From names a Messaging Service.
func (a Account) UsesService() bool { return strings.HasPrefix(a.From, "MG") }

// Client is one account. It is safe for concurrent use.
type Client struct {
	Account
	// HookURL is where Twilio posts replies and statuses.
	HookURL string
	// Token gives the auth token at each use. Replace it before the first, if the token can be rotated.
	Token func() string
	http  *http.Client
}

// New makes a client without calling Twilio. It follows no redirect, which could carry the token elsewhere.
func New(account Account, hookURL string) *Client {
	return &Client{Account: account, HookURL: hookURL, Token: func() string { return account.AuthToken }, http: &http.Client{
		Timeout:       callTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// Send has Twilio queue a text, and returns its SID. Twilio has no idempotency key.
func (c *Client) Send(ctx context.Context, to payment.Phone, body string) (string, error) {
	form := url.Values{
		"To": {string(to)}, "Body": {body}, "StatusCallback": {c.HookURL}, "ValidityPeriod": {strconv.Itoa(int(validity.Seconds()))},
	}
	if c.UsesService() {
		form.Set("MessagingServiceSid", c.From)
	} else {
		form.Set("From", c.From)
	}
	var message struct {
		SID string `json:"sid"`
	}
	err := c.call(ctx, http.MethodPost, "/Messages.json", form, &message)
	if err == nil && message.SID == "" {
		err = fmt.Errorf("twilio: the answer names no message, so %w", ErrMayHaveSent)
	}
	return message.SID, err
}

// Status is the account's: "active", "suspended" or "closed".
func (c *Client) Status(ctx context.Context) (string, error) {
	var account struct {
		Status string `json:"status"`
	}
	err := c.call(ctx, http.MethodGet, ".json", nil, &account)
	return account.Status, err
}

// ReplyURL is where Twilio posts the texts that reach From. Owned is false if the account has no such number.
func (c *Client) ReplyURL(ctx context.Context) (address string, owned bool, err error) {
	var list struct {
		Numbers []struct {
			SMSURL string `json:"sms_url"`
		} `json:"incoming_phone_numbers"`
	}
	err = c.call(ctx, http.MethodGet, "/IncomingPhoneNumbers.json?PhoneNumber="+url.QueryEscape(c.From), nil, &list)
	if err != nil || len(list.Numbers) == 0 {
		return "", false, err
	}
	return list.Numbers[0].SMSURL, true, nil
}

func (c *Client) call(ctx context.Context, method, path string, form url.Values, result any) error {
	address := c.APIURL + "/2010-04-01/Accounts/" + url.PathEscape(c.SID) + path
	request, err := http.NewRequestWithContext(ctx, method, address, strings.NewReader(form.Encode()))
	if err != nil {
		return fmt.Errorf("twilio: %w: check TWILIO_API_URL", chat.ErrRejected)
	}
	request.SetBasicAuth(c.SID, c.Token())
	request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
	response, err := c.http.Do(request)
	if err != nil {
		return transportError(err)
	}
	defer func() { _ = response.Body.Close() }()
	body := json.NewDecoder(io.LimitReader(response.Body, 1<<20))
	if response.StatusCode/100 == 2 {
		if body.Decode(result) != nil {
			return fmt.Errorf("twilio: the answer is not its API's, so %w", ErrMayHaveSent)
		}
		return nil
	}
	// Only the code is read, as Twilio's message quotes the number.
	var refusal struct {
		Code int `json:"code"`
	}
	_ = body.Decode(&refusal) // a proxy's error page has no code
	return fmt.Errorf("twilio: %w", classify(response, refusal.Code))
}

func transportError(err error) error {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err
	}
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" {
		return fmt.Errorf("twilio cannot be reached: %w", err)
	}
	return fmt.Errorf("twilio did not answer, so %w: %w", ErrMayHaveSent, err)
}

func classify(response *http.Response, code int) error {
	status := response.StatusCode
	switch {
	case code == codeOptedOut:
		return ErrOptedOut
	case code == codeInvalidNumber, code == codeNoRoute, code == codeNotMobile:
		return fmt.Errorf("%w (error %d)", chat.ErrUnreachable, code)
	case code == codeRegionForbidden:
		return fmt.Errorf("%w (error %d): allow the number's country in the account's geographic permissions", chat.ErrRejected, code)
	case status == http.StatusTooManyRequests:
		seconds, _ := strconv.ParseUint(response.Header.Get("Retry-After"), 10, 16)
		return &chat.RateLimited{RetryAfter: time.Duration(max(seconds, 1)) * time.Second}
	case status == http.StatusUnauthorized:
		return fmt.Errorf("%w with status %d: check TWILIO_ACCOUNT_SID and TWILIO_AUTH_TOKEN", chat.ErrRejected, status)
	case status == http.StatusGatewayTimeout:
		return fmt.Errorf("status %d, so %w", status, ErrMayHaveSent)
	case status >= http.StatusInternalServerError:
		return fmt.Errorf("status %d", status)
	default:
		return fmt.Errorf("%w with status %d (error %d)", chat.ErrRejected, status, code)
	}
}
