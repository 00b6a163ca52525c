package camara

import (
	"regexp"
	"strings"
	"time"

	"simshield/internal/payment"
)

// readStatus reads a flag and its time, which older versions leave out.
func readStatus(flag, at string) reader {
	return func(q query, body []byte) (payment.Answer, error) {
		answer, err := readFlag(flag)(q, body)
		if err != nil {
			return answer, err
		}
		return dated(answer, body, at)
	}
}

// dated adds an answer's time, if the body has one.
func dated(answer payment.Answer, body []byte, names ...string) (payment.Answer, error) {
	at, err := optionalField[timestamp](body, names...)
	answer.At = time.Time(at)
	return answer, err
}

// readReachability also reads the reachabilityStatus of version 0.6.
func readReachability(q query, body []byte) (payment.Answer, error) {
	answer, err := readStatus("reachable", "lastStatusTime")(q, body)
	if !isAbsent(err) {
		return answer, err
	}
	switch status, _ := field[string](body, "reachabilityStatus"); status {
	case "CONNECTED_DATA", "CONNECTED_SMS", "NOT_CONNECTED":
		return dated(payment.Answer{Result: result(status != "NOT_CONNECTED")}, body, "lastStatusTime")
	default:
		return answer, errMalformed
	}
}

// readRoaming ignores countryCode, which some providers fill with a dialling code.
func readRoaming(q query, body []byte) (payment.Answer, error) {
	answer, err := readStatus("roaming", "lastStatusTime")(q, body)
	if err != nil || answer.Result != payment.Yes {
		return answer, err
	}
	names, err := optionalField[[]string](body, "countryName")
	answer.Countries = countriesIn(names...)
	return answer, err
}

var countryCode = regexp.MustCompile(`^[A-Za-z]{2}$`)

func countriesIn(names ...string) (codes []string) {
	for _, name := range names {
		if countryCode.MatchString(name) {
			codes = append(codes, strings.ToUpper(name))
		}
	}
	return codes
}
