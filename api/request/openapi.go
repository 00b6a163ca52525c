package request

import (
	"net/http"
	"reflect"
	"strings"

	"github.com/danielgtaylor/huma/v2"
)

// Document is an OpenAPI document, described as free-form so that it does not describe itself.
type Document struct{ *huma.OpenAPI }

// Schema describes the document as any object.
func (Document) Schema(huma.Registry) *huma.Schema {
	return &huma.Schema{Type: huma.TypeObject, AdditionalProperties: true}
}

// Describe writes the OpenAPI document of some routes and webhooks.
func Describe(routes []Route, webhooks []Webhook) Document {
	schemas := huma.NewMapRegistry("#/components/schemas/", huma.DefaultSchemaNamer)
	doc := &huma.OpenAPI{
		OpenAPI: "3.1.0",
		Info: &huma.Info{
			Title: "SimShield", Version: "1",
			Description: "Decides card payments from what the mobile network knows about the cardholder's phone.",
		},
		Components: &huma.Components{Schemas: schemas, SecuritySchemes: map[string]*huma.SecurityScheme{
			"pos":          {Type: "http", Scheme: "bearer", Description: "A merchant's secret from SIMSHIELD_API_KEYS"},
			"subscription": {Type: "http", Scheme: "bearer", Description: "The access token that SimShield gave the operator"},
			"ops":          {Type: "http", Scheme: "bearer", Description: "A staff member's secret from SIMSHIELD_OPS_KEYS"},
		}},
	}
	for _, r := range routes {
		doc.AddOperation(r.operation(schemas))
	}
	doc.Webhooks = map[string]*huma.PathItem{}
	for _, w := range webhooks {
		doc.Webhooks[w.name()] = &huma.PathItem{Post: w.operation(schemas)}
	}
	// Later releases add fields to answers, so a client must not refuse them.
	for name, schema := range schemas.Map() {
		if !strings.HasSuffix(name, "Request") {
			schema.AdditionalProperties = nil
		}
	}
	return Document{doc}
}

func (r Route) operation(schemas huma.Registry) *huma.Operation {
	content := func(mediaType string, t reflect.Type) map[string]*huma.MediaType {
		return map[string]*huma.MediaType{mediaType: {Schema: schemas.Schema(t, true, "")}}
	}
	op := &huma.Operation{
		Method: r.Method, Path: r.Path, Summary: r.summary, Description: r.description,
		OperationID: strings.ToLower(strings.ReplaceAll(r.summary, " ", "-")),
		Security:    r.Access.security(),
		Responses: map[string]*huma.Response{
			"default": {Description: "A problem, with its cause", Content: content("application/problem+json", reflect.TypeFor[Problem]())},
		},
	}
	if r.out == reflect.TypeFor[None]() {
		op.Responses["204"] = &huma.Response{Description: "Done"}
	} else {
		op.Responses["200"] = &huma.Response{Description: "OK", Content: content("application/json", r.out)}
	}

	for _, name := range []string{"id", "name"} {
		if strings.Contains(r.Path, "{"+name+"}") {
			op.Parameters = append(op.Parameters, &huma.Param{
				Name: name, In: "path", Required: true, Schema: &huma.Schema{Type: huma.TypeString},
			})
		}
	}
	if _, resendable := r.in.FieldByName("TransactionID"); resendable && r.Method == http.MethodPost {
		op.Parameters = append(op.Parameters, &huma.Param{
			Name:        "Idempotency-Key",
			In:          "header",
			Description: "Makes a resend safe, as transactionId does",
			Schema:      &huma.Schema{Type: huma.TypeString},
		})
	}
	if r.upload {
		file := &huma.MediaType{Schema: &huma.Schema{Type: huma.TypeString, Format: "binary"}}
		op.RequestBody = &huma.RequestBody{Required: true, Content: map[string]*huma.MediaType{"application/octet-stream": file}}
	}
	switch {
	case r.in == reflect.TypeFor[None]():
	case r.fromQuery():
		for field := range r.in.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
			op.Parameters = append(op.Parameters, &huma.Param{
				Name: name, In: "query", Description: field.Tag.Get("doc"), Schema: huma.SchemaFromField(schemas, field, ""),
			})
		}
	default:
		op.RequestBody = &huma.RequestBody{Required: true, Content: content("application/json", r.in)}
	}
	return op
}

func (a Role) security() []map[string][]string {
	var schemes []map[string][]string
	if a&Tills != 0 {
		schemes = append(schemes, map[string][]string{"pos": {}})
	}
	if rank := a.Rank(); rank != "" {
		schemes = append(schemes, map[string][]string{"ops": {string(rank)}})
	}
	if a == OwnToken {
		schemes = append(schemes, map[string][]string{"subscription": {}})
	}
	if a == Anyone {
		schemes = append(schemes, map[string][]string{}) // OpenAPI's way of saying that no key is needed
	}
	return schemes
}
