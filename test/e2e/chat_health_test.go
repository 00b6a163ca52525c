package e2e

import (
	"context"
	"encoding/json"
	"net/http"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/chat/telegram"
	"simshield/internal/ledger/seal"
	"simshield/internal/payment"
	"simshield/internal/sandbox"
	"simshield/internal/sandbox/botapi"
	"simshield/test/rig"
)

func readAsOps(t *testing.T, s *rig.System, path string) string {
	t.Helper()
	return s.Get(t, rig.OpsKey, path).Body
}

func TestAModelThatCannotBeReadShowsInHealthMetricsTheLogAndTheDoctor(t *testing.T) {
	t.Parallel()
	model := rig.NewModel(t)
	s := rig.Serve(t, model.Env())
	model.Answers(http.StatusOK, "<html>Sign in to the proxy</html>")
	for range 3 {
		customer := s.Enrol(t, rig.Number("away"))
		customer.Pay()
		assert.Contains(t, customer.Say("I've been in bed all day"), "Please tap")
	}
	assert.Equal(t, []string{"model"}, awaitHealth(t, s, "degraded").down())
	assert.Contains(t, readAsOps(t, s, "/metrics"), `simshield_model_calls_total{outcome="unreadable"} 3`)
	assert.Contains(t, s.Output(), "the answer cannot be read")
	assert.NotRegexp(t, "in bed|Sign in to the proxy", s.Output())
	out, code := rig.Run(t, s.Dir, s.Env, "doctor")
	assert.Equal(t, 1, code)
	assert.Regexp(t, `FAIL +Model .*cannot be read.*\n.*OPENAI_BASE_URL`, out)

	parts := []rig.JSON{{"type": "text", "text": "So not them.</think>```json\n{\"intent\": \"no\"}\n```\nI hope that helps."}}
	model.Answers(http.StatusOK, rig.JSON{"choices": []rig.JSON{{"message": rig.JSON{"content": parts}}}})
	customer := s.Enrol(t, rig.Number("away"))
	p := customer.Pay()
	customer.Say("I've been in bed all day")
	requireResolved(t, s.Await(t, p.ID, payment.Resolved), payment.Deny, payment.ByCustomer)
	awaitHealth(t, s, "ok")

	var request struct {
		Model  string
		Effort string `json:"reasoning_effort"`
	}
	require.NoError(t, json.Unmarshal([]byte(model.Requests()[0]), &request))
	assert.Equal(t, []string{"gpt-6-luna", "low"}, []string{request.Model, request.Effort})
}

func TestARefusedWebhookShowsInHealthTheLogAndTheDoctor(t *testing.T) {
	t.Parallel()
	const reason = "bad webhook: Failed to resolve host"
	s := rig.NewSystem(t, rig.Env{"TELEGRAM_WEBHOOK_SECRET": "secret-of-the-telegram-webhook", "TELEGRAM_BOT_TOKEN": botapi.Token})
	s.Env["SIMSHIELD_PUBLIC_URL"], s.Env["TELEGRAM_API_URL"] = "http://"+s.Env["SIMSHIELD_ADDR"], s.SimURL+sandbox.TelegramPath
	s.Sim.Telegram.FailNext("setWebhook", 100, botapi.Failure{Status: http.StatusBadRequest, Description: reason})
	s.Start(t)
	assert.Equal(t, []string{"telegram"}, awaitHealth(t, s, "degraded").down())
	assert.Contains(t, readAsOps(t, s, "/api/health"), reason)
	assert.Contains(t, s.Output(), reason)
	assert.Contains(t, s.Output(), "SIMSHIELD_PUBLIC_URL must be on port 443")
	out, code := rig.Run(t, s.Dir, s.Env, "doctor")
	assert.Equal(t, 1, code)
	assert.Regexp(t, `FAIL +Telegram .*no webhook is set`, out)

	s.Sim.Telegram.FailNext("setWebhook", 0, botapi.Failure{})
	awaitHealth(t, s, "ok")
	out, _ = rig.Run(t, s.Dir, s.Env, "doctor")
	assert.Regexp(t, `ok +Telegram .*its webhook is set`, out)
}

func TestTheAPIReportsASecondPollerThatOnlyTheBotHasMet(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, rig.Env{"DATABASE_URL": rig.Postgres(t).Database(t, "ledger"), "SIMSHIELD_MASTER_KEY": seal.NewKey().Export()})
	bot := *s
	s.Process = rig.Start(t, t.TempDir(), s.Env.With(rig.Env{"TEMPORAL_ADDRESS": s.Temporal, "SIMSHIELD_ADDR": rig.FreeAddr(t)}), "api")
	awaitHealth(t, s, "ok")

	var rival sync.WaitGroup
	rival.Go(func() {
		client := telegram.New(s.SimURL+sandbox.TelegramPath, botapi.Token, nil)
		assert.NoError(t, client.Poll(t.Context(), func(context.Context, telegram.Update) error { return nil }))
	})
	t.Cleanup(rival.Wait)
	assert.Equal(t, []string{"telegram"}, awaitHealth(t, s, "degraded").down())
	assert.Contains(t, readAsOps(t, s, "/api/health"), "another poller")
	assert.Contains(t, readAsOps(t, &bot, "/metrics"), `simshield_telegram_calls_total{direction="receive",outcome="conflict"}`)
}

func TestRepliesAreReadAndCheckedFromTheCommandLine(t *testing.T) {
	t.Parallel()
	dir, model := t.TempDir(), rig.NewModel(t)
	require.NoError(t, os.WriteFile(filepath.Join(dir, "lines.txt"), []byte("\ufeffoui\r\n\r\nnein\r\nhuman\r\nok"), 0o600))
	out, code := rig.Run(t, dir, nil, "replies", "read", "--language", "fr", "lines.txt")
	assert.Zero(t, code)
	assert.Equal(t, "yes\nunclear\nno\nhuman\nunclear\n", out)

	model.Reads("yes", "")
	out, code = rig.Run(t, dir, model.Env(), "replies", "check")
	assert.Zero(t, code)
	assert.Regexp(t, `(?s)built-in reader settled.*Wrong yes: 0.*the model gpt-6-luna settled.*Time taken.*labelled no: "I've been in bed all day"`, out)

	require.NoError(t, os.WriteFile(filepath.Join(dir, "mine.csv"), []byte("text;label\nit's my lunch;yes\n"), 0o600))
	model.Answers(http.StatusTooManyRequests, "")
	out, code = rig.Run(t, dir, model.Env(), "replies", "check", "mine.csv")
	assert.Equal(t, 1, code)
	assert.Contains(t, out, "line 2: status 429")
}
