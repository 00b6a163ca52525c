//go:build drill

package drill

import (
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.temporal.io/api/common/v1"
	"go.temporal.io/api/enums/v1"
	"go.temporal.io/api/serviceerror"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"go.temporal.io/sdk/converter"

	"simshield/activities"
	"simshield/internal/payment"
	"simshield/internal/sandbox/botapi"
	"simshield/internal/wire"
	"simshield/test/rig"
	"simshield/workflows"
)

const (
	// unfinished leaves out watches, which stay open, and the schedule, which lists hide.
	unfinished = "ExecutionStatus != 'Completed' AND WorkflowType != 'Watch'"
	// settling is how long the workflows get to end, once nothing more is sent or broken.
	settling = 90 * time.Second
)

// observe lets the system come to rest, then reads every record of each sale.
func (s *stage) observe(t *testing.T, visits []*visit) (o Observation) {
	temporal := s.Client(t)
	rig.Eventually(t, "every answered sale has its workflow", func() bool {
		return strings.Contains(s.Get(t, rig.OpsKey, "/metrics").Body, "simshield_backlog_payments 0\n")
	})
	o.Unfinished = awaitRest(t, temporal, visits)
	ledger, webhooks, late := s.ledger(t), s.webhooks(t), map[payment.ID][]string{}
	for _, id := range listWorkflows(t, temporal, "WorkflowType = 'LateAnswer'") {
		reply, rest, _ := strings.Cut(strings.TrimPrefix(id, "late_"), "_")
		_, subject, _ := strings.Cut(rest, "_") // past the intent
		late[payment.ID(subject)] = append(late[payment.ID(subject)], reply)
	}

	for _, v := range visits {
		sale := v.Sale
		sale.Ledger, sale.Asked, sale.Told = ledger[sale.Transaction], v.wasAsked(), told(v.chat())
		delete(ledger, sale.Transaction)
		for _, p := range sale.Ledger {
			sale.Run, sale.Webhooks, sale.LateReplies = readRun(t, temporal, p.ID), webhooks[p.ID], late[p.ID]
			sale.SwapUnseen = sale.inDoubt() && !s.sawSwap(t, p.ID)
		}
		o.Sales = append(o.Sales, sale)
	}
	for _, strays := range ledger {
		o.Strays = append(o.Strays, strays[0].ID)
	}
	return o
}

// awaitRest returns the workflows that did not complete in time. Temporal's
// lists lag, so rest is several empty ones in a row.
func awaitRest(t *testing.T, temporal client.Client, visits []*visit) (open []string) {
	// A payment that was entered, but never started, is in no list until it is overdue.
	var overdue time.Time
	for _, v := range visits {
		if due := v.lastFailure.Add(size().clarify + 4*time.Second); len(v.Answers) == 0 && due.After(overdue) {
			overdue = due
		}
	}
	time.Sleep(time.Until(overdue))
	for quiet, deadline := 0, time.Now().Add(settling); quiet < 4 && time.Now().Before(deadline); quiet++ {
		time.Sleep(500 * time.Millisecond)
		open = listWorkflows(t, temporal, unfinished)
		if len(open) > 0 {
			quiet = -1
		}
	}
	return open
}

func listWorkflows(t *testing.T, temporal client.Client, query string) (ids []string) {
	for request := (&workflowservice.ListWorkflowExecutionsRequest{Query: query}); ; {
		var page *workflowservice.ListWorkflowExecutionsResponse
		rig.Eventually(t, "Temporal lists its workflows", func() bool {
			var err error
			page, err = temporal.ListWorkflow(t.Context(), request)
			return err == nil
		})
		for _, run := range page.GetExecutions() {
			ids = append(ids, run.GetExecution().GetWorkflowId())
		}
		request.NextPageToken = page.GetNextPageToken()
		if len(request.NextPageToken) == 0 {
			return ids
		}
	}
}

// ledger lists every payment, by transaction.
func (s *stage) ledger(t *testing.T) map[string][]wire.Payment {
	all := map[string][]wire.Payment{}
	for path := "/api/payments?limit=200"; ; {
		page := fetch[struct {
			Payments   []wire.Payment
			NextCursor string
		}](t, s, path)
		for _, p := range page.Payments {
			all[p.TransactionID] = append(all[p.TransactionID], p)
		}
		if page.NextCursor == "" {
			return all
		}
		path = "/api/payments?limit=200&cursor=" + page.NextCursor
	}
}

func (s *stage) sawSwap(t *testing.T, id payment.ID) bool {
	evidence := fetch[struct{ Evidence []payment.Answer }](t, s, "/api/payments/"+string(id)+"/case").Evidence
	return slices.ContainsFunc(evidence, func(a payment.Answer) bool { return a.Check == payment.SIMSwap && a.Unknown == "" })
}

// fetch reads as staff. A pooled connection that a cut broke may still give one 503.
func fetch[T any](t *testing.T, s *stage, path string) T {
	var answer rig.Answer
	rig.Eventually(t, path+" answers", func() bool {
		answer = s.Get(t, rig.OpsKey, path)
		return answer.Status != http.StatusServiceUnavailable
	})
	return rig.As[T](t, answer)
}

// webhooks has only verified deliveries: the receiver fails the test on any other.
func (s *stage) webhooks(t *testing.T) map[payment.ID][]Webhook {
	all := map[payment.ID][]Webhook{}
	for _, delivery := range s.receiver.Deliveries() {
		if hook := (Webhook{EventID: delivery.ID}); delivery.Type == wire.PaymentResolved {
			require.NoError(t, json.Unmarshal(delivery.Data, &hook.Payment))
			all[hook.ID] = append(all[hook.ID], hook)
		}
	}
	return all
}

func readRun(t *testing.T, temporal client.Client, id payment.ID) *Run {
	run, scheduled, attempts := &Run{}, map[int64]string{}, map[int64]int32{}
	for events := temporal.GetWorkflowHistory(t.Context(), string(id), "", false, enums.HISTORY_EVENT_FILTER_TYPE_ALL_EVENT); events.HasNext(); {
		event, err := events.Next()
		if _, never := errors.AsType[*serviceerror.NotFound](err); never {
			return nil
		}
		require.NoError(t, err)
		scheduled[event.GetEventId()] = event.GetActivityTaskScheduledEventAttributes().GetActivityType().GetName()
		attempts[event.GetEventId()] = event.GetActivityTaskStartedEventAttributes().GetAttempt()

		if update := event.GetWorkflowExecutionUpdateAcceptedEventAttributes().GetAcceptedRequest().GetInput(); update.GetName() == workflows.ReplyUpdate {
			run.Replies = append(run.Replies, decode[workflows.Reply](t, update.GetArgs()))
		}
		switch done := event.GetActivityTaskCompletedEventAttributes(); scheduled[done.GetScheduledEventId()] {
		case "AskCustomer":
			run.AskedAtOnce = attempts[done.GetStartedEventId()] == 1
		case "ReadReply":
			run.ModelReadNo = run.ModelReadNo || decode[activities.Reading](t, done.GetResult()).Intent == payment.SaysNo
		}
		if status := event.GetUpsertWorkflowSearchAttributesEventAttributes().GetSearchAttributes().GetIndexedFields()[workflows.StatusAttribute]; status != nil {
			run.WentToReview = run.WentToReview || strings.Contains(string(status.GetData()), string(payment.WaitingReview))
		}
		if end := event.GetWorkflowExecutionCompletedEventAttributes(); end != nil {
			run.Result = new(decode[workflows.Result](t, end.GetResult()))
		}
	}
	return run
}

func decode[T any](t *testing.T, payloads *common.Payloads) (value T) {
	require.NoError(t, converter.GetDefaultDataConverter().FromPayloads(payloads, &value))
	return value
}

// told reads the bot's messages as a customer would.
func told(chat []botapi.Message) (decisions []payment.Decision) {
	meanings := map[string]payment.Decision{
		"was approved": payment.Approve, "was declined": payment.Deny, "was cancelled": payment.Deny, "expired": payment.Deny, "wasn't yours": Disowned,
	}
	for _, message := range chat {
		for words, decision := range meanings {
			if message.From == payment.Bot && strings.Contains(message.Text, words) {
				decisions = append(decisions, decision)
			}
		}
	}
	return decisions
}
