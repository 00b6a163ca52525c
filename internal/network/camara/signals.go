package camara

import (
	"context"
	"errors"
	"net/http"
	"time"

	"simshield/internal/network/profile"
	"simshield/internal/network/quota"
	"simshield/internal/payment"
)

// A signal is what one check sends and reads. A profile says where it goes.
type signal struct {
	// rank decides who goes first when the quota is short.
	rank quota.Rank
	shape
	// refusal, if set, recognises an error response that is really an answer.
	refusal func(reply) (payment.Answer, bool)
}

// A shape is one form of a check's request and answer.
type shape struct {
	// request builds the body but for the number, or gives nil when there is nothing to ask.
	request func(query) object
	read    reader
}

// A query is a question, and the API that it is put to.
type query struct {
	Question
	api profile.API
}

// A reader turns a 200 response into an answer. Any error but a *Failure means malformed.
type reader func(q query, body []byte) (payment.Answer, error)

// signals is the table of checks, in CAMARA's own shapes: a new one is a new entry.
func signals() map[payment.Check]signal {
	return map[payment.Check]signal{
		payment.LocationVerification: {quota.Decisive, shape{verificationRequest, readVerification}, nil},
		payment.LocationRetrieval:    {quota.Supporting, shape{fixRequest("maxAge"), readRetrieval}, nil},
		payment.SIMSwap:              {quota.Decisive, shape{swapRequest, readFlag("swapped")}, nil},
		payment.SIMSwapDate:          {quota.Decisive, shape{numberOnly, readSIMDate}, nil},
		payment.DeviceSwap:           {quota.Supporting, shape{swapRequest, readFlag("swapped")}, nil},
		payment.DeviceSwapDate:       {quota.Decisive, shape{numberOnly, readHandsetDate}, nil},
		payment.KYCMatch:             {quota.Supporting, shape{kycRequest, readKYC}, refusedDocument},
		payment.Reachability:         {quota.Minor, shape{numberOnly, readReachability}, nil},
		payment.Roaming:              {quota.Minor, shape{numberOnly, readRoaming}, nil},
		payment.CallForwarding:       {quota.Minor, shape{numberOnly, readOptionalFlag("active")}, nil},
		payment.NumberRecycling:      {quota.Minor, shape{recyclingRequest, readFlag("phoneNumberRecycled")}, nil},
		payment.NumberVerification:   {quota.Decisive, shape{numberOnly, readFlag("devicePhoneNumberVerified")}, offMobileData},
		// CAMARA has no scam signal and no carrier, so those are in the only published shapes: Konera's and Vonage's.
		payment.ScamSignal: {quota.Supporting, shape{numberOnly, readOptionalFlag("isInVoiceCall")}, nil},
		"tenure":           {quota.Minor, shape{tenureRequest, readFlag("tenureDateCheck")}, nil},
		payment.Carrier:    {quota.Minor, shape{carrierRequest, readCarrier}, nil},
	}
}

// otherShapes are those that a profile can name in place of CAMARA's.
func otherShapes() map[payment.Check]map[profile.Shape]shape {
	others := map[payment.Check]map[profile.Shape]shape{
		payment.SIMSwap: {
			profile.SIMSwapped: {swapRequest, readEitherSpelling},
			profile.ByDate:     {numberOnly, swappedByDate(readSIMDate)},
		},
		payment.DeviceSwap:           {profile.ByDate: {numberOnly, swappedByDate(readHandsetDate)}},
		payment.LocationVerification: {profile.Flat: {flatVerificationRequest, readVerification}},
		payment.LocationRetrieval:    {profile.Konera: {fixRequest("maxAgeSeconds"), readKoneraLocation}},
		payment.KYCMatch:             {profile.Konera: {koneraKYCRequest, readKoneraKYC}},
		payment.Reachability:         {profile.Konera: {numberOnly, readStatus("isReachable", "assessedAt")}},
		payment.Roaming:              {profile.Konera: {numberOnly, readKoneraRoaming}},
	}
	for check, insight := range vonageShapes() {
		if others[check] == nil {
			others[check] = map[profile.Shape]shape{}
		}
		others[check][profile.Vonage] = insight
	}
	return others
}

// signalsOf gives the checks that a profile offers, each in its shape.
func signalsOf(p profile.Profile) map[payment.Check]signal {
	offered, others := map[payment.Check]signal{}, otherShapes()
	for check, s := range signals() {
		if name := p.APIs[check].Shape; name != profile.CAMARA {
			s.shape = others[check][name]
		}
		if p.Offers(check) && s.read != nil {
			offered[check] = s
		}
	}
	return offered
}

func (s signal) answer(ctx context.Context, q query, got reply) (payment.Answer, *Failure) {
	if got.status == http.StatusOK {
		answer, err := s.read(q, got.body)
		if failure, reported := errors.AsType[*Failure](err); reported {
			return payment.Answer{}, failure
		}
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
	if q.locates() && got.status == http.StatusNotFound {
		return payment.Answer{}, notLocated(ctx, got)
	}
	return payment.Answer{}, statusFailure(ctx, got)
}

func numberOnly(query) object { return object{} }

func recyclingRequest(q query) object {
	now, since := time.Now(), q.Since
	if since.IsZero() {
		since = now.Add(-q.MaxAge)
	}
	// Operators refuse a date in the future.
	if since.After(now) {
		since = now
	}
	return object{"specifiedDate": since.UTC().Format(time.DateOnly)}
}

// settledAfter is how long a subscriber must have had a number to be no longer new to it.
const settledAfter = 90 * 24 * time.Hour

func tenureRequest(query) object {
	return object{"tenureDate": time.Now().Add(-settledAfter).UTC().Format(time.DateOnly)}
}

// readFlag reads a boolean that must be there: an absent one is never false.
func readFlag(name string) reader {
	return func(_ query, body []byte) (payment.Answer, error) {
		flag, err := field[bool](body, name)
		return payment.Answer{Result: result(flag)}, err
	}
}

func readOptionalFlag(name string) reader {
	return func(q query, body []byte) (payment.Answer, error) {
		return mayBeWithheld(readFlag(name)(q, body))
	}
}

// mayBeWithheld makes an absent field an inconclusive answer, not a malformed one.
func mayBeWithheld(answer payment.Answer, err error) (payment.Answer, error) {
	if isAbsent(err) {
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
