package camara

import (
	"encoding/json"
	"net/http"

	"simshield/internal/payment"
)

// only keeps the fields that a provider takes: any other would fail the whole match.
func only(kyc payment.KYC, fields []string) payment.KYC {
	if len(kyc) == 0 {
		return nil
	}
	kept := payment.KYC{}
	for _, name := range fields {
		if kyc[name] != "" {
			kept[name] = kyc[name]
		}
	}
	return kept
}

func kycRequest(q Question) object {
	if len(q.KYC) == 0 {
		return nil
	}
	body := numberRequest(q)
	for name, value := range q.KYC {
		body[name] = value
	}
	return body
}

// readKYC reads the fields that were sent, and leaves out those with no verdict.
func readKYC(q Question, body []byte) (payment.Answer, error) {
	var members map[string]any
	if err := json.Unmarshal(body, &members); err != nil {
		return payment.Answer{}, err
	}
	matches := map[string]payment.Match{}
	for name := range q.KYC {
		switch members[name+"Match"] {
		case "true":
			matches[name] = payment.Match{Result: payment.Yes}
		case "false":
			score, _ := members[name+"MatchScore"].(float64)
			if score < 0 || score > 100 {
				return payment.Answer{}, errMalformed
			}
			matches[name] = payment.Match{Result: payment.No, Score: int(score)}
		case "not_available":
			matches[name] = payment.Match{}
		}
	}
	if len(matches) == 0 {
		return payment.Answer{}, errAbsent
	}
	return payment.Answer{Matches: matches}, nil
}

// refusesDocument recognises operators that compare nothing else once the document differs.
func refusesDocument(r reply) bool {
	return r.status == http.StatusForbidden && r.problem().is("ID_DOCUMENT_MISMATCH")
}
