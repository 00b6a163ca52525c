package risk

import (
	"slices"
	"strings"

	"simshield/internal/payment"
)

func (s *scorecard) weighIdentity() {
	answer, asked := s.evidence.Answer(payment.KYCMatch)
	if !asked {
		return
	}
	switch samePerson(answer, s.policy.NearMatch) {
	case payment.Yes:
		s.note(identityMatch)
	case payment.No:
		mismatch := s.nameMismatch(answer)
		if slices.Contains(s.evidence.Memory.Vouched, mismatch) {
			s.add("identity_cleared", payment.Neutral, "The number is in another name, which a reviewer has accepted", 0)
			return
		}
		s.Mismatch = mismatch
		s.note(identityMismatch)
	default:
		s.note(unknown("identity", "The identity could not be compared", answer.Unknown))
	}
}

// nameMismatch is the same for two sales when the cardholder is, and the same fields differ.
func (s *scorecard) nameMismatch(answer payment.Answer) string {
	if s.purchase.Holder == "" {
		return ""
	}
	differing := slices.DeleteFunc(payment.IdentityFields(), func(field string) bool { return answer.Matches[field].Result != payment.No })
	return s.purchase.Holder + ":" + strings.Join(differing, ",")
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
