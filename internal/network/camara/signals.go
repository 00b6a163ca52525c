package camara

import (
	"context"
	"errors"
	"math"
	"net/http"
	"regexp"
	"strings"
	"time"

	"simshield/internal/network/quota"
	"simshield/internal/payment"
)

// A signal is how one check goes on the wire.
type signal struct {
	endpoint
	// rank decides who goes first when the quota is short.
	rank quota.Rank
	// request builds the body, or gives nil when there is nothing to ask.
	request func(Question) object
	read    reader
	// refusal, if set, recognises an error response that is really an answer.
	refusal func(reply) (payment.Answer, bool)
	// keepsNumber says that the body names the number even when the token does.
	keepsNumber bool
}

func (s signal) answer(ctx context.Context, q Question, got reply) (payment.Answer, *Failure) {
	if got.status == http.StatusOK {
		answer, err := s.read(q, got.body)
		if err != nil {
			return payment.Answer{}, got.malformed()
		}
		return answer, nil
	}
	if s.refusal != nil {
		if answer, is := s.refusal(got); is {
			return answer, nil
		}
	}
	return payment.Answer{}, statusFailure(ctx, got)
}

// A reader turns a 200 response into an answer. Any error means malformed.
type reader func(q Question, body []byte) (payment.Answer, error)

// signals is the table of checks: a new one is a new entry.
func signals() map[payment.Check]signal {
	const passthrough = "/passthrough/camara/v1"
	return map[payment.Check]signal{
		payment.LocationVerification: {
			endpoint: endpoint{
				nokia:    "/location-verification/v1/verify",
				standard: "/location-verification/v3/verify", scope: "location-verification:verify",
			},
			rank: quota.Decisive, request: verificationRequest, read: readVerification,
		},
		payment.LocationRetrieval: {
			endpoint: endpoint{
				nokia:    "/location-retrieval/v0/retrieve",
				standard: "/location-retrieval/v0.5/retrieve", scope: "location-retrieval:read",
			},
			rank: quota.Supporting, request: retrievalRequest, read: readRetrieval,
		},
		payment.SIMSwap: {
			endpoint: endpoint{
				nokia:    passthrough + "/sim-swap/sim-swap/v0/check",
				standard: "/sim-swap/v2/check", scope: "sim-swap:check",
			},
			rank: quota.Decisive, request: swapRequest, read: readFlag("swapped"),
		},
		payment.SIMSwapDate: {
			endpoint: endpoint{
				nokia:    passthrough + "/sim-swap/sim-swap/v0/retrieve-date",
				standard: "/sim-swap/v2/retrieve-date", scope: "sim-swap:retrieve-date",
			},
			rank: quota.Decisive, request: numberRequest, read: readDate("latestSimChange"),
		},
		payment.DeviceSwap: {
			endpoint: endpoint{
				nokia:    passthrough + "/device-swap/device-swap/v1/check",
				standard: "/device-swap/v1/check", scope: "device-swap:check",
			},
			rank: quota.Supporting, request: swapRequest, read: readFlag("swapped"),
		},
		payment.DeviceSwapDate: {
			endpoint: endpoint{
				nokia:    passthrough + "/device-swap/device-swap/v1/retrieve-date",
				standard: "/device-swap/v1/retrieve-date", scope: "device-swap:retrieve-date",
			},
			rank: quota.Decisive, request: numberRequest, read: readDate("latestDeviceChange"),
		},
		payment.KYCMatch: {
			endpoint: endpoint{
				nokia:    passthrough + "/kyc-match/kyc-match/v0.3/match",
				standard: "/kyc-match/v0.4/match", scope: "kyc-match:match",
			},
			rank: quota.Supporting, request: kycRequest, read: readKYC, refusal: refusedDocument, keepsNumber: true,
		},
		payment.Reachability: {
			endpoint: endpoint{
				nokia:    "/device-status/device-reachability-status/v1/retrieve",
				standard: "/device-reachability-status/v1/retrieve", scope: "device-reachability-status:read",
			},
			rank: quota.Minor, request: deviceRequest, read: readStatus("reachable"),
		},
		payment.Roaming: {
			endpoint: endpoint{
				nokia:    "/device-status/device-roaming-status/v1/retrieve",
				standard: "/device-roaming-status/v1/retrieve", scope: "device-roaming-status:read",
			},
			rank: quota.Minor, request: deviceRequest, read: readRoaming,
		},
		payment.CallForwarding: {
			endpoint: endpoint{
				nokia:    passthrough + "/call-forwarding-signal/call-forwarding-signal/v0.3/unconditional-call-forwardings",
				standard: "/call-forwarding-signal/v0.4/unconditional-call-forwardings", scope: "call-forwarding-signal:unconditional-call-forwardings:read",
			},
			rank: quota.Minor, request: numberRequest, read: readOptionalFlag("active"),
		},
		payment.NumberRecycling: {
			endpoint: endpoint{
				nokia:    passthrough + "/number-recycling/number-recycling/v0.2/check",
				standard: "/number-recycling/v0.2/check", scope: "number-recycling:check",
			},
			rank: quota.Minor, request: recyclingRequest, read: readFlag("phoneNumberRecycled"),
		},
		payment.NumberVerification: {
			endpoint: endpoint{
				nokia:    passthrough + "/number-verification/number-verification/v0/verify",
				standard: "/number-verification/v2/verify", scope: numberCheckScope,
			},
			rank: quota.Decisive, request: numberRequest, read: readFlag("devicePhoneNumberVerified"), refusal: offMobileData, keepsNumber: true,
		},
	}
}

func numberRequest(q Question) object { return object{"phoneNumber": string(q.Phone)} }

func deviceRequest(q Question) object { return object{"device": numberRequest(q)} }

func swapRequest(q Question) object {
	const maxHours = 2400
	body := numberRequest(q)
	if q.MaxAge > 0 {
		// Rounding down would hide a swap at the window's edge.
		body["maxAge"] = min(int(math.Ceil(q.MaxAge.Hours())), maxHours)
	}
	return body
}

func recyclingRequest(q Question) object {
	now, since := time.Now(), q.Since
	if since.IsZero() {
		since = now.Add(-q.MaxAge)
	}
	// Operators refuse a date in the future.
	if since.After(now) {
		since = now
	}
	body := numberRequest(q)
	body["specifiedDate"] = since.UTC().Format(time.DateOnly)
	return body
}

// readFlag reads a boolean that must be there: an absent one is never false.
func readFlag(name string) reader {
	return func(_ Question, body []byte) (payment.Answer, error) {
		flag, err := field[bool](body, name)
		return payment.Answer{Result: result(flag)}, err
	}
}

func readOptionalFlag(name string) reader {
	return func(q Question, body []byte) (payment.Answer, error) {
		return mayBeWithheld(readFlag(name)(q, body))
	}
}

func readDate(name string) reader {
	return func(_ Question, body []byte) (payment.Answer, error) {
		at, err := field[timestamp](body, name)
		return mayBeWithheld(payment.Answer{At: time.Time(at)}, err)
	}
}

// readStatus reads a flag and its time. A status can be days old, so one with
// no time tells nothing.
func readStatus(name string) reader {
	return func(q Question, body []byte) (payment.Answer, error) {
		answer, err := readFlag(name)(q, body)
		if err != nil {
			return answer, err
		}
		at, err := field[timestamp](body, "lastStatusTime")
		answer.At = time.Time(at)
		return mayBeWithheld(answer, err)
	}
}

var countryCode = regexp.MustCompile(`^[A-Za-z]{2}$`)

// readRoaming ignores countryCode, which some providers fill with a dialling code.
func readRoaming(q Question, body []byte) (payment.Answer, error) {
	answer, err := readStatus("roaming")(q, body)
	if err != nil || answer.Result != payment.Yes {
		return answer, err
	}
	names, err := field[[]string](body, "countryName")
	if err != nil && !errors.Is(err, errAbsent) {
		return answer, err
	}
	for _, name := range names {
		if countryCode.MatchString(name) {
			answer.Countries = append(answer.Countries, strings.ToUpper(name))
		}
	}
	return answer, nil
}

// mayBeWithheld makes an absent field an inconclusive answer, not a malformed one.
func mayBeWithheld(answer payment.Answer, err error) (payment.Answer, error) {
	if errors.Is(err, errAbsent) {
		return payment.Answer{Unknown: payment.Inconclusive}, nil
	}
	return answer, err
}

func result(flag bool) payment.Result {
	if flag {
		return payment.Yes
	}
	return payment.No
}
