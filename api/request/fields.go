package request

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/files"
	"simshield/internal/files/scalar"
	"simshield/internal/payment"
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
	switch object := target.Addr().Interface().(type) {
	case *KYCData:
		f.fillKYC(name, object, value)
	case *Metadata:
		f.fillMetadata(name, object, value)
	case *Entries:
		f.fillEntries(name, object, value)
	case *Text:
		if json.Unmarshal(value, object) != nil {
			f.Add(name, errors.New("must be a string"))
		}
	default:
		text, err := scalarText(value)
		if err == nil {
			err = setScalar(target, tag, text)
		}
		f.Add(name, err)
	}
}

// Text is a whole document in a field. It is taken as it is, so that errors can name its lines and columns.
type Text string

// Entries is a list of short texts. One text alone is a list of one, and an empty one is left out.
type Entries []string

func (f *Faults) fillEntries(name string, entries *Entries, value json.RawMessage) {
	var items []json.RawMessage
	if json.Unmarshal(value, &items) != nil {
		items = []json.RawMessage{value}
	}
	for i, item := range items {
		text, err := scalarText(item)
		if err == nil {
			text, err = checkText(text, "")
		}
		if err != nil {
			f.Add(fmt.Sprintf("%s[%d]", name, i), err)
			return
		}
		if text != "" {
			*entries = append(*entries, text)
		}
	}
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

func setScalar(target reflect.Value, tag reflect.StructTag, text string) error {
	switch target.Kind() {
	case reflect.Bool:
		on, err := scalar.Bool(text)
		target.SetBool(on)
		return err
	case reflect.Int, reflect.Int64:
		n, err := strconv.ParseInt(payment.PlainDigits(text), 10, 64)
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			return errors.New(cmp.Or(tag.Get("hint"), "must be a whole number"))
		}
		target.SetInt(n)
		return inRange(float64(n), tag)
	case reflect.Float64:
		x, err := scalar.Degrees(payment.PlainDigits(text)) // only coordinates have decimals
		if err != nil {
			return err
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
		text = strings.ToLower(text)
		if !slices.Contains(strings.Split(words, ","), text) {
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

// Time is Moment, or a date in UTC.
func (f *Faults) Time(field, text string) time.Time {
	if date, err := time.Parse(time.DateOnly, text); err == nil {
		return date
	}
	return f.Moment(field, text)
}

var (
	spaceForT = regexp.MustCompile(`^(\d{4}-\d\d-\d\d) `)
	// In a query, the + of a zone arrives as a space.
	spacedZone = strings.NewReplacer(" UTC", "Z", " +", "+", " -", "-", " ", "+")
)

// Moment reads a time with its zone, and gives the zero time for the empty text.
func (f *Faults) Moment(field, text string) time.Time {
	text = spacedZone.Replace(spaceForT.ReplaceAllString(strings.ToUpper(text), "${1}T"))
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05Z07", "2006-01-02T15:04Z07:00"} {
		if t, err := time.Parse(layout, text); err == nil || text == "" {
			return t.UTC()
		}
	}
	f.Add(field, errors.New("must be a time with its zone, such as 2026-03-01T12:00:00Z"))
	return time.Time{}
}

// Days reads the first and the last day of a period. Without them, it is the 30 days that end today.
func Days(from, to string, now time.Time) (first, last time.Time, _ error) {
	var f Faults
	day := func(text string) (time.Time, error) {
		date, err := time.Parse(time.DateOnly, text)
		if err != nil {
			return date, errors.New("must be a date, such as 2026-03-01")
		}
		return date, nil
	}
	last = cmp.Or(Optional(&f, "to", to, day), now.UTC().Truncate(24*time.Hour))
	first = cmp.Or(Optional(&f, "from", from, day), last.AddDate(0, 0, -29))
	if len(f) == 0 && first.After(last) {
		f.Add("from", errors.New("is after the last day"))
	}
	return first, last, f.Err()
}
