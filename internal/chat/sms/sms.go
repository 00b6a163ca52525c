// Package sms is the channel of text messages. It words them to fit, keeps to
// the limits on how many are sent, and honours opting out. Twilio carries them.
package sms

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"simshield/internal/chat"
	"simshield/internal/chat/twilio"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// maxAttempts is how often one text is tried when it is not known whether it went out.
const maxAttempts = 2

// Limits bounds the texts to one number in 24 hours, and to all numbers in a UTC day. Zero lifts a limit.
type Limits struct{ PerNumber, PerDay int }

var (
	errAlreadySent = errors.New("the text has been sent")
	errDailyLimit  = fmt.Errorf("%w: SIMSHIELD_SMS_DAILY_LIMIT is reached", chat.ErrRejected)
)

// Channel is SMS as a chat.Channel.
type Channel struct {
	Twilio *twilio.Client
	Ledger *ledger.Ledger
	Limits Limits
	// Observe follows each attempt. The error is nil if the channel works, even if one number cannot be reached.
	Observe func(error)
}

// Address is where a number is reached.
func Address(phone payment.Phone) payment.Address {
	return payment.Address{Channel: payment.SMS, ID: string(phone)}
}

// Name implements chat.Channel.
func (Channel) Name() payment.Channel { return payment.SMS }

// Send implements chat.Channel. A message whose Key has been accepted is not sent again.
func (c Channel) Send(ctx context.Context, m chat.Message) (chat.Sent, error) {
	holder, err := c.Ledger.Customers.Find(ctx, payment.Phone(m.To.ID))
	if errors.Is(err, ledger.ErrNotFound) {
		return chat.Sent{}, chat.ErrUnreachable
	}
	if err != nil {
		return chat.Sent{}, fmt.Errorf("find the customer: %w", err)
	}
	body := toGSM(m.Text)
	text, sent := ledger.Text{Key: m.Key, Customer: holder.ID, Segments: Segments(body)}, chat.Sent{At: time.Now()}
	err = c.Ledger.Texts.Reserve(ctx, text, func(counts ledger.TextCounts) error {
		sent.ID = counts.MessageID
		return c.Limits.check(counts, m.Purpose)
	})
	if errors.Is(err, errAlreadySent) {
		return sent, nil
	}
	if errors.Is(err, errDailyLimit) {
		c.Observe(err)
	}
	if err != nil {
		return chat.Sent{}, err
	}

	sent.ID, err = c.Twilio.Send(ctx, holder.Phone, body)
	if errors.Is(err, chat.ErrUnreachable) {
		c.Observe(nil)
	} else {
		c.Observe(err)
	}
	if err := errors.Join(err, c.record(ctx, text, sent.ID, err)); err != nil {
		return chat.Sent{}, err
	}
	return sent, nil
}

// record notes how an attempt went, even if it used up the caller's time.
func (c Channel) record(ctx context.Context, text ledger.Text, messageID string, sendErr error) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	switch {
	case sendErr == nil:
		return c.Ledger.Texts.NoteAccepted(ctx, text, messageID)
	case errors.Is(sendErr, twilio.ErrMayHaveSent):
		return nil
	case errors.Is(sendErr, twilio.ErrOptedOut):
		return errors.Join(c.Ledger.Texts.Release(ctx, text), c.Ledger.Texts.SetOptedOut(ctx, text.Customer, true))
	default:
		return c.Ledger.Texts.Release(ctx, text)
	}
}

// check says why a text may not go out, if so.
func (l Limits) check(counts ledger.TextCounts, purpose chat.Purpose) error {
	switch {
	case counts.MessageID != "":
		return errAlreadySent
	case counts.OptedOut:
		return twilio.ErrOptedOut
	case counts.Attempts >= maxAttempts:
		return fmt.Errorf("%w: the text may have gone out %d times", chat.ErrRejected, maxAttempts)
	case purpose == chat.AsksQuestion && counts.WrongCodes >= customer.MaxWrongCodes:
		return fmt.Errorf("%w: the number has sent too many wrong codes", chat.ErrRejected)
	case l.PerNumber > 0 && counts.ToNumber >= l.PerNumber:
		return fmt.Errorf("%w: the number has had its SIMSHIELD_SMS_PER_NUMBER", chat.ErrRejected)
	case l.PerDay > 0 && counts.Today >= l.PerDay:
		return errDailyLimit
	default:
		return nil
	}
}

// The words on which Twilio itself stops and resumes texts to a number.
var (
	stopWords  = []string{"STOP", "STOPALL", "UNSUBSCRIBE", "CANCEL", "END", "QUIT", "REVOKE", "OPTOUT"}
	startWords = []string{"START", "UNSTOP"}
)

// Handler translates Twilio's notices for next. It takes the words that stop and resume texts itself.
func (c Channel) Handler(next chat.Handler) func(context.Context, twilio.Notice) error {
	return func(ctx context.Context, notice twilio.Notice) error {
		in := chat.Inbound{Kind: chat.Undelivered, From: Address(notice.Customer), MessageID: notice.MessageSID}
		if notice.Undelivered {
			return next(ctx, in)
		}
		holder, err := c.Ledger.Customers.Find(ctx, notice.Customer)
		if errors.Is(err, ledger.ErrNotFound) {
			return nil
		}
		if err != nil {
			return err
		}

		word := strings.ToUpper(strings.Trim(notice.Body, " \t\r\n.!"))
		stops := notice.OptOutType == "STOP" || slices.Contains(stopWords, word)
		if stops || notice.OptOutType == "START" || slices.Contains(startWords, word) {
			err := c.Ledger.Texts.SetOptedOut(ctx, holder.ID, stops)
			// Whoever answers a question about a purchase with CANCEL means the purchase, so it is also a reply.
			if err != nil || word != "CANCEL" {
				return err
			}
		}
		in.Kind, in.Text = chat.CodedText, notice.Body
		in.At, err = c.Ledger.Texts.NoteReply(ctx, holder.ID, notice.MessageSID)
		if err != nil {
			return err
		}
		return next(ctx, in)
	}
}
