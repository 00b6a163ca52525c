//go:build conformance

package conformance

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/require"
)

// botSpec is the Bot API, as PaulSonOfLars/telegram-bot-api-spec describes it.
type botSpec struct {
	Version        string
	Methods, Types map[string]botEntry
}

type botEntry struct {
	Fields            []botField
	Returns, Subtypes []string
}

type botField struct {
	Name, Description string
	Types             []string
	Required          bool
}

func loadBotSpec(t *testing.T) (spec botSpec) {
	data, err := os.ReadFile(published(t, "SPECS", "telegram-bot-api.json")[0])
	require.NoError(t, err)
	require.NoError(t, json.Unmarshal(data, &spec))
	return spec
}

// checkRequest reads a form as Telegram does: whatever is not a string is JSON.
func (s botSpec) checkRequest(method string, form url.Values) error {
	entry, known := s.Methods[method]
	if !known {
		return fmt.Errorf("%s is not a method", method)
	}
	params := map[string]any{}
	for name := range form {
		var value any
		if field, _ := entry.field(name); slices.Equal(field.Types, []string{"String"}) || decodeNumbers(form.Get(name), &value) != nil {
			value = form.Get(name)
		}
		params[name] = value
	}
	return errors.Join(s.checkFields(method, entry, params), s.checkUpdateKinds(params["allowed_updates"]))
}

// checkUpdateKinds matters because Telegram ignores a kind that it does not know.
func (s botSpec) checkUpdateKinds(allowed any) error {
	kinds, _ := allowed.([]any)
	for _, kind := range kinds {
		if _, known := s.Types["Update"].field(fmt.Sprint(kind)); !known {
			return fmt.Errorf("allowed_updates: %v is not a kind of update", kind)
		}
	}
	return nil
}

func (s botSpec) checkAnswer(method, body string) error {
	var answer struct {
		OK                 bool
		Result, Parameters any
		Description        string
		Code               int `json:"error_code"`
	}
	switch err := decodeNumbers(body, &answer); {
	case err != nil:
		return err
	case answer.OK:
		return s.checkOneOf(method+" result", s.Methods[method].Returns, answer.Result)
	case answer.Code == 0 || answer.Description == "":
		return fmt.Errorf("%s: a refusal needs an error_code and a description", method)
	case answer.Parameters != nil:
		return s.checkType(method+" parameters", "ResponseParameters", answer.Parameters)
	default:
		return nil
	}
}

func (s botSpec) checkUpdate(body string) error {
	var update any
	if err := decodeNumbers(body, &update); err != nil {
		return err
	}
	return s.checkType("update", "Update", update)
}

func (s botSpec) checkOneOf(path string, types []string, value any) error {
	var faults []error
	for _, name := range types {
		err := s.checkType(path, name, value)
		if err == nil {
			return nil
		}
		faults = append(faults, err)
	}
	return errors.Join(faults...)
}

func (s botSpec) checkType(path, name string, value any) error {
	entry, isObject := s.Types[name]
	if len(entry.Subtypes) > 0 {
		return s.checkOneOf(path, entry.Subtypes, value)
	}
	var fits bool
	switch value := value.(type) {
	case string:
		fits = name == "String"
	case bool:
		fits = name == "Boolean"
	case json.Number:
		_, err := value.Int64()
		fits = name == "Float" || (name == "Integer" && err == nil)
	case map[string]any:
		if isObject {
			return s.checkFields(path, entry, value)
		}
	case []any:
		if element, isArray := strings.CutPrefix(name, "Array of "); isArray {
			var faults []error
			for i, item := range value {
				faults = append(faults, s.checkType(fmt.Sprintf("%s[%d]", path, i), element, item))
			}
			return errors.Join(faults...)
		}
	}
	if !fits {
		return fmt.Errorf("%s is not of type %s", path, name)
	}
	return nil
}

func (s botSpec) checkFields(path string, entry botEntry, object map[string]any) error {
	var faults []error
	for name := range object {
		if _, known := entry.field(name); !known {
			faults = append(faults, fmt.Errorf("%s.%s is not a field", path, name))
		}
	}
	for _, field := range entry.Fields {
		path := path + "." + field.Name
		if value, given := object[field.Name]; given {
			faults = append(faults, s.checkOneOf(path, field.Types, value), field.checkProse(path, value))
		} else if field.Required {
			faults = append(faults, fmt.Errorf("%s is required", path))
		}
	}
	return errors.Join(faults...)
}

func (e botEntry) field(name string) (botField, bool) {
	i := slices.IndexFunc(e.Fields, func(f botField) bool { return f.Name == name })
	if i < 0 {
		return botField{}, false
	}
	return e.Fields[i], true
}

var (
	proseLength   = regexp.MustCompile(`(\d+)-(\d+) (characters|bytes)`)
	proseConstant = regexp.MustCompile(`always "(\w+)"`)
)

// checkProse applies the limits that the spec gives only in a field's description.
func (f botField) checkProse(path string, value any) error {
	text, isText := value.(string)
	if !isText {
		return nil
	}
	if constant := proseConstant.FindStringSubmatch(f.Description); constant != nil && text != constant[1] {
		return fmt.Errorf("%s must be %s", path, constant[1])
	}
	limit := proseLength.FindStringSubmatch(f.Description)
	if limit == nil {
		return nil
	}
	length := len(text)
	if limit[3] == "characters" {
		length = utf8.RuneCountInString(text)
	}
	least, _ := strconv.Atoi(limit[1])
	most, _ := strconv.Atoi(limit[2])
	if length < least || length > most {
		return fmt.Errorf("%s must be %s", path, limit[0])
	}
	return nil
}

// decodeNumbers keeps numbers as written, so that an Integer can be told from a Float.
func decodeNumbers(text string, into any) error {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	return decoder.Decode(into)
}
