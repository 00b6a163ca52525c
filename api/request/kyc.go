package request

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/mail"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"simshield/internal/payment"
)

// KYCData is payment.KYC on the wire.
type KYCData payment.KYC

// Schema describes the fields for OpenAPI.
func (KYCData) Schema(huma.Registry) *huma.Schema {
	schema := &huma.Schema{Type: huma.TypeObject, AdditionalProperties: false, Properties: map[string]*huma.Schema{}}
	for _, field := range payment.KYCFields() {
		schema.Properties[field] = &huma.Schema{Type: huma.TypeString}
	}
	return schema
}

func (f *Faults) fillKYC(name string, target *KYCData, value json.RawMessage) {
	members, err := objectMembers(value)
	if err != nil {
		f.Add(name, err)
		return
	}
	*target = KYCData{}
	given := f.byName(name+".", payment.KYCFields(), members)
	for _, field := range payment.KYCFields() {
		if value, present := given[field]; present {
			(*target)[field], err = readKYCField(field, value)
			f.Add(name+"."+field, err)
		}
	}
}

// readKYCField never repeats the value in its error: callers log those.
func readKYCField(field string, value json.RawMessage) (string, error) {
	text, err := scalarText(value)
	if err != nil {
		return "", err
	}
	switch field {
	case "birthdate", "idDocumentExpiryDate":
		return readDate(text)
	case "country", "countryOfBirth", "nationality":
		return payment.ParseCountry(text)
	case "gender":
		return oneOf(strings.ToUpper(text), "MALE", "FEMALE", "OTHER")
	case "idDocumentType":
		return oneOf(strings.ToLower(text),
			"passport", "national_id_card", "residence_permit", "diplomatic_id", "driver_licence", "social_security_id", "other")
	case "email":
		address, err := mail.ParseAddress(text)
		if err != nil {
			return "", errors.New("must be an email address")
		}
		return address.Address, nil
	default:
		return checkText(strings.Join(strings.Fields(text), " "), "")
	}
}

// readDate takes only forms that put the year first, and a time only if it is midnight.
func readDate(text string) (string, error) {
	for _, layout := range []string{"2006-1-2", "2006/1/2", time.RFC3339, "2006-01-02T15:04:05", time.DateTime} {
		if date, err := time.Parse(layout, text); err == nil && date.Hour() == 0 && date.Minute() == 0 {
			return date.Format(time.DateOnly), nil
		}
	}
	return "", errors.New("must be a date as YYYY-MM-DD, such as 1990-04-03: other forms differ between countries")
}

func oneOf(word string, words ...string) (string, error) {
	if !slices.Contains(words, word) {
		return "", fmt.Errorf("must be one of %s", strings.Join(words, ", "))
	}
	return word, nil
}
