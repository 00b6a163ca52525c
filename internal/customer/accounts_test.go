package customer_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"simshield/internal/customer"
	"simshield/internal/payment"
)

func TestOnlyAnOldDeviceInTheAppConfirmsAStepUp(t *testing.T) {
	now := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	hourAgo, dayAgo := now.Add(-time.Hour), now.Add(-24*time.Hour)
	check := payment.AccountCheck{
		Result: payment.StepUp, CreatedAt: now, ExpiresAt: now.Add(time.Minute), Window: 72 * time.Hour, AskFor: time.Minute,
		Swap: payment.Answer{Result: payment.No},
	}.AskIfStepUp(now)
	swapped := func(kind payment.Check, at time.Time) customer.Record {
		return customer.Record{Swaps: map[payment.Check]payment.Swap{kind: {ChangedAt: at}}}
	}
	for name, c := range map[string]struct {
		record  customer.Record
		channel payment.Channel
		after   time.Duration
		want    payment.QuestionStatus
	}{
		"the app":                    {channel: payment.App, want: payment.QuestionConfirmed},
		"Telegram":                   {record: customer.Record{LinkedAt: dayAgo}, channel: payment.Telegram, want: payment.QuestionUntrusted},
		"no channel":                 {want: payment.QuestionUntrusted},
		"SMS":                        {channel: payment.SMS, want: payment.QuestionUntrusted},
		"at the moment of expiry":    {channel: payment.App, after: time.Minute, want: payment.QuestionUnanswered},
		"a later swap":               {record: swapped(payment.SIMSwap, hourAgo), channel: payment.App, want: payment.QuestionConfirmed},
		"a swap at the same instant": {record: swapped(payment.SIMSwap, dayAgo), channel: payment.App, want: payment.QuestionUntrusted},
		"a new handset": {
			record: swapped(payment.DeviceSwap, dayAgo.Add(-time.Hour)), channel: payment.App, want: payment.QuestionUntrusted,
		},
		"a recycled number": {record: customer.Record{RecycledAt: hourAgo}, channel: payment.App, want: payment.QuestionUntrusted},
		"a card that was moved here": {
			record:  customer.Record{Cards: map[payment.CardID]*customer.Card{"crd_1": {MovedAt: dayAgo.Add(-time.Hour)}}},
			channel: payment.App, want: payment.QuestionUntrusted,
		},
	} {
		yes := payment.AccountReply{Intent: payment.SaysYes, From: payment.Origin{Channel: c.channel, DeviceSince: dayAgo}}
		ended := c.record.AnswerAccount(check, yes, now.Add(c.after))
		assert.Equal(t, c.want, ended.Question, name)
		assert.Equal(t, c.want == payment.QuestionConfirmed, ended.Result == payment.Proceed, name)
		assert.Equal(t, ended, c.record.AnswerAccount(ended, payment.AccountReply{Intent: payment.SaysNo}, now), "%s, and then a no", name)
	}
}

func TestAPhoneThatCannotBeTrustedLetsNobodyIntoAnAccount(t *testing.T) {
	now := time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
	verified := payment.AccountCheck{Result: payment.Proceed}
	var blocked customer.Record
	blocked.SetBlock(customer.Block{By: "staff"}, now)
	assert.Equal(t, payment.Proceed, new(customer.Record).SettleAccount(verified, now).Result)
	for name, record := range map[string]customer.Record{"blocked": blocked, "lost": {PhoneLostAt: now}, "recycled": {RecycledAt: now}} {
		assert.Equal(t, payment.StepUp, record.SettleAccount(verified, now).Result, name)
	}
}
