package camara

import (
	"simshield/internal/payment"
)

func readKoneraRoaming(q query, body []byte) (payment.Answer, error) {
	answer, err := readStatus("isRoaming", "assessedAt")(q, body)
	if country, _ := field[string](body, "visitedCountry"); answer.Result == payment.Yes {
		answer.Countries = countriesIn(country)
	}
	return answer, err
}

func readKoneraLocation(q query, body []byte) (payment.Answer, error) {
	location, err := field[struct {
		Center  coordinates `json:"center"`
		RadiusM float64     `json:"radiusMeters"`
	}](body, "location")
	if err != nil {
		return payment.Answer{}, err
	}
	relative, err := area{Type: "CIRCLE", Center: location.Center, RadiusM: location.RadiusM}.relativeTo(q.Shop)
	if err != nil {
		return payment.Answer{}, err
	}
	return q.fix(payment.Answer{Area: relative}, body, "lastLocationTime", "assessedAt")
}

// koneraKYCRequest gets one verdict for all that it sends. So it sends only what
// does not change, or a new address or passport would read as another person.
func koneraKYCRequest(q query) object {
	for _, names := range [][]string{{"name", "givenName", "familyName", "birthdate"}, {"idDocument"}} {
		body := object{}
		for _, name := range names {
			if value := q.KYC[name]; value != "" {
				body[name] = value
			}
		}
		if len(body) > 0 {
			return body
		}
	}
	return nil
}

func readKoneraKYC(q query, body []byte) (payment.Answer, error) {
	matched, err := field[bool](body, "match")
	matches := map[string]payment.Match{}
	for name := range koneraKYCRequest(q) {
		matches[name] = payment.Match{Result: result(matched)}
	}
	return payment.Answer{Matches: matches}, err
}
