package e2e

import (
	"encoding/base64"
	"flag"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.temporal.io/api/history/v1"
	"go.temporal.io/api/workflowservice/v1"
	"google.golang.org/protobuf/encoding/protojson"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"simshield/internal/payment"
	"simshield/internal/sandbox/botapi"
	"simshield/internal/sandbox/operator"
	"simshield/internal/wire"
	"simshield/test/rig"
)

var record = flag.String("record", "", "store workflow histories and a data folder under this release's number")

// tour takes every workflow down every path, and remembers the personal data it used.
type tour struct {
	*rig.System
	t        *testing.T
	runs     map[string]string // workflow ids, by path
	personal []string
}

const (
	privateName = "ZZTEST PRIVATENAME"
	privateChat = "zzprivate words about my day"
	privateNote = "zzprivate note of a reviewer"
)

func (r *tour) customer(scenario string) rig.Customer {
	c := r.Enrol(r.t, rig.Number(scenario))
	r.personal = append(r.personal, c.Number[1:], strconv.FormatInt(c.ChatID(), 10))
	return c
}

func (r *tour) path(name string, p wire.Payment) wire.Payment {
	r.runs["payment-"+name] = string(p.ID)
	return p
}

func (r *tour) walkPayments() {
	t := r.t
	kyc := rig.JSON{"kycData": rig.JSON{"name": privateName, "idDocument": "ZZ1234567X", "birthdate": "1971-07-17"}}
	expiring := r.customer("away")
	timedOut := r.path("timeout", expiring.Pay())

	r.path("approved", r.Pay(t, r.customer("fails_once").Number, kyc, rig.JSON{"amountCents": 90000}))
	denied := r.path("denied", r.Pay(t, r.customer("sim_swap_away").Number))

	honest := r.customer("away")
	honest.Press("yes", r.path("yes", honest.Pay()).ID)

	talker := r.customer("away")
	r.path("typed-no", talker.Pay(kyc))
	talker.Say(privateChat)
	talker.Say("no")

	doubted := r.customer("sim_swap")
	reviewed := r.path("reviewed", doubted.Pay())
	doubted.Say("yes")
	rig.As[wire.Payment](t, r.Post(t, rig.OpsKey, route(reviewed, "review"), rig.JSON{"approved": true, "note": privateNote}))
	doubted.AwaitText("was approved")
	doubted.Press("no", reviewed.ID)
	doubted.AwaitText("wasn't yours")

	signalled := r.path("signalled", r.customer("operator_down").Pay())
	require.NoError(t, r.Client(t).SignalWorkflow(t.Context(), string(signalled.ID), "", "review", rig.JSON{"approved": false}))
	r.Post(t, rig.ShopKey, route(r.path("cancelled", r.customer("away").Pay()), "cancel"), nil)
	require.NoError(t, r.Client(t).CancelWorkflow(t.Context(), string(r.path("cancelled-in-ui", r.customer("away").Pay()).ID), ""))
	confirmLink(t, r.path("number-check", r.customer("unlocatable").Pay()).VerifyURL)

	appeal := rig.As[wire.Appeal](t, r.Post(t, rig.ShopKey, "/api/denial/submit", rig.JSON{"id": denied.ID}))
	rig.As[wire.Appeal](t, r.Post(t, rig.OpsKey, "/api/denial/decide", rig.JSON{"id": appeal.ID, "approved": true, "note": privateNote}))

	expiring.AwaitText("expired unpaid")
	expiring.Press("yes", timedOut.ID)
	expiring.AwaitText("pay again")
	r.path("retry-pass", r.Pay(t, expiring.Number))
}

// walkRetail takes the paths that need a card, the retail policy, a rule or monitor mode.
func (r *tour) walkRetail() {
	t := r.t
	rig.As[rig.JSON](t, r.Post(t, rig.ShopKey, "/api/terminals", till4))
	owner := r.customer("clean")
	addCard(t, r.System, "zzprivate_card", owner.Number, "1111")
	assert.Equal(t, payment.Approve, r.path("by-card", r.Pay(t, "", byCard("zzprivate_card"))).Decision)

	underRetail := func(sale rig.JSON) wire.Payment {
		return rig.As[wire.Payment](t, r.Post(t, rig.ShopKey, "/api/validate-payment", sale, "SimShield-Policy", "retail"))
	}
	assert.Empty(t, r.path("no-check", underRetail(rig.Sale("", byCard("zzprivate_card"), cents(1000)))).APITimings)
	assert.Contains(t, apis(r.path("two-rounds", underRetail(rig.Sale(r.customer("rural_cell").Number)))), payment.LocationRetrieval)

	monitored := rig.As[wire.Payment](t, r.Post(t, rig.OtherShopKey, "/api/validate-payment", rig.Sale(r.customer("away").Number)))
	assert.Equal(t, payment.ByMonitor, r.path("monitored", monitored).ResolvedBy)

	rig.As[rig.JSON](t, r.Post(t, rig.OpsKey, "/api/policies", rig.JSON{"yaml": reviewRule}))
	ruled := r.path("rule-review", r.Pay(t, r.customer("clean").Number, giftCard))
	assert.Equal(t, payment.WaitingReview, ruled.Status)
	rig.As[wire.Payment](t, r.Post(t, rig.OpsKey, route(ruled, "review"), rig.JSON{"approved": true}))

	addCard(t, r.System, "zzprivate_card", r.customer("clean").Number, "")
	owner.AwaitText("has been moved")
}

const reviewRule = `rules: [{name: gift_cards, when: payment.metadata.basket == "gift_card", then: review}]`

func (r *tour) walkTheRest() {
	t := r.t
	confirmLink(t, checkAccount(t, r.System, rig.JSON{"phoneNumber": r.customer("clean").Number, "action": "login"}).VerifyURL)

	triggerHousekeeping(t, r.System)

	watched := r.Customer(t, rig.Number("clean"))
	r.personal = append(r.personal, watched.Number[1:], strconv.FormatInt(watched.ChatID(), 10))
	watched.Exchange("contact", rig.JSON{})
	held := awaitSubscriptions(t, r.System, watched.Number, 1)
	r.personal = append(r.personal, held[0].Token)
	r.Control(t, "/operator/swap", rig.JSON{"phoneNumber": watched.Number, "what": "sim"})
	watched.AwaitText("SIM card")
	watched.Say("/stop")
	r.runs["watch-stopped"] = path.Base(path.Dir(held[0].Sink))
}

// histories returns every run that has ended, by path or else by type. Watches that go on are left out.
func (r *tour) histories() map[string]*history.History {
	t, temporal := r.t, r.Client(r.t)
	rig.Eventually(t, "the runs have ended", func() bool {
		open, err := temporal.CountWorkflow(t.Context(),
			&workflowservice.CountWorkflowExecutionsRequest{Query: "ExecutionStatus = 'Running' AND WorkflowType != 'Watch'"})
		return err == nil && open.GetCount() == 0
	})
	listed, err := temporal.ListWorkflow(t.Context(), &workflowservice.ListWorkflowExecutionsRequest{Query: "ExecutionStatus != 'Running'"})
	require.NoError(t, err)
	found, counts := map[string]*history.History{}, map[string]int{}
	for _, run := range listed.GetExecutions() {
		assert.Equal(t, "Completed", run.GetStatus().String(), run.GetExecution().GetWorkflowId())
		if kind := strings.ToLower(run.GetType().GetName()); kind != "payment" && kind != "watch" && (kind != "webhook" || counts[kind] == 0) {
			counts[kind]++
			r.runs[kind+"-"+strconv.Itoa(counts[kind])] = run.GetExecution().GetWorkflowId()
		}
	}
	for name, id := range r.runs {
		found[name] = r.History(t, id)
	}
	return found
}

func TestNothingPersonalIsStoredOrLoggedInClear(t *testing.T) {
	t.Parallel()
	for _, mode := range []string{"local", "queued"} {
		t.Run(mode, func(t *testing.T) {
			model := rig.NewModel(t)
			model.Reads("question", "zzprivate reply. Was it you?")
			s := rig.Serve(t, model.Env().With(rig.NewReceiver(t).Env()).With(rig.Env{
				"SIMSHIELD_ACTIVITY_MODE": mode, "SIMSHIELD_CLARIFY_TIMEOUT": "6s", "SIMSHIELD_LOG_LEVEL": "debug",
				"SIMSHIELD_MONITOR": "another-shop",
			}))
			r := &tour{System: s, t: t, runs: map[string]string{}, personal: []string{
				privateName, "ZZ1234567X", "1971-07-17", "zzprivate", "secret-of-", botapi.Token, operator.APIKey, rig.WebhookSecret,
			}}
			// A refused message is where a Telegram error could carry the token or the chat.
			s.Sim.Telegram.FailNext("editMessageText", 1, botapi.Failure{Status: 502})
			r.walkPayments()
			r.walkTheRest()
			r.walkRetail()

			stored := map[string]string{}
			for name, events := range r.histories() {
				raw, err := proto.Marshal(events)
				require.NoError(t, err)
				stored["the history of "+name] = string(raw)
				recordHistory(t, mode, name, events)
			}
			s.Kill() // leaves the write-ahead logs to be searched too
			stored["the log"] = s.Output()
			require.NoError(t, filepath.WalkDir(s.Dir, func(path string, entry fs.DirEntry, err error) error {
				if err == nil && !entry.IsDir() {
					var data []byte
					data, err = os.ReadFile(path)
					stored[entry.Name()] = string(data)
				}
				return err
			}))

			// The search can find what is there: scores and factors are meant to be plain.
			require.Contains(t, stored["the history of payment-denied"], "location_mismatch")
			require.Contains(t, stored["ledger.db"]+stored["ledger.db-wal"], string(payment.ByNumberCheck))
			for place, text := range stored {
				for _, value := range r.personal {
					for _, form := range []string{value, base64.RawStdEncoding.EncodeToString([]byte(value)[:len(value)/3*3])} {
						assert.False(t, strings.Contains(text, form), "%s holds %q", place, value)
					}
				}
			}
		})
	}
}

func recordHistory(t *testing.T, mode, name string, events *history.History) {
	// The two modes differ only in how the checks run, so a few queued paths are enough.
	queuedPaths := []string{"payment-approved", "payment-denied", "payment-two-rounds", "accountcheck-1"}
	if *record == "" || (mode == "queued" && !slices.Contains(queuedPaths, name)) {
		return
	}
	for _, event := range events.GetEvents() {
		forgetMachine(event.ProtoReflect())
	}
	text, err := protojson.Marshal(events)
	require.NoError(t, err)
	folder := filepath.Join(rig.Root(), "workflows/testdata/histories", *record)
	require.NoError(t, os.MkdirAll(folder, 0o755))
	require.NoError(t, os.WriteFile(filepath.Join(folder, mode+"-"+name+".json"), text, 0o644))
}

// forgetMachine clears the fields that name the recording machine. A replay reads none of them.
func forgetMachine(message protoreflect.Message) {
	message.Range(func(field protoreflect.FieldDescriptor, value protoreflect.Value) bool {
		switch name := field.Name(); {
		case name == "identity", name == "last_worker_identity", name == "stack_trace",
			name == "task_queue" && message.Descriptor().Name() == "WorkflowTaskScheduledEventAttributes":
			message.Clear(field)
		case field.Message() != nil && !field.IsList() && !field.IsMap():
			forgetMachine(value.Message())
		}
		return true
	})
}
