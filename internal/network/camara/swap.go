package camara

import (
	"cmp"
	"math"
	"time"

	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

const (
	// CAMARA's bound on a swap's window, and what it is when none is sent.
	longestWindowHours = 2400
	usualWindowHours   = 240
)

// windowHours rounds up, as rounding down would hide a swap at the window's edge.
func (q Question) windowHours() int {
	return min(int(math.Ceil(q.MaxAge.Hours())), longestWindowHours)
}

func swapRequest(q query) object {
	switch hours := q.windowHours(); {
	case hours <= 0:
		return object{}
	case q.api.MaxAge == profile.Seconds:
		return object{"maxAge": hours * int(time.Hour/time.Second)}
	default:
		return object{"maxAge": hours}
	}
}

// readEitherSpelling takes a yes under either of the field's two names.
func readEitherSpelling(q query, body []byte) (payment.Answer, error) {
	standard, err := readFlag("swapped")(q, body)
	if other, otherErr := readFlag("simSwapped")(q, body); isAbsent(err) || other.Result == payment.Yes {
		return other, otherErr
	}
	return standard, err
}

func readSIMDate(_ query, body []byte) (payment.Answer, error) {
	at, err := field[timestamp](body, "latestSimChange", "lastSimSwapDate")
	return mayBeWithheld(payment.Answer{At: time.Time(at)}, err)
}

func readHandsetDate(_ query, body []byte) (payment.Answer, error) {
	at, err := field[timestamp](body, "latestDeviceChange")
	return mayBeWithheld(payment.Answer{At: time.Time(at)}, err)
}

// swappedByDate answers a swap check from a date call. No date is a no only
// when the operator says that it has watched for the whole window.
func swappedByDate(readDate reader) reader {
	return func(q query, body []byte) (payment.Answer, error) {
		hours := cmp.Or(q.windowHours(), usualWindowHours)
		date, err := readDate(q, body)
		if err == nil && date.Unknown == "" {
			return payment.Answer{Result: result(time.Since(date.At) <= time.Duration(hours)*time.Hour)}, nil
		}
		if days, _ := field[float64](body, "monitoredPeriod"); err == nil && days*24 >= float64(hours) {
			return payment.Answer{Result: payment.No}, nil
		}
		return date, err
	}
}
