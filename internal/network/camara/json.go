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

func isAbsent(err error) bool { return errors.Is(err, errAbsent) }

// field decodes the first of some members that a JSON object has, or fails with errAbsent.
func field[T any](body []byte, names ...string) (value T, err error) {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(body, &members); err != nil {
		return value, err
	}
	for _, name := range names {
		if member, ok := members[name]; ok && string(member) != "null" {
			err = json.Unmarshal(member, &value)
			return value, err
		}
	}
	return value, errAbsent
}

// optionalField gives the zero value for an absent member.
func optionalField[T any](body []byte, names ...string) (T, error) {
	value, err := field[T](body, names...)
	if isAbsent(err) {
		return value, nil
	}
	return value, err
}

// timestamp is an RFC 3339 time whose zone may be left off, as Nokia does for UTC.
type timestamp time.Time

func (t *timestamp) UnmarshalText(text []byte) error {
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05", "2006-01-02T15:04:05Z0700"} {
		at, err := time.Parse(layout, strings.ToUpper(string(text)))
		// The zero time would read as "not given", and a year past 9999 cannot be stored.
		at = at.UTC()
		if err == nil && at.Year() > 1 && at.Year() <= 9999 {
			*t = timestamp(at)
			return nil
		}
	}
	return errMalformed
}
