package request

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"reflect"
	"slices"
	"strings"

	"github.com/gin-gonic/gin"

	"simshield/internal/files"
)

// The most bytes that a body may have: any, and that of a Large route.
const (
	MaxBody   = 64 << 10
	LargeBody = 8 << 20
)

// member is one name and value of a JSON object or a query.
type member struct {
	name  string
	value json.RawMessage
}

// decode fills a request struct from the query of a GET, or else from the body.
// The Content-Type is read only for its charset: curl -d sends JSON as a form.
func decode(c *gin.Context, r Route, target any) error {
	if _, nothing := target.(*None); nothing {
		return nil
	}
	if r.fromQuery() {
		return fill(target, queryMembers(c.Request))
	}
	read := ReadBody
	if r.large {
		read = ReadFile
	}
	body, err := read(c)
	if err != nil {
		return err
	}
	_, parameters, _ := mime.ParseMediaType(c.GetHeader("Content-Type"))
	return DecodeJSON(body, parameters["charset"], target)
}

// ReadBody reads a whole body, up to MaxBody.
func ReadBody(c *gin.Context) ([]byte, error) { return readUpTo(c, MaxBody, "64 KiB") }

// ReadFile reads a whole body, up to LargeBody.
func ReadFile(c *gin.Context) ([]byte, error) { return readUpTo(c, LargeBody, "8 MiB") }

func readUpTo(c *gin.Context, limit int64, inWords string) ([]byte, error) {
	body, err := io.ReadAll(http.MaxBytesReader(c.Writer, c.Request.Body, limit))
	if _, tooLarge := errors.AsType[*http.MaxBytesError](err); tooLarge {
		return nil, Problemf(http.StatusRequestEntityTooLarge, "The body is over %s.", inWords)
	}
	if err != nil {
		return nil, Problemf(http.StatusBadRequest, "The body was cut off.")
	}
	return body, nil
}

// DecodeJSON fills a request struct from a body. The charset may be empty.
func DecodeJSON(body []byte, charset string, target any) error {
	text, err := files.Text(body, charset)
	if errors.Is(err, files.ErrNotUTF8) {
		return Problemf(http.StatusBadRequest, "The body cannot be read: %v, or name its charset in Content-Type.", err)
	}
	if err != nil {
		return Problemf(http.StatusBadRequest, "The body cannot be read: %v.", err)
	}
	members, err := objectMembers([]byte(strings.TrimSpace(text)))
	if err != nil {
		return Problemf(http.StatusBadRequest, "The body %v.", err)
	}
	return fill(target, members)
}

// objectMembers keeps repeated names, which encoding/json would let overwrite each other.
func objectMembers(text []byte) ([]member, error) {
	if syntax, bad := errors.AsType[*json.SyntaxError](json.Unmarshal(text, new(json.RawMessage))); bad && len(text) > 0 {
		return nil, fmt.Errorf("is not valid JSON: on line %d, %w%s",
			bytes.Count(text[:syntax.Offset], []byte("\n"))+1, syntax, syntaxHint(text, syntax))
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	if opening, _ := decoder.Token(); opening != json.Delim('{') {
		return nil, errors.New("must be a JSON object")
	}
	var members []member
	for decoder.More() {
		name, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		next := member{name: fmt.Sprint(name)}
		if err := decoder.Decode(&next.value); err != nil {
			return nil, err
		}
		members = append(members, next)
	}
	return members, nil
}

// syntaxHint names the slips of JSON that is typed or pasted.
func syntaxHint(text []byte, syntax *json.SyntaxError) string {
	before, from := bytes.TrimSpace(text[:max(syntax.Offset-1, 0)]), string(text[max(syntax.Offset-1, 0):])
	switch {
	case strings.HasPrefix(from, "'"), strings.HasPrefix(from, "“"), strings.HasPrefix(from, "”"):
		return `; JSON takes only straight double quotes (")`
	case strings.HasPrefix(from, "/"), strings.HasPrefix(from, "#"):
		return "; JSON has no comments"
	case strings.HasPrefix(from, "```"):
		return "; remove the Markdown code fence"
	case strings.HasPrefix(from, "NaN"), strings.HasPrefix(from, "Infinity"):
		return "; JSON has no NaN or Infinity"
	case strings.HasPrefix(from, "\u00a0"):
		return "; that is a no-break space"
	case bytes.HasSuffix(before, []byte(",")) && strings.HasPrefix(from, "}"):
		return "; remove the comma before it"
	default:
		return ""
	}
}

func queryMembers(r *http.Request) []member {
	var members []member
	query := r.URL.Query()
	for _, name := range slices.Sorted(maps.Keys(query)) {
		for _, value := range query[name] {
			quoted, _ := json.Marshal(value) // a string always encodes
			members = append(members, member{name: name, value: quoted})
		}
	}
	return members
}

func fill(target any, members []member) error {
	var f Faults
	f.fillStruct("", reflect.ValueOf(target).Elem(), members)
	return f.Err()
}
