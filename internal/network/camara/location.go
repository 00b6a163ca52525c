package camara

import (
	"context"
	"encoding/json"
	"math"
	"strings"

	"simshield/internal/network/profile"
	"simshield/internal/payment"
)

// Nokia's bounds, which lie within CAMARA's.
const (
	minRadiusM       = 2_000
	maxRadiusM       = 200_000
	minFixAgeSeconds = 60
)

func (q query) locates() bool {
	return q.Check == payment.LocationVerification || q.Check == payment.LocationRetrieval
}

// notLocated reads a location API's 404. A provider that only lacks a fix still has the number, so no other is asked.
func notLocated(ctx context.Context, got reply) *Failure {
	switch p := got.problem(); {
	case p.missesFix() && p.says("maxage"):
		return &Failure{Reason: payment.Stale, Status: got.status}
	case p.missesFix(), p.is("NOT_FOUND"):
		return &Failure{Reason: payment.NoCoverage, Status: got.status}
	default:
		return statusFailure(ctx, got)
	}
}

// limitsAge reports whether the request names the oldest acceptable fix.
func (q query) limitsAge() bool { return q.MaxAge > 0 && q.api.MaxAge != profile.NotTaken }

func fixRequest(ageMember string) func(query) object {
	return func(q query) object {
		if !q.limitsAge() {
			return object{}
		}
		return object{ageMember: max(int(q.MaxAge.Seconds()), minFixAgeSeconds)}
	}
}

func verificationRequest(q query) object {
	body := fixRequest("maxAge")(q)
	body["area"] = circle(q.Shop, radiusIn(q.api.Radius, q.RadiusM))
	return body
}

func flatVerificationRequest(q query) object {
	body := fixRequest("maxAge")(q)
	body["latitude"], body["longitude"], body["accuracy"] = q.Shop.Latitude, q.Shop.Longitude, radiusIn(q.api.Radius, q.RadiusM)
	return body
}

func radiusIn(unit profile.Unit, metres int) int {
	metres = min(max(metres, minRadiusM), maxRadiusM)
	if unit == profile.Kilometres {
		return int(math.Ceil(float64(metres) / 1000))
	}
	return metres
}

func circle(centre payment.Point, radius int) object {
	return object{"areaType": "CIRCLE", "center": object{"latitude": centre.Latitude, "longitude": centre.Longitude}, "radius": radius}
}

// A verdict is a word of CAMARA's in capitals. Older versions give other cases, or a boolean.
type verdict string

func (v *verdict) UnmarshalJSON(data []byte) error {
	word := string(data)
	if word != "true" && word != "false" {
		if err := json.Unmarshal(data, &word); err != nil {
			return err
		}
	}
	*v = verdict(strings.ToUpper(word))
	return nil
}

func readVerification(q query, body []byte) (payment.Answer, error) {
	said, _ := field[verdict](body, "verificationResult")
	return q.located(said, body, "lastLocationTime")
}

func (q query) located(said verdict, body []byte, timeMember string) (payment.Answer, error) {
	switch said {
	case "TRUE", "FALSE":
		return q.fix(payment.Answer{Result: result(said == "TRUE")}, body, timeMember)
	case "PARTIAL", "UNKNOWN":
		// A low matchRate is not "far away": a large cell that swallows the circle gives one too.
		return payment.Answer{Unknown: payment.Inconclusive}, nil
	default:
		return payment.Answer{}, errMalformed
	}
}

func readRetrieval(q query, body []byte) (payment.Answer, error) {
	reported, err := field[area](body, "area")
	if err != nil {
		return payment.Answer{}, err
	}
	relative, err := reported.relativeTo(q.Shop)
	if err != nil {
		return payment.Answer{}, err
	}
	return q.fix(payment.Answer{Area: relative}, body, "lastLocationTime")
}

// fix dates a location. One with no time could be of any age, unless the request limited that.
func (q query) fix(answer payment.Answer, body []byte, timeMembers ...string) (payment.Answer, error) {
	answer, err := dated(answer, body, timeMembers...)
	if answer.At.IsZero() && !q.limitsAge() && !q.api.AssumeFresh {
		return payment.Answer{Unknown: payment.Inconclusive}, err
	}
	return answer, err
}
