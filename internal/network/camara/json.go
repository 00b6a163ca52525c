package camara

import (
	"encoding/json"
	"errors"
	"strings"
	"time"
)

// object is a request body.
type object map[string]any

var (
	errAbsent    = errors.New("a field is absent or null")
	errMalformed = errors.New("a field has an impossible value")
)

// field decodes one member of a JSON object, or fails with errAbsent.
func field[T any](body []byte, name string) (value T, err error) {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(body, &members); err != nil {
		return value, err
	}
	member, ok := members[name]
	if !ok || string(member) == "null" {
		return value, errAbsent
	}
	err = json.Unmarshal(member, &value)
	return value, err
}

// timestamp is an RFC 3339 time whose zone may be left off, as Nokia does for UTC.
type timestamp time.Time

func (t *timestamp) UnmarshalText(text []byte) error {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700"} {
		at, err := time.Parse(layout, strings.ToUpper(string(text)))
		// The zero time would read as "not given", and a year past 9999 cannot be stored.
		if at = at.UTC(); err == nil && at.Year() > 1 && at.Year() <= 9999 {
			*t = timestamp(at)
			return nil
		}
	}
	return errMalformed
}
