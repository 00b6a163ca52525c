package camara

import (
	"encoding/json"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"simshield/internal/payment"
)

var olderKYC = regexp.MustCompile(`/v0\.[1-3]/`)

// fieldsTakenAt keeps the fields that the version in a path has: any other
// would fail the whole match.
func fieldsTakenAt(path string, kyc payment.KYC) payment.KYC {
	var missing []string
	if olderKYC.MatchString(path) {
		missing = []string{"idDocumentType", "idDocumentExpiryDate", "cityOfBirth", "countryOfBirth", "nationality"}
	}
	kept := payment.KYC{}
	for _, name := range payment.KYCFields() {
		if kyc[name] != "" && !slices.Contains(missing, name) {
			kept[name] = kyc[name]
		}
	}
	return kept
}

func kycRequest(q query) object {
	if len(q.KYC) == 0 {
		return nil
	}
	body := object{}
	for name, value := range q.KYC {
		body[name] = value
	}
	return body
}

// readKYC reads the fields that were sent, and leaves out those with no verdict.
func readKYC(q query, body []byte) (payment.Answer, error) {
	var members map[string]any
	if err := json.Unmarshal(body, &members); err != nil {
		return payment.Answer{}, err
	}
	matches := map[string]payment.Match{}
	for name := range q.KYC {
		said, _ := members[name+"Match"].(string)
		switch strings.ToLower(said) {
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

// refusedDocument recognises operators that compare nothing without the document, or once it differs.
func refusedDocument(r reply) (payment.Answer, bool) {
	if r.status == http.StatusForbidden && r.problem().is("ID_DOCUMENT_REQUIRED") {
		return payment.Answer{Unknown: payment.Inconclusive}, true
	}
	return payment.Answer{Result: payment.No}, r.status == http.StatusForbidden && r.problem().is("ID_DOCUMENT_MISMATCH")
}
