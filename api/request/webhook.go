package request

import (
	"reflect"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"simshield/internal/wire"
)

// Webhook is one type of event, as the OpenAPI document describes it.
type Webhook struct {
	event                wire.EventType
	summary, description string
	body                 reflect.Type
	// prefix sets the issuer's event apart from a merchant's of the same type.
	prefix string
}

// Event describes the webhook whose data is a Data.
func Event[Data any](event wire.EventType, summary, description string) Webhook {
	return Webhook{event: event, summary: summary, description: description, body: reflect.TypeFor[wire.Event[Data]]()}
}

// IssuerEvent is Event for the issuer's webhook.
func IssuerEvent[Data any](event wire.EventType, summary, description string) Webhook {
	return Webhook{
		event: event, prefix: "issuer.", summary: summary, description: "Sent to SIMSHIELD_ISSUER_WEBHOOK_URL. " + description,
		body: reflect.TypeFor[wire.IssuerEvent[Data]](),
	}
}

func (w Webhook) name() string { return w.prefix + string(w.event) }

func (w Webhook) operation(schemas huma.Registry) *huma.Operation {
	header := func(name, description string) *huma.Param {
		return &huma.Param{Name: name, In: "header", Required: true, Description: description, Schema: &huma.Schema{Type: huma.TypeString}}
	}
	return &huma.Operation{
		Summary: w.summary, Description: w.description, OperationID: strings.ReplaceAll(w.name(), ".", "-"),
		Security: Anyone.security(), // the signature stands in for a key
		Parameters: []*huma.Param{
			header("webhook-id", "The same for every attempt at one event"),
			header("webhook-timestamp", "The attempt's time, in seconds since 1970"),
			header("webhook-signature", "By the Standard Webhooks scheme: one for each secret, separated by spaces"),
		},
		RequestBody: &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"application/json": {Schema: w.schema(schemas)}}},
		Responses: map[string]*huma.Response{
			"2XX":     {Description: "Delivered"},
			"410":     {Description: "The event is not tried again"},
			"default": {Description: "The event is tried again for a day, and no sooner than a Retry-After header says"},
		},
	}
}

// schema narrows the body that all events share to this event's own.
func (w Webhook) schema(schemas huma.Registry) *huma.Schema {
	body := huma.SchemaFromType(schemas, w.body)
	body.AdditionalProperties = nil
	body.Properties["type"].Enum = []any{string(w.event)}
	if w.event == wire.AppealEnded {
		body.Required = slices.Concat(body.Required, []string{"appeal"})
	} else {
		delete(body.Properties, "appeal")
	}
	return body
}
