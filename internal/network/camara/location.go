package camara

import (
	"errors"
	"time"

	"simshield/internal/payment"
)

// Nokia's bounds, which lie within CAMARA's.
const (
	minRadiusM       = 2_000
	maxRadiusM       = 200_000
	minFixAgeSeconds = 60
)

func retrievalRequest(q Question) object {
	body := deviceRequest(q)
	if q.MaxAge > 0 {
		body["maxAge"] = max(int(q.MaxAge.Seconds()), minFixAgeSeconds)
	}
	return body
}

func verificationRequest(q Question) object {
	body := retrievalRequest(q)
	body["area"] = circle(q.Shop, q.RadiusM)
	return body
}

func circle(centre payment.Point, radiusM int) object {
	return object{
		"areaType": "CIRCLE",
		"center":   object{"latitude": centre.Latitude, "longitude": centre.Longitude},
		"radius":   min(max(radiusM, minRadiusM), maxRadiusM),
	}
}

func readVerification(_ Question, body []byte) (payment.Answer, error) {
	verdict, err := field[string](body, "verificationResult")
	if err != nil {
		return payment.Answer{}, err
	}
	switch verdict {
	case "TRUE", "FALSE":
		at, err := field[timestamp](body, "lastLocationTime")
		if err != nil && !errors.Is(err, errAbsent) {
			return payment.Answer{}, err
		}
		return payment.Answer{Result: result(verdict == "TRUE"), At: time.Time(at)}, nil
	case "PARTIAL", "UNKNOWN":
		// A low matchRate is not "far away": a large cell that swallows the circle gives one too.
		return payment.Answer{Unknown: payment.Inconclusive}, nil
	default:
		return payment.Answer{}, errMalformed
	}
}

func readRetrieval(q Question, body []byte) (payment.Answer, error) {
	at, err := field[timestamp](body, "lastLocationTime")
	if err != nil {
		return payment.Answer{}, err
	}
	reported, err := field[area](body, "area")
	if err != nil {
		return payment.Answer{}, err
	}
	relative, err := reported.relativeTo(q.Shop)
	return payment.Answer{At: time.Time(at), Area: relative}, err
}
