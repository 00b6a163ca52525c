//go:build conformance

package conformance

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/stripe/stripe-go/v85/webhook"

	"simshield/internal/sandbox/processors"
	"simshield/test/rig"
)

// vendorSpec is one of a processor's OpenAPI files.
type vendorSpec struct {
	document any
	compiler *jsonschema.Compiler
}

func readVendorSpec(t *testing.T, name string) vendorSpec {
	t.Helper()
	data, err := os.ReadFile(published(t, "SPECS", "processors/"+name+".json")[0])
	require.NoError(t, err)
	document, err := jsonschema.UnmarshalJSON(bytes.NewReader(data))
	require.NoError(t, err)
	spec := vendorSpec{document, jsonschema.NewCompiler()}
	require.NoError(t, spec.compiler.AddResource("urn:spec", document))
	return spec
}

// check holds a JSON text against the schema at a pointer.
func (s vendorSpec) check(t *testing.T, pointer, text string) {
	t.Helper()
	schema, err := s.compiler.Compile("urn:spec#" + pointer)
	require.NoError(t, err)
	value, err := jsonschema.UnmarshalJSON(strings.NewReader(text))
	require.NoError(t, err)
	assert.NoError(t, schema.Validate(value), pointer)
}

func webhookBody(event any) string {
	return fmt.Sprintf("/webhooks/%s/post/requestBody/content/application~1json/schema", event)
}

// dig follows keys into nested objects, and gives nil if one is missing.
func dig(value any, keys ...string) any {
	for _, key := range keys {
		object, _ := value.(map[string]any)
		value = object[key]
	}
	return value
}

func asJSON(t *testing.T, value any) string {
	t.Helper()
	text, err := json.Marshal(value)
	require.NoError(t, err)
	return string(text)
}

func TestProcessors(t *testing.T) {
	s := rig.Serve(t, rig.Doors().With(rig.Env{"SIMSHIELD_HOOK_DEADLINE": "20s", "SIMSHIELD_DEADLINE": "20s"}))
	all := rig.Processors(s.URL)
	stripe, lithic, adyen := all[0], all[1], all[2]
	stripeSpec, lithicSpec := readVendorSpec(t, "stripe-issuing"), readVendorSpec(t, "lithic-asa")
	adyenSpecs := map[string]vendorSpec{
		"authorisation": readVendorSpec(t, "adyen-relayed-authorisation-v4"), "transfer": readVendorSpec(t, "adyen-transfer-events-v4"),
		"paymentInstrument": readVendorSpec(t, "adyen-card-events-v2"), "dispute": readVendorSpec(t, "adyen-dispute-events-v1"),
	}

	// Stripe publishes no schema for the answer, so Approved alone checks that.
	checks := map[string]func(t *testing.T, message rig.JSON, answer string, isRequest bool){
		stripe.Name: func(t *testing.T, message rig.JSON, _ string, _ bool) {
			stripeSpec.check(t, "/components/schemas/event", asJSON(t, message))
			subject := dig(message, "data", "object")
			stripeSpec.check(t, fmt.Sprint("/components/schemas/", dig(subject, "object")), asJSON(t, subject))
		},
		lithic.Name: func(t *testing.T, message rig.JSON, answer string, isRequest bool) {
			lithicSpec.check(t, webhookBody(message["event_type"]), asJSON(t, message))
			if isRequest {
				lithicSpec.check(t, "/components/schemas/asa-response", answer)
			}
		},
		adyen.Name: func(t *testing.T, message rig.JSON, answer string, isRequest bool) {
			spec := adyenSpecs[strings.Split(fmt.Sprint(message["type"]), ".")[1]]
			spec.check(t, webhookBody(message["type"]), asJSON(t, message))
			answers := map[bool]string{true: "RelayedAuthorisationResponse", false: "BalancePlatformNotificationResponse"}
			spec.check(t, "/components/schemas/"+answers[isRequest], answer)
		},
	}
	for _, p := range all {
		t.Run("the simulated "+p.Name, func(t *testing.T) {
			for scenario, approves := range map[string]bool{"clean": true, "sim_swap_away": false} {
				sale := processors.Sale{ID: p.Name + scenario, Card: "card-" + p.Name + scenario, Phone: rig.Number(scenario), Cents: 5999}
				sale.Online = !approves
				s.RegisterCard(t, sale.Card, sale.Phone)
				for _, kind := range processors.Kinds() {
					if p.Name == lithic.Name && kind == processors.NewPhone {
						continue
					}
					message, err := p.Message(kind, sale)
					require.NoError(t, err)
					answer := p.Post(t, asJSON(t, message))
					require.Equal(t, http.StatusOK, answer.Status, answer.Body)
					checks[p.Name](t, message, answer.Body, kind == processors.Authorisation)
					if kind == processors.Authorisation {
						assert.Equal(t, approves, p.Approved(t, answer))
					}
				}
			}
		})
	}

	// decided proves that an example was read, since a stand-in answer would record no payment.
	decided := func(t *testing.T, transaction any, cents float64) {
		found := rig.As[struct{ Payments []rig.JSON }](t,
			s.Get(t, rig.OpsKey, fmt.Sprint("/api/payments?transactionId=", transaction))).Payments
		require.Len(t, found, 1)
		assert.Equal(t, cents, found[0]["amountCents"])
	}
	t.Run("Stripe's examples, signed by its own library", func(t *testing.T) {
		examples, _ := dig(stripeSpec.document, "components", "examples").(map[string]any)
		require.NotEmpty(t, examples)
		send := func(eventType string, subject any) rig.Answer {
			event := asJSON(t, rig.JSON{"id": "evt_1", "type": eventType, "data": rig.JSON{"object": subject}})
			signed := webhook.GenerateTestSignedPayload(&webhook.UnsignedPayload{Payload: []byte(event), Secret: stripe.Secrets[0]})
			return rig.Do(t, http.MethodPost, stripe.HookURL(), "", event, "Stripe-Signature", signed.Header)
		}
		request := dig(examples, "issuing.authorization", "value")
		s.RegisterCard(t, fmt.Sprint(dig(request, "card", "id")), rig.Number("clean"))
		stripe.Approved(t, send("issuing_authorization.request", request))
		cents, err := strconv.ParseFloat(fmt.Sprint(dig(request, "pending_request", "merchant_amount")), 64)
		require.NoError(t, err)
		decided(t, dig(request, "id"), cents)
		for name, example := range examples {
			assert.Equal(t, http.StatusOK, send(strings.Replace(name, ".", "_", 1)+".updated", dig(example, "value")).Status, name)
		}
	})
	t.Run("Lithic's examples", func(t *testing.T) {
		for schema, event := range map[string]string{
			"card_transaction": "card_transaction.updated", "dispute-updated": "dispute.updated", "card-created": "card.created",
			"card-updated": "card.updated", "card-reissued": "card.reissued",
		} {
			examples, _ := dig(lithicSpec.document, "components", "schemas", schema, "examples").([]any)
			require.NotEmpty(t, examples, schema)
			for _, example := range examples {
				message, _ := example.(map[string]any)
				message["event_type"] = event
				assert.Equal(t, http.StatusOK, lithic.Post(t, asJSON(t, message)).Status, schema)
			}
		}
	})
	t.Run("Adyen's examples", func(t *testing.T) {
		s.RegisterCard(t, "PI123ABCDEFGHIJKLMN456789", rig.Number("clean"))
		for _, spec := range adyenSpecs {
			examples, _ := dig(spec.document, "components", "examples").(map[string]any)
			for name, example := range examples {
				if strings.HasPrefix(name, "post-") {
					assert.Equal(t, http.StatusOK, adyen.Post(t, asJSON(t, dig(example, "value"))).Status, name)
				}
			}
		}
		decided(t, "2ABCBA13456ABCDE", 2700)
	})
}
