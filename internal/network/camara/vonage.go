package camara

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// vonageShapes puts each check to Identity Insights.
func vonageShapes() map[payment.Check]shape {
	return map[payment.Check]shape{
		payment.LocationVerification: insight("location_verification", vonageArea, readVonageLocation),
		payment.SIMSwap:              insight("sim_swap", vonagePeriod, readOptionalFlag("is_swapped")),
		payment.SIMSwapDate:          insight("sim_swap", vonagePeriod, readVonageDate("latest_sim_swap_at")),
		payment.DeviceSwap:           insight("device_swap", vonagePeriod, readOptionalFlag("is_swapped")),
		payment.DeviceSwapDate:       insight("device_swap", vonagePeriod, readVonageDate("latest_device_swap_at")),
		payment.KYCMatch:             insight("subscriber_match", vonageIdentity, readVonageMatch),
		payment.Reachability:         insight("reachability", numberOnly, readStatus("is_reachable", "latest_status_at")),
		payment.Roaming:              insight("roaming", numberOnly, readVonageRoaming),
		payment.Carrier:              {carrierRequest, readCarrier},
	}
}

// insight wraps a request and its answer in the envelope that every insight has.
func insight(name string, request func(query) object, read reader) shape {
	wrap := func(q query) object {
		if asked := request(q); asked != nil {
			return object{"insights": object{name: asked}}
		}
		return nil
	}
	return shape{wrap, func(q query, body []byte) (payment.Answer, error) {
		switch found, code, err := openInsight(body, name); {
		case err != nil:
			return payment.Answer{}, err
		case code == "OK", code == "PARTIAL_SUCCESS":
			return read(q, found)
		case code == "SUBSCRIBER_MATCH.ID_DOCUMENT_MISMATCH" && q.Check == payment.KYCMatch:
			return payment.Answer{Result: payment.No}, nil
		case code == "SUBSCRIBER_MATCH.ID_DOCUMENT_REQUIRED":
			return payment.Answer{Unknown: payment.Inconclusive}, nil
		default:
			return payment.Answer{}, insightFailure(code)
		}
	}}
}

// openInsight gives one insight of an answer, and its status code in capitals: Vonage's SDK has them in lower case.
func openInsight(body []byte, name string) (found []byte, code string, err error) {
	all, err := field[json.RawMessage](body, "insights")
	if err != nil {
		return nil, "", err
	}
	found, err = field[json.RawMessage](all, name)
	if err != nil {
		return nil, "", err
	}
	status, err := field[struct {
		Code string `json:"code"`
	}](found, "status")
	return found, strings.ToUpper(status.Code), err
}

// insightFailure reads a failure inside a 200. The list of codes may grow.
func insightFailure(code string) *Failure {
	failure := &Failure{Reason: payment.Rejected, Status: http.StatusOK}
	switch code {
	case "NO_COVERAGE", "NOT_FOUND", "UNSUPPORTED_NETWORK_TYPE":
		failure.Reason, failure.cause = payment.NoCoverage, numberDisowned
	case "UNAUTHORIZED", "INVALID_PURPOSE":
		failure.Reason = payment.Refused
	case "SUPPLIER_ERROR", "INTERNAL_ERROR":
		failure.Reason, failure.Retryable = payment.Unavailable, true
	}
	return failure
}

func diagnoseInsight(failure *Failure) Diagnosis {
	switch failure.Reason {
	case payment.NoCoverage:
		return NumberNotServed
	case payment.Refused:
		return Forbidden
	case payment.Unavailable:
		return Failing
	default:
		return RequestRejected
	}
}

func vonagePeriod(q query) object {
	if hours := q.windowHours(); hours > 0 {
		return object{"period": hours}
	}
	return object{}
}

func readVonageDate(name string) reader {
	return func(_ query, body []byte) (payment.Answer, error) {
		at, err := field[timestamp](body, name)
		return mayBeWithheld(payment.Answer{At: time.Time(at)}, err)
	}
}

func vonageArea(q query) object {
	center := object{"latitude": q.Shop.Latitude, "longitude": q.Shop.Longitude}
	return object{"location": object{"type": "CIRCLE", "radius": radiusIn(profile.Metres, q.RadiusM), "center": center}}
}

func readVonageLocation(q query, body []byte) (payment.Answer, error) {
	q.api.MaxAge = profile.NotTaken // whatever a profile says, none was sent
	said, _ := field[verdict](body, "is_verified")
	return q.located(said, body, "latest_location_at")
}

func readVonageRoaming(q query, body []byte) (payment.Answer, error) {
	answer, err := readStatus("is_roaming", "latest_status_at")(q, body)
	if codes, _ := field[[]string](body, "country_codes"); answer.Result == payment.Yes {
		answer.Countries = countriesIn(codes...)
	}
	return answer, err
}

// vonageFields are the KYC fields that Vonage takes, with its names for them. It takes no full name, whole address or email.
var vonageFields = map[string]string{
	"idDocument": "id_document", "givenName": "given_name", "familyName": "family_name", "birthdate": "birthdate",
	"streetName": "street_name", "streetNumber": "street_number", "houseNumberExtension": "house_number_extension",
	"postalCode": "postal_code", "locality": "locality", "region": "region", "country": "country",
}

func vonageIdentity(q query) object {
	body := object{}
	for ours, theirs := range vonageFields {
		if value := q.KYC[ours]; value != "" {
			body[theirs] = value
		}
	}
	if len(body) == 0 {
		return nil
	}
	return body
}

// readVonageMatch gives no verdict on a partial match, which is neither the same person nor another.
func readVonageMatch(q query, body []byte) (payment.Answer, error) {
	verdicts := map[verdict]payment.Result{"EXACT": payment.Yes, "HIGH": payment.Yes, "LOW": payment.No, "NONE": payment.No}
	matches := map[string]payment.Match{}
	for ours, theirs := range vonageFields {
		if said, err := field[verdict](body, theirs+"_match"); err == nil && q.KYC[ours] != "" {
			matches[ours] = payment.Match{Result: verdicts[said]}
		}
	}
	if len(matches) == 0 {
		return payment.Answer{Unknown: payment.Inconclusive}, nil
	}
	return payment.Answer{Matches: matches}, nil
}

func carrierRequest(query) object {
	return object{"insights": object{"original_carrier": object{}, "current_carrier": object{}}}
}

// readCarrier prefers the current carrier, which only a mobile has.
func readCarrier(_ query, body []byte) (payment.Answer, error) {
	found, code, err := openInsight(body, "current_carrier")
	current := err == nil && code == "OK"
	if !current {
		found, code, err = openInsight(body, "original_carrier")
	}
	if err != nil {
		return payment.Answer{}, err
	}
	if code != "OK" {
		return payment.Answer{}, insightFailure(code)
	}
	// Each member is optional, and one that cannot be read is left unknown.
	kind, _ := field[verdict](found, "network_type")
	name, _ := field[string](found, "name")
	country, _ := field[string](found, "country_code")
	return payment.Answer{Line: payment.Line{
		Type:    map[verdict]payment.LineType{"MOBILE": payment.Mobile, "LANDLINE": payment.Landline, "VIRTUAL": payment.VoIP}[kind],
		Carrier: fmt.Sprintf("%.80s", name), Country: strings.Join(countriesIn(country), ""), Current: current,
	}}, nil
}
