package payment

import (
	"errors"
	"fmt"
	"net/mail"
	"slices"
	"strings"
	"time"
)

// KYC is the cardholder's identity as the issuer holds it, by CAMARA's field
// names: idDocument, name, birthdate and so on.
type KYC map[string]string

// KYCFields lists the fields of CAMARA KYC Match 0.4.
func KYCFields() []string {
	return []string{
		"idDocument", "idDocumentType", "idDocumentExpiryDate",
		"name", "givenName", "familyName", "middleNames", "familyNameAtBirth",
		"nameKanaHankaku", "nameKanaZenkaku",
		"address", "streetName", "streetNumber", "houseNumberExtension",
		"postalCode", "region", "locality", "country",
		"birthdate", "cityOfBirth", "countryOfBirth", "nationality", "email", "gender",
	}
}

// IdentityFields lists the fields that say who someone is. Only they can make a mismatch: people move house.
func IdentityFields() []string {
	return []string{"name", "givenName", "familyName", "nameKanaHankaku", "nameKanaZenkaku", "birthdate", "idDocument"}
}

// ParseKYCField reads one of KYCFields. It never repeats the value in its error: callers log those.
func ParseKYCField(field, text string) (string, error) {
	switch field {
	case "birthdate", "idDocumentExpiryDate":
		return readDate(PlainDigits(text))
	case "country", "countryOfBirth", "nationality":
		return ParseCountry(text)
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
		return strings.Join(strings.Fields(text), " "), nil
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
