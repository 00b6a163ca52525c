package operator

import (
	"encoding/json"
	"net/http"
	"strings"
	"time"
)

// The answers here are those of older versions, and of providers with shapes of their own.

// reshaped changes the body of an answer, and leaves an error as it is.
func (r response) reshaped(change func(object) object) response {
	if body, ok := r.body.(object); ok && r.status == http.StatusOK {
		r.body = change(body)
	}
	return r
}

func (r response) without(member string) response {
	return r.reshaped(func(body object) object { delete(body, member); return body })
}

func untimedRoaming(s subscriber, req request) response {
	return roaming(s, req).without("lastStatusTime")
}

func reachabilityStatus(s subscriber, _ request) response {
	if s.switchedOff {
		return success(object{"reachabilityStatus": "NOT_CONNECTED"})
	}
	return success(object{"reachabilityStatus": "CONNECTED_DATA"})
}

// dateSIMIfKnown is for a version whose date cannot be null.
func dateSIMIfKnown(s subscriber, req request) response {
	if s.withholdsSIMDate {
		return success(object{})
	}
	return dateSIM(s, req)
}

// verifyOlderLocation gives no time, so it says UNKNOWN of a fix that is older than was asked for.
func verifyOlderLocation(s subscriber, req request) response {
	if req.MaxAge != nil && s.fixAge > time.Duration(*req.MaxAge)*time.Second {
		s.location = unlocatable
	}
	req.caller.standard = false // it has no 422
	return verifyLocation(s, req).without("lastLocationTime")
}

func verifyFlatLocation(s subscriber, req request) response {
	var flat struct{ Latitude, Longitude, Accuracy *float64 }
	if json.Unmarshal(req.body, &flat) != nil || flat.Latitude == nil || flat.Longitude == nil ||
		flat.Accuracy == nil || *flat.Accuracy < 2 || *flat.Accuracy > 200 {
		return invalid("latitude and longitude are required, with an accuracy from 2 to 200 km.")
	}
	if s.location == unlocatable {
		return failure(http.StatusUnprocessableEntity)
	}
	return success(object{"verificationResult": s.location != away})
}

// matchTelefonicaKYC leaves out the one score that version 0.2 spells another way.
func matchTelefonicaKYC(s subscriber, req request) response {
	return matchOlderKYC(s, req).without("middleNamesMatchScore")
}

func matchKYCInCapitals(s subscriber, req request) response {
	return matchOlderKYC(s, req).reshaped(func(body object) object {
		for name, value := range body {
			if word, ok := value.(string); ok {
				body[name] = strings.ToUpper(word)
			}
		}
		return body
	})
}

// koneraSwap counts in seconds, so a client that sends hours misses the swap.
func koneraSwap(s subscriber, req request) response {
	if req.MaxAge == nil {
		return invalid("maxAge is required.")
	}
	return success(object{"simSwapped": time.Since(s.simChangedAt) <= time.Duration(*req.MaxAge)*time.Second})
}

func koneraSwapDate(s subscriber, req request) response {
	return dateSIM(s, req).reshaped(func(body object) object { return object{"lastSimSwapDate": body["latestSimChange"]} })
}

func koneraKYC(s subscriber, req request) response {
	return matchOlderKYC(s, req).reshaped(func(body object) object {
		matched := true
		for _, verdict := range body {
			matched = matched && verdict != "false"
		}
		return object{"match": matched}
	})
}

func koneraReachability(s subscriber, _ request) response {
	return success(object{"isReachable": !s.switchedOff})
}

func koneraRoaming(s subscriber, _ request) response {
	return success(object{"isRoaming": s.roamsIn != "", "visitedCountry": s.roamsIn, "assessedAt": ago(time.Minute)})
}

func koneraLocation(s subscriber, req request) response {
	var asked struct{ MaxAgeSeconds int }
	if json.Unmarshal(req.body, &asked) != nil || req.MaxAge != nil {
		return invalid("The oldest acceptable fix is given as maxAgeSeconds.")
	}
	if asked.MaxAgeSeconds > 0 && s.fixAge > time.Duration(asked.MaxAgeSeconds)*time.Second {
		return problem(http.StatusUnprocessableEntity, "UNABLE_TO_FULFILL_MAX_AGE", "The last fix is older than that.")
	}
	return retrieveLocation(s, req).reshaped(func(body object) object {
		area, _ := body["area"].(object)
		return object{"location": object{"center": area["center"], "radiusMeters": area["radius"]}}
	})
}
