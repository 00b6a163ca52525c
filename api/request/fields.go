package request

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/files"
	"simshield/internal/files/scalar"
)

// Request structs are read by the tags that also describe them in OpenAPI: json
// (a field without omitempty is required), minimum, maximum, maxLength and enum.
// Null and the empty string are absent, and a scalar may come quoted or not.

func (f *Faults) fillStruct(prefix string, target reflect.Value, members []member) {
	fields := reflect.VisibleFields(target.Type())
	names := make([]string, len(fields))
	for i, field := range fields {
		names[i], _, _ = strings.Cut(field.Tag.Get("json"), ",")
	}
	given := f.byName(prefix, names, members)
	for i, field := range fields {
		value, present := given[names[i]]
		switch {
		case present:
			f.fillField(prefix+names[i], target.FieldByIndex(field.Index), field.Tag, value)
		case !strings.Contains(field.Tag.Get("json"), ",omitempty"):
			f.Add(prefix+names[i], errors.New("is required"))
		}
	}
}

// byName matches members to known names, whatever their case, and leaves out the absent.
func (f *Faults) byName(prefix string, names []string, members []member) map[string]json.RawMessage {
	given, seen := map[string]json.RawMessage{}, map[string]bool{}
	for _, m := range members {
		i := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, strings.TrimSpace(m.name)) })
		switch text, err := scalarText(m.value); {
		case i < 0:
			f.Add(prefix+m.name, fmt.Errorf("is not a known field; the fields are %s", strings.Join(names, ", ")))
			continue
		case seen[names[i]]:
			f.Add(prefix+names[i], errors.New("is given twice"))
		case err != nil || text != "":
			given[names[i]] = m.value
		}
		seen[names[i]] = true
	}
	return given
}

func (f *Faults) fillField(name string, target reflect.Value, tag reflect.StructTag, value json.RawMessage) {
	if target.Kind() == reflect.Pointer {
		target.Set(reflect.New(target.Type().Elem()))
		target = target.Elem()
	}
	if identity, ok := target.Addr().Interface().(*KYCData); ok {
		f.fillKYC(name, identity, value)
		return
	}
	text, err := scalarText(value)
	if err == nil {
		err = setScalar(target, tag, text)
	}
	f.Add(name, err)
}

func scalarText(value json.RawMessage) (string, error) {
	switch value[0] {
	case '{', '[':
		return "", errors.New("must be a single value, not an object or a list")
	case 'n':
		return "", nil
	case '"':
		var text string
		if err := json.Unmarshal(value, &text); err != nil || strings.ContainsRune(text, utf8.RuneError) {
			return "", errors.New("holds a character that was broken before it was sent (U+FFFD, or half of a \\u pair)")
		}
		return strings.TrimSpace(norm.NFC.String(files.PlainSpaces(text))), nil
	default:
		return string(value), nil
	}
}

var plainDecimal = strings.NewReplacer(",", ".", "−", "-")

func setScalar(target reflect.Value, tag reflect.StructTag, text string) error {
	switch target.Kind() {
	case reflect.Bool:
		on, err := scalar.Bool(text)
		target.SetBool(on)
		return err
	case reflect.Int, reflect.Int64:
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			return errors.New(cmp.Or(tag.Get("mend"), "must be a whole number"))
		}
		target.SetInt(n)
		return inRange(float64(n), tag)
	case reflect.Float64:
		// Only coordinates have decimals, so a comma is never a thousands mark.
		x, err := strconv.ParseFloat(plainDecimal.Replace(text), 64)
		if err != nil || math.IsNaN(x) {
			return errors.New("must be a number, such as 41.3851")
		}
		target.SetFloat(x)
		return inRange(x, tag)
	default:
		text, err := checkText(text, tag)
		target.SetString(text)
		return err
	}
}

func inRange(x float64, tag reflect.StructTag) error {
	least, errLeast := strconv.ParseFloat(tag.Get("minimum"), 64)
	most, errMost := strconv.ParseFloat(tag.Get("maximum"), 64)
	if errLeast == nil && errMost == nil && (x < least || x > most) {
		return fmt.Errorf("must be from %s to %s", tag.Get("minimum"), tag.Get("maximum"))
	}
	return nil
}

func checkText(text string, tag reflect.StructTag) (string, error) {
	if words := tag.Get("enum"); words != "" {
		if text = strings.ToLower(text); !slices.Contains(strings.Split(words, ","), text) {
			return "", fmt.Errorf("must be one of %s", strings.ReplaceAll(words, ",", ", "))
		}
	}
	most, err := strconv.Atoi(tag.Get("maxLength"))
	if err != nil {
		most = 256
	}
	if utf8.RuneCountInString(text) > most {
		return "", fmt.Errorf("must be at most %d characters", most)
	}
	if strings.ContainsFunc(text, func(r rune) bool { return unicode.IsControl(r) && !unicode.IsSpace(r) }) {
		return "", errors.New("must not hold control characters")
	}
	return text, nil
}

// Time reads an RFC 3339 time or a date, and gives the zero time for the empty text.
func (f *Faults) Time(field, text string) time.Time {
	// In a query, the + of a zone arrives as a space.
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, strings.ReplaceAll(text, " ", "+")); err == nil || text == "" {
			return t
		}
	}
	f.Add(field, errors.New("must be a time with its zone, such as 2026-03-01T12:00:00Z, or a date such as 2026-03-01"))
	return time.Time{}
}
