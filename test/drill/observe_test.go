//go:build drill

package drill

import (
	"encoding/json"
	"maps"
	"math"
	"net/http"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"go.temporal.io/api/workflowservice/v1"
	"go.temporal.io/sdk/client"
	"golang.org/x/sync/errgroup"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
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
	s.awaitBacklog(t)
	s.closeQuestions(t, visits)
	o = s.known
	o.Unfinished = awaitRest(t, temporal, visits)
	ledger, webhooks, late := s.ledger(t, ""), s.webhooks(t), map[payment.ID][]string{}
	for _, id := range listWorkflows(t, temporal, "WorkflowType = 'LateAnswer'") {
		reply, rest, _ := strings.Cut(strings.TrimPrefix(id, "late_"), "_")
		_, subject, _ := strings.Cut(rest, "_") // past the intent
		late[payment.ID(subject)] = append(late[payment.ID(subject)], reply)
	}

	o.Sales = make([]Sale, len(visits))
	var runs errgroup.Group
	runs.SetLimit(8)
	for i, v := range visits {
		o.Sales[i] = v.Sale
		sale := &o.Sales[i]
		sale.Ledger, sale.Asked, sale.Told = ledger[sale.Transaction], v.wasAsked(), told(v.heard())
		delete(ledger, sale.Transaction)
		if len(sale.Ledger) == 0 {
			continue
		}
		id := sale.Ledger[0].ID
		sale.Webhooks, sale.LateReplies, sale.AppShows = webhooks[id], late[id], v.appShows(id)
		sale.SwapUnseen = sale.inDoubt() && !s.sawSwap(t, id)
		runs.Go(func() (err error) {
			sale.Run, err = readRun(t.Context(), temporal, id)
			return err
		})
	}
	require.NoError(t, runs.Wait())
	for _, strays := range ledger {
		o.Strays = append(o.Strays, strays[0].ID)
	}
	return o
}

// awaitBacklog returns once every answered sale has its workflow. It has patience for as long as the backlog shrinks.
func (s *stage) awaitBacklog(t *testing.T) {
	gauge := regexp.MustCompile(`(?m)^simshield_backlog_payments (\d+)$`)
	for left := math.MaxInt; left > 0; {
		rig.Eventually(t, "the backlog shrinks", func() bool {
			time.Sleep(time.Second)
			match, before := gauge.FindStringSubmatch(s.Get(t, rig.OpsKey, "/metrics").Body), left
			if match != nil {
				left, _ = strconv.Atoi(match[1]) // it is digits
			}
			return left < before
		})
	}
}

// closeQuestions has staff refuse what is still open for a caller that could not wait, as such a question lasts 15 minutes.
func (s *stage) closeQuestions(t *testing.T, visits []*visit) {
	open := s.ledger(t, "&status=waiting_customer")
	maps.Copy(open, s.ledger(t, "&status=waiting_review"))
	for _, v := range visits {
		if found := open[v.Transaction]; len(found) > 0 && found[0].Question != nil {
			v.id, v.givesUp, v.mostRetries = found[0].ID, false, 0
			review(payment.Deny)(v, t.Context())
		}
	}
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

// ledger lists the payments that a filter picks, by transaction.
func (s *stage) ledger(t *testing.T, filter string) map[string][]wire.Payment {
	all := map[string][]wire.Payment{}
	for path := "/api/payments?limit=200" + filter; ; {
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
		path = "/api/payments?limit=200&cursor=" + page.NextCursor + filter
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

// told reads the bot's messages as a customer would.
func told(messages []string) (decisions []payment.Decision) {
	meanings := map[string]payment.Decision{
		"was approved": payment.Approve, "was declined": payment.Deny, "was cancelled": payment.Deny, "expired": payment.Deny,
		"no answer about": payment.Deny, "wasn't yours": Disowned,
	}
	for _, message := range messages {
		for words, decision := range meanings {
			if strings.Contains(message, words) {
				decisions = append(decisions, decision)
			}
		}
	}
	return decisions
}
