package workflows_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/sdk/activity"
	"go.temporal.io/sdk/testsuite"

	"simshield/activities"
	"simshield/internal/network/camara"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/worker"
	"simshield/workflows"
)

// These tests skip time, to reach what the end-to-end tests cannot wait for.
// An activity that a test does not provide fails its run.

var start = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)

type environment struct {
	*testsuite.TestWorkflowEnvironment
}

func newEnvironment() environment {
	var suite testsuite.WorkflowTestSuite
	suite.SetLogger(quiet)
	env := environment{suite.NewTestWorkflowEnvironment()}
	env.SetStartTime(start)
	env.SetTestTimeout(time.Minute)
	worker.RegisterWorkflows(env)
	env.provide("DeliverWebhook", func(context.Context, activities.WebhookInput) error { return nil })
	return env
}

func (e environment) provide(name string, implementation any) {
	e.RegisterActivityWithOptions(implementation, activity.RegisterOptions{Name: name, DisableAlreadyRegisteredCheck: true})
}

func (e environment) elapsed() time.Duration { return e.Now().Sub(start).Round(time.Second) }

func (e environment) pay(t *testing.T, arrived time.Time) (result workflows.Result) {
	e.provide("RecordOutcome", func(_ context.Context, in activities.OutcomeInput) (activities.Recorded, error) {
		return activities.Recorded{State: payment.State{Status: payment.Resolved, Outcome: &in.Outcome}}, nil
	})
	e.ExecuteWorkflow(workflows.Payment, workflows.PaymentInput{
		Purchase: payment.Purchase{ID: "pay_1", ArrivedAt: arrived, Amount: payment.Money{Minor: 100, Currency: "EUR"}},
		Policies: risk.Policies{Live: policy.Default()},
		Options:  workflows.Options{Deadline: 2 * time.Second, ClarifyTimeout: 2 * time.Minute, ReviewTimeout: 5 * time.Minute},
	})
	require.NoError(t, e.GetWorkflowResult(&result))
	return result
}

// clarifying has the operator down, and the ledger offer these ways to settle the payment.
func (e environment) clarifying(actions ...payment.Action) {
	for _, check := range risk.AllChecks() {
		e.provide(activities.CheckName(check), func(context.Context, activities.CheckInput) (payment.Answer, error) {
			return payment.Answer{Check: check, Unknown: payment.Unavailable}, nil
		})
	}
	e.provide("RecallMemory", func(context.Context, activities.ScoreInput) (activities.Start, error) {
		return activities.Start{}, nil
	})
	e.provide("RecordScore", func(_ context.Context, in activities.ScoreInput) (activities.Recorded, error) {
		waiting := payment.State{Status: payment.WaitingCustomer, Actions: actions, ExpiresAt: in.Purchase.ArrivedAt.Add(2 * time.Minute)}
		return activities.Recorded{State: waiting}, nil
	})
	e.provide("SendToReview", func(_ context.Context, in activities.ReviewInput) (payment.State, error) {
		return payment.State{Status: payment.WaitingReview, Actions: []payment.Action{payment.StaffReview}, ExpiresAt: in.Until}, nil
	})
}

func TestTheClarifyTimeCountsFromTheRequestsArrival(t *testing.T) {
	env := newEnvironment()
	env.clarifying(payment.IDCheck)
	assert.Equal(t, payment.ByTimeout, env.pay(t, start.Add(-30*time.Second)).ResolvedBy)
	assert.Equal(t, 90*time.Second, env.elapsed())
}

func TestARunThatStartsAfterItAsksNobody(t *testing.T) {
	assert.Equal(t, workflows.Result{Decision: payment.Deny, ResolvedBy: payment.ByTimeout}, newEnvironment().pay(t, start.Add(-3*time.Minute)))
}

func TestARunTakesUpAnAnswerOnRecordAndAVisitThatCameMeanwhile(t *testing.T) {
	env := newEnvironment() // with no checks to call
	env.provide("RecallMemory", func(context.Context, activities.ScoreInput) (activities.Start, error) {
		waiting := payment.State{Status: payment.WaitingCustomer, Actions: []payment.Action{payment.NumberCheck}, ExpiresAt: start.Add(time.Minute)}
		return activities.Start{Answered: &activities.Recorded{State: waiting}}, nil
	})
	env.RegisterDelayedCallback(func() {
		env.UpdateWorkflowNoRejection(workflows.NumberCheckUpdate, "early", t, workflows.PhoneVisit{Refused: true})
	}, 0)
	assert.Equal(t, payment.ByNumberCheck, env.pay(t, start).ResolvedBy)
}

func TestTheModelsLateNoIsNoRepeatOfTheUnreadMessage(t *testing.T) {
	unread := workflows.LateInput{Payment: "pay_1", Reply: workflows.Reply{ID: "1", Typed: true}}
	read := unread
	read.Reply.Intent = payment.SaysNo
	assert.NotEqual(t, unread.WorkflowID(), read.WorkflowID())
}

func TestAPaymentThatNobodyCanSettleGoesToReview(t *testing.T) {
	env := newEnvironment()
	env.clarifying()
	assert.Equal(t, payment.ByTimeout, env.pay(t, start).ResolvedBy)
	assert.Equal(t, 5*time.Minute, env.elapsed())
}

func TestAskingForAPersonAgainDoesNotExtendTheReview(t *testing.T) {
	env := newEnvironment()
	env.clarifying(payment.IDCheck)
	for _, after := range []time.Duration{time.Minute, 4 * time.Minute} {
		env.RegisterDelayedCallback(func() {
			env.UpdateWorkflowNoRejection(workflows.ReplyUpdate, after.String(), t, workflows.Reply{Intent: payment.AsksForHelp})
		}, after)
	}
	assert.Equal(t, payment.Deny, env.pay(t, start).Decision)
	assert.Equal(t, 6*time.Minute, env.elapsed())
}

func TestAnAppealThatNobodyDecidesIsRefusedAfterADay(t *testing.T) {
	env, appeal := newEnvironment(), payment.Appeal{ExpiresAt: start.Add(payment.AppealLifetime)}
	env.provide("RecordAppealEnd", func(_ context.Context, in activities.AppealEndInput) (payment.Appeal, error) {
		return payment.Appeal{EndedAt: appeal.ExpiresAt, Review: in.Review}, nil
	})
	env.ExecuteWorkflow(workflows.Appeal, workflows.AppealInput{Appeal: appeal})
	upheld := true
	require.NoError(t, env.GetWorkflowResult(&upheld))
	assert.False(t, upheld)
	assert.Equal(t, 24*time.Hour, env.elapsed())
}

func TestAWatchThatIsRefusedTriesEverLessOften(t *testing.T) {
	env, attempts := newEnvironment(), 0
	env.provide("Subscribe", func(context.Context, activities.SubscribeInput) (activities.Subscribed, error) {
		attempts++
		return activities.Subscribed{Failure: payment.NoCoverage}, nil
	})
	env.provide("RecordCover", func(_ context.Context, in activities.CoverInput) error {
		if in.Failure != payment.NoCoverage {
			return errors.New("the failure was not recorded")
		}
		return nil
	})
	env.provide("RemoveWatch", func(context.Context, activities.WatchInput) error { return nil })
	env.RegisterDelayedCallback(env.CancelWorkflow, 7*24*time.Hour)
	env.ExecuteWorkflow(workflows.Watch, workflows.WatchInput{ID: "wch_1", Kind: payment.SwapWatch})
	require.NoError(t, env.GetWorkflowError())
	assert.Equal(t, 23, attempts, "seventeen doublings to a day, and then one a day")
}

func TestAWatchRenewsBeforeExpiryAndOnlyThenDropsTheOld(t *testing.T) {
	const day = 24 * time.Hour
	env := newEnvironment()
	var calls []string
	note := func(call string) { calls = append(calls, fmt.Sprintf("day %d: %s", env.elapsed()/day, call)) }
	env.provide("Subscribe", func(context.Context, activities.SubscribeInput) (activities.Subscribed, error) {
		id := fmt.Sprint(len(calls))
		note("subscribe " + id)
		return activities.Subscribed{Subscription: camara.Subscription{ID: id, ExpiresAt: env.Now().Add(30 * day)}}, nil
	})
	env.provide("Unsubscribe", func(_ context.Context, s camara.Subscription) error { note("drop " + s.ID); return nil })
	env.provide("RecordCover", func(context.Context, activities.CoverInput) error { return nil })
	env.provide("RemoveWatch", func(context.Context, activities.WatchInput) error { return nil })
	env.RegisterDelayedCallback(env.CancelWorkflow, 25*day)
	env.ExecuteWorkflow(workflows.Watch, workflows.WatchInput{ID: "wch_1", Kind: payment.SwapWatch})
	require.NoError(t, env.GetWorkflowError())
	assert.Equal(t, []string{"day 0: subscribe 0", "day 20: subscribe 1", "day 20: drop 0", "day 25: drop 1"}, calls)
}
