package operator

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"simshield/internal/payment"
)

// Identity is the made-up holder of +34640030004, and nil for any other number.
// That number's KYC data is really compared; others match or not by scenario.
func Identity(phone payment.Phone) payment.KYC {
	if phone != "+34640030004" {
		return nil
	}
	return payment.KYC{
		"idDocument": "X0000000T",
		"name":       "TEST CARDHOLDER",
		"givenName":  "TEST",
		"familyName": "CARDHOLDER",
		"birthdate":  "1990-01-01",
		"address":    "1 EXAMPLE STREET",
		"postalCode": "00000",
		"country":    "ES",
		"email":      "test.cardholder@example.com",
	}
}

// kycField reports whether KYC Match has a field, and scores its near misses.
// Version 0.4 has more fields than the older ones.
func kycField(name string, newest bool) (known, scored bool) {
	scored = slices.Contains([]string{
		"name", "givenName", "familyName", "middleNames", "familyNameAtBirth", "nameKanaHankaku", "nameKanaZenkaku",
		"address", "streetName", "streetNumber", "region", "locality", "email",
	}, name)
	if newest {
		return slices.Contains(payment.KYCFields(), name), scored
	}
	return scored || slices.Contains([]string{
		"idDocument", "postalCode", "country", "houseNumberExtension", "birthdate", "gender",
	}, name), scored
}

func matchKYC(s subscriber, req request) response { return compareKYC(s, req, true) }

func matchOlderKYC(s subscriber, req request) response { return compareKYC(s, req, false) }

func compareKYC(s subscriber, req request, newest bool) response {
	var submitted payment.KYC
	if json.Unmarshal(req.body, &submitted) != nil {
		return invalid("Every field must be a string.")
	}
	delete(submitted, "phoneNumber")
	if len(submitted) == 0 {
		return problem(http.StatusBadRequest, "KNOW_YOUR_CUSTOMER.INVALID_PARAM_COMBINATION", "Give at least one field to compare.")
	}
	held, body := Identity(req.phone), object{}
	for name, value := range submitted {
		known, scored := kycField(name, newest)
		switch {
		case !known:
			return invalid("This version of KYC Match has no field " + name + ".")
		case held != nil && held[name] == "":
			body[name+"Match"] = "not_available"
		case s.anotherHolder, held != nil && !strings.EqualFold(strings.TrimSpace(value), held[name]):
			body[name+"Match"] = "false"
			if scored {
				body[name+"MatchScore"] = 20
			}
		default:
			body[name+"Match"] = "true"
		}
	}
	return success(body)
}
