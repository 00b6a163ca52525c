package activities_test

import (
	"errors"
	"log/slog"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/log"
	"go.temporal.io/sdk/testsuite"

	"simshield/activities"
	"simshield/internal/chat"
	"simshield/internal/chat/chattest"
	"simshield/internal/payment"
)

type fixture struct {
	*chattest.Book
	acts     *activities.Activities
	env      *testsuite.TestActivityEnvironment
	telegram *chattest.Channel
}

func newFixture(t *testing.T) *fixture {
	f := &fixture{Book: chattest.NewBook(t), telegram: &chattest.Channel{Called: payment.Telegram}}
	f.acts = &activities.Activities{Ledger: f.Ledger, Channels: chat.Channels{f.telegram}}
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(log.NewStructuredLogger(slog.New(slog.DiscardHandler)))
	f.env = suite.NewTestActivityEnvironment()
	f.env.RegisterActivity(f.acts)
	return f
}

func (f *fixture) ask(id payment.ID, tried ...payment.Channel) (delivery activities.Delivery, err error) {
	result, err := f.env.ExecuteActivity(f.acts.AskCustomer, activities.AskInput{Payment: id, Tried: tried})
	if err != nil {
		return delivery, err
	}
	err = result.Get(&delivery)
	return delivery, err
}

func TestAWorkerThatDiedAfterSendingDoesNotAskAgain(t *testing.T) {
	f := newFixture(t)
	id := f.Waiting("")
	for range 2 {
		delivery, err := f.ask(id)
		require.NoError(t, err)
		assert.True(t, delivery.Delivered)
	}
	require.Len(t, f.telegram.Sent, 1)
	assert.Equal(t, f.Chat.Address, f.telegram.Sent[0].To)
	assert.Contains(t, f.telegram.Sent[0].Text, "€59.99 at Bakery")
}

func TestAQuestionCanBeAnsweredEvenIfItsSendingSeemedToFail(t *testing.T) {
	f := newFixture(t)
	id := f.Waiting("")
	f.telegram.Fail = errors.New("connection reset")
	_, err := f.ask(id)
	require.ErrorContains(t, err, "connection reset")

	asked, err := f.Questions.AskedIn(t.Context(), f.Chat.Address)
	require.NoError(t, err)
	require.Len(t, asked, 1)
	assert.Zero(t, asked[0].ShownAt, "a typed yes must wait until the question is known to have been shown")
}

func TestAChatThatBlockedTheBotIsRemembered(t *testing.T) {
	f := newFixture(t)
	f.telegram.Fail = chat.ErrUnreachable
	delivery, err := f.ask(f.Waiting(""))
	require.NoError(t, err)
	assert.False(t, delivery.Delivered)

	enrolment, err := f.Chats.Enrolment(t.Context(), f.Holder)
	require.NoError(t, err)
	assert.True(t, enrolment.Blocked)
}

func TestEachChannelHasOneTurnInOrder(t *testing.T) {
	f := newFixture(t)
	app, sms := &chattest.Channel{Called: payment.App, Fail: chat.ErrUnreachable}, &chattest.Channel{Called: payment.SMS}
	f.acts.Channels, f.acts.HandOnAfter = chat.Channels{app, f.telegram, sms}, time.Hour
	id := f.Waiting("")

	first, err := f.ask(id)
	require.NoError(t, err)
	assert.Equal(t, payment.Telegram, first.Channel)
	assert.Positive(t, first.HandOnAfter)
	assert.LessOrEqual(t, first.HandOnAfter, time.Minute, "half of the payment's two minutes is left for SMS")

	// The second call stands for a worker that died after sending.
	for range 2 {
		second, err := f.ask(id, first.Tried...)
		require.NoError(t, err)
		assert.Equal(t, payment.SMS, second.Channel)
		assert.Zero(t, second.HandOnAfter)
	}
	assert.Len(t, f.telegram.Sent, 1)
	assert.Len(t, sms.Sent, 1)
}
