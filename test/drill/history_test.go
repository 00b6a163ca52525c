//go:build drill

package drill

import (
	"context"
	"errors"
	"strings"

	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"

	"simshield/activities"
	"simshield/internal/payment"
	"simshield/workflows"
)

// readRun gives nil for a payment whose workflow never started.
func readRun(ctx context.Context, temporal client.Client, id payment.ID) (_ *Run, problem error) {
	decode := func(payloads *common.Payloads, into any) {
		problem = errors.Join(problem, converter.GetDefaultDataConverter().FromPayloads(payloads, into))
	}
	run, scheduled, attempts := &Run{}, map[int64]string{}, map[int64]int32{}
	for events := temporal.GetWorkflowHistory(ctx, string(id), "", false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
		event, err := events.Next()
		if _, never := errors.AsType[*serviceerror.NotFound](err); never {
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		scheduled[event.GetEventId()] = event.GetActivityTaskScheduledEventAttributes().GetActivityType().GetName()
		attempts[event.GetEventId()] = event.GetActivityTaskStartedEventAttributes().GetAttempt()

		if update := event.GetWorkflowExecutionUpdateAcceptedEventAttributes().GetAcceptedRequest().GetInput(); update.GetName() == workflows.ReplyUpdate {
			var reply workflows.Reply
			decode(update.GetArgs(), &reply)
			run.Replies = append(run.Replies, reply)
		}
		switch done := event.GetActivityTaskCompletedEventAttributes(); scheduled[done.GetScheduledEventId()] {
		case "AskCustomer":
			run.AskedAtOnce = attempts[done.GetStartedEventId()] == 1
		case "ReadReply":
			var reading activities.Reading
			decode(done.GetResult(), &reading)
			run.ModelReadNo = run.ModelReadNo || reading.Intent == payment.SaysNo
		}
		if status := event.GetUpsertWorkflowSearchAttributesEventAttributes().GetSearchAttributes().GetIndexedFields()[workflows.StatusAttribute]; status != nil {
			run.WentToReview = run.WentToReview || strings.Contains(string(status.GetData()), string(payment.WaitingReview))
		}
		if end := event.GetWorkflowExecutionCompletedEventAttributes(); end != nil {
			decode(end.GetResult(), &run.Result)
		}
	}
	return run, problem
}
