package risk

import (
	"slices"
	"strings"

	"simshield/internal/payment"
)

func (s *scorecard) weighIdentity() {
	answer, asked := s.evidence.Answer(payment.KYCMatch)
	same, earlier := samePerson(answer, s.policy.NearMatch), s.evidence.Memory.Mismatch
	switch {
	case same == payment.Yes:
		s.note(identityMatch)
	case same == payment.No:
		s.noteMismatch(nameMismatch(s.purchase, answer))
	case earlier != nil && earlier.Applies:
		s.noteMismatch(earlier.Name)
	case asked:
		s.note(unknown("identity", "The identity could not be compared", answer.Unknown))
	}
}

func (s *scorecard) noteMismatch(name string) {
	if slices.Contains(s.evidence.Memory.Vouched, name) {
		s.add("identity_cleared", payment.Neutral, "The number is in another name, which a reviewer has accepted", 0)
		return
	}
	s.Mismatch = name
	s.note(identityMismatch)
}

// nameMismatch is the same for two sales when the cardholder is, and the same fields differ.
func nameMismatch(purchase payment.Purchase, answer payment.Answer) string {
	if purchase.Holder == "" {
		return ""
	}
	differing := slices.DeleteFunc(payment.IdentityFields(), func(field string) bool { return answer.Matches[field].Result != payment.No })
	return purchase.Holder + ":" + strings.Join(differing, ",")
}

// samePerson looks only at name, birth date and document: people move house.
func samePerson(answer payment.Answer, nearMatch int) payment.Result {
	if answer.Unknown != "" {
		return ""
	}
	compare := func(fields ...string) (result payment.Result) {
		for _, field := range fields {
			switch match := answer.Matches[field]; {
			case match.Result == payment.No && match.Score < nearMatch:
				return payment.No
			case match.Result != "":
				result = payment.Yes
			}
		}
		return result
	}
	name := compare("name", "givenName", "familyName", "nameKanaHankaku", "nameKanaZenkaku")
	birth, document := compare("birthdate"), compare("idDocument")
	renewed := name == payment.Yes && birth == payment.Yes

	switch {
	case answer.Result == payment.No, name == payment.No, birth == payment.No, document == payment.No && !renewed:
		return payment.No
	case name == payment.Yes, birth == payment.Yes, document == payment.Yes:
		return payment.Yes
	default:
		return ""
	}
}
