//go:build conformance

package conformance

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/stretchr/testify/require"
)

// operation is one method on one path, in Nokia's file or in one of CAMARA's.
type operation struct {
	*openapi3.Operation
	doc          *openapi3.T
	method, path string
	// suffix ends the names of this API's schemas in Nokia's file, which holds them all.
	suffix string
}

type operatorSpecs []operation

// specified lists the profiles that have files to be held to.
var specified = []string{"nokia", "camara", "telefonica", "orange_playground"}

// unspecified reports whether a path of theirs is in none of the files.
func unspecified(path string) bool {
	return strings.HasPrefix(path, "/kyc-tenure/") || (strings.HasPrefix(path, "/orange_playground/") && !strings.Contains(path, "/v0.6/"))
}

func loadOperatorSpecs(t *testing.T) (specs operatorSpecs) {
	// Each set of files is put where the simulator has its provider.
	for pattern, mount := range map[string]string{
		"nokia-*.json": "", "*.yaml": "",
		"providers/telefonica/*.yaml": "/telefonica", "providers/camara/*.yaml": "/orange_playground/camara/playground/api",
	} {
		for _, file := range published(t, "SPECS", pattern) {
			doc, err := openapi3.NewLoader().LoadFromFile(file)
			require.NoError(t, err, file)
			_, root, standard := strings.Cut(doc.Servers[0].URL, "}")
			for at, item := range doc.Paths.Map() {
				for method, op := range item.Operations() {
					if standard {
						specs = append(specs, operation{op, doc, method, mount + root + at, ""})
					} else {
						specs = append(specs, operation{op, doc, method, at, nokiaSuffix(at)})
					}
				}
			}
		}
	}
	return specs
}

func nokiaSuffix(path string) string {
	for word, suffix := range map[string]string{
		"location-verification": "-LocV-V1", "location-retrieval": "-LocR-V0", "geofencing": "-Geo-V0", "kyc-match": "-KYC-M-V0",
	} {
		if strings.Contains(path, word) {
			return suffix
		}
	}
	return ""
}

var pathParameter = regexp.MustCompile(`\{\w+\}`)

func (specs operatorSpecs) find(method, at string) (operation, bool) {
	for _, op := range specs {
		if matched, _ := path.Match(pathParameter.ReplaceAllString(op.path, "*"), at); matched && op.method == method {
			return op, true
		}
	}
	return operation{}, false
}

func (op operation) String() string { return op.method + " " + op.path }

func (op operation) checkRequest(r *http.Request, body []byte) error {
	var faults []error
	query := r.URL.Query()
	for _, p := range op.Parameters {
		value := r.Header.Get(p.Value.Name)
		if p.Value.In == openapi3.ParameterInQuery {
			value = query.Get(p.Value.Name)
			query.Del(p.Value.Name)
		}
		if value != "" {
			faults = append(faults, p.Value.Schema.Value.VisitJSON(value))
		} else if p.Value.Required && p.Value.In != openapi3.ParameterInPath {
			faults = append(faults, fmt.Errorf("%s is missing", p.Value.Name))
		}
	}
	for name := range query {
		faults = append(faults, fmt.Errorf("there is no parameter %s", name))
	}
	if op.RequestBody != nil {
		faults = append(faults, op.checkBody(op.RequestBody.Value.Content, r.Header, body))
	} else if len(body) > 0 {
		faults = append(faults, errors.New("it takes no body"))
	}
	return errors.Join(faults...)
}

func (op operation) checkResponse(status int, header http.Header, body []byte) error {
	switch response := op.Responses.Status(status); {
	case response != nil && status == http.StatusNoContent && len(body) == 0:
		return nil
	case response != nil:
		return op.checkBody(response.Value.Content, header, body)
	case status >= http.StatusInternalServerError:
		// CAMARA's files leave these out on purpose. They have the shape of any other error.
		var problem struct{ Status int }
		if json.Unmarshal(body, &problem) != nil || problem.Status != status {
			return errors.New("the body is not CAMARA's error")
		}
		return nil
	default:
		return fmt.Errorf("it has no status %d", status)
	}
}

// checkEvent validates a callback of the subscriptions that the operation makes.
func (op operation) checkEvent(body []byte) error {
	var event map[string]any
	if err := json.Unmarshal(body, &event); err != nil {
		return err
	}
	kind, known := op.schema("CloudEvent").Discriminator.Mapping[fmt.Sprint(event["type"])]
	if !known {
		return fmt.Errorf("there is no event type %v", event["type"])
	}
	return op.checkValue("event", event, op.schema(path.Base(kind.Ref)))
}

func (op operation) schema(name string) *openapi3.Schema {
	return op.doc.Components.Schemas[name+op.suffix].Value
}

func (op operation) checkBody(content openapi3.Content, header http.Header, body []byte) error {
	media := content.Get(header.Get("Content-Type"))
	if media == nil {
		return fmt.Errorf("it has no content type %q", header.Get("Content-Type"))
	}
	value, err := decodeBody(header, body)
	if err != nil {
		return err
	}
	schema := media.Schema.Value
	// Telefónica's requires a request_id, which it does not declare: the member is auth_req_id.
	if i := slices.Index(schema.Required, "request_id"); i >= 0 {
		schema.Required[i] = "auth_req_id"
	}
	// Its number check has a oneOf whose two branches both match.
	if len(schema.OneOf) > 0 {
		schema.AnyOf, schema.OneOf = schema.OneOf, nil
	}
	for name, property := range schema.Properties {
		// Nokia's are a oneOf whose two branches both match.
		if strings.HasSuffix(name, "Match") && len(property.Value.OneOf) > 0 {
			property.Value = op.schema("MatchResult")
		}
	}
	return op.checkValue("body", value, schema)
}

func decodeBody(header http.Header, body []byte) (value any, err error) {
	if header.Get("Content-Type") != "application/x-www-form-urlencoded" {
		err = json.Unmarshal(body, &value)
		return value, err
	}
	form, err := url.ParseQuery(string(body))
	form.Del("code_verifier") // PKCE's, which a server without it must ignore (RFC 6749, section 3.2)
	members := map[string]any{}
	for name := range form {
		members[name] = form.Get(name)
	}
	return members, err
}

// subtypes follows the discriminators, which a validator alone does not.
var subtypes = map[string]string{"CIRCLE": "Circle", "POLYGON": "Polygon", "ACCESSTOKEN": "AccessTokenCredential"}

// checkValue is stricter than the files, which allow any member: a misspelt
// optional one would pass them, and be ignored by an operator.
func (op operation) checkValue(at string, value any, schemas ...*openapi3.Schema) error {
	members, _ := value.(map[string]any)
	for _, discriminator := range []string{"areaType", "credentialType"} {
		if name, ok := subtypes[fmt.Sprint(members[discriminator])]; ok {
			schemas = append(schemas, op.schema(name))
		}
	}
	declared := map[string][]*openapi3.Schema{}
	for _, schema := range schemas {
		if err := schema.VisitJSON(value, openapi3.EnableFormatValidation()); err != nil {
			reason, _, _ := strings.Cut(err.Error(), "\n")
			return fmt.Errorf("%s: %s", at, reason)
		}
		collectProperties(schema, value, declared)
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		if len(declared[name]) == 0 {
			return fmt.Errorf("%s has no member %s", at, name)
		}
		if err := op.checkValue(at+"."+name, members[name], declared[name]...); err != nil {
			return err
		}
	}
	return nil
}

// collectProperties leaves out the branches that the value does not take.
func collectProperties(schema *openapi3.Schema, value any, into map[string][]*openapi3.Schema) {
	for name, property := range schema.Properties {
		into[name] = append(into[name], property.Value)
	}
	for _, part := range slices.Concat(schema.AllOf, schema.AnyOf, schema.OneOf) {
		if part.Value.VisitJSON(value) == nil {
			collectProperties(part.Value, value, into)
		}
	}
}
