package operator

import (
	"crypto/rand"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"

	"simshield/internal/payment"
)

func vonage() dialect {
	return dialect{name: "vonage", root: "/vonage", insightsPath: "/identity-insights/v1/requests", apis: []api{
		{check: payment.LocationVerification, path: "location_verification", answer: vonageLocation},
		{check: payment.SIMSwap, path: "sim_swap", answer: vonageSIMSwap},
		{check: payment.DeviceSwap, path: "device_swap", answer: vonageDeviceSwap},
		{check: payment.KYCMatch, path: "subscriber_match", answer: vonageMatch},
		{check: payment.Reachability, path: "reachability", answer: vonageReachability},
		{check: payment.Roaming, path: "roaming", answer: vonageRoaming},
		{check: payment.Carrier, path: "original_carrier", answer: originalCarrier},
		{check: payment.Carrier, path: "current_carrier", answer: currentCarrier},
	}}
}

func vonageProblem(status int, detail string) response {
	return response{status, object{"title": http.StatusText(status), "detail": detail}}
}

// bySelfSignedToken lets any signature pass, as no key is registered with the simulator.
func bySelfSignedToken(r *http.Request) (caller, *response) {
	var c struct {
		jwt.RegisteredClaims
		Application string `json:"application_id"`
	}
	token, _, err := jwt.NewParser().ParseUnverified(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "), &c)
	if err != nil || token.Method.Alg() != "RS256" || c.Application != ClientID || c.ID == "" || c.IssuedAt == nil ||
		jwt.NewValidator(jwt.WithExpirationRequired()).Validate(c) != nil {
		return caller{}, new(vonageProblem(http.StatusUnauthorized, "The token must be RS256, with application_id, iat, jti and exp."))
	}
	return caller{}, nil
}

// insights answers 200 to any request that it can read. Each insight has its own status.
func (s *Simulator) insights(d dialect, r *http.Request) response {
	var asked struct {
		Number   string                     `json:"phone_number"`
		Purpose  string                     `json:"purpose"`
		Insights map[string]json.RawMessage `json:"insights"`
	}
	err := json.NewDecoder(r.Body).Decode(&asked)
	number := "+" + strings.TrimPrefix(asked.Number, "+")
	if err != nil || !e164.MatchString(number) || len(asked.Insights) == 0 {
		return vonageProblem(http.StatusBadRequest, "The body needs a phone_number and at least one insight.")
	}
	answers := object{}
	for name, body := range asked.Insights {
		i := slices.IndexFunc(d.apis, func(a api) bool { return a.path == name })
		if i < 0 {
			return vonageProblem(http.StatusUnprocessableEntity, "There is no insight "+name+".")
		}
		if d.apis[i].check != payment.Carrier && asked.Purpose != "FraudPreventionAndDetection" {
			answers[name] = withStatus(object{}, "INVALID_PURPOSE")
			continue
		}
		got := s.answer(d, d.apis[i], r, request{phone: payment.Phone(number), body: body})
		switch found, _ := got.body.(object); got.status {
		case http.StatusOK:
			answers[name] = withStatus(found, "OK")
		case http.StatusBadRequest:
			return vonageProblem(http.StatusUnprocessableEntity, "The insight "+name+" is not in order.")
		case http.StatusNotFound:
			answers[name] = withStatus(object{}, "NOT_FOUND")
		case http.StatusUnprocessableEntity:
			answers[name] = withStatus(object{}, "UNSUPPORTED_NETWORK_TYPE")
		default:
			answers[name] = withStatus(object{}, "SUPPLIER_ERROR")
		}
	}
	return success(object{"request_id": rand.Text(), "insights": answers})
}

func withStatus(insight object, code string) object {
	insight["status"] = object{"code": code, "message": code}
	return insight
}

func vonageSIMSwap(s subscriber, req request) response {
	answer := vonageSwap(s.simChangedAt, "latest_sim_swap_at", req)
	if s.withholdsSIMDate {
		return answer.without("latest_sim_swap_at")
	}
	return answer
}

func vonageDeviceSwap(s subscriber, req request) response {
	return vonageSwap(s.handsetChangedAt, "latest_device_swap_at", req)
}

func vonageSwap(changedAt time.Time, dateMember string, req request) response {
	var asked struct{ Period *int }
	if json.Unmarshal(req.body, &asked) != nil {
		return invalid("period must be a number of hours.")
	}
	return checkSwap(changedAt, request{MaxAge: asked.Period}).reshaped(func(body object) object {
		return object{"is_swapped": body["swapped"], dateMember: changedAt.UTC()}
	})
}

func vonageLocation(s subscriber, req request) response {
	var asked struct {
		Location struct {
			circle
			Kind string `json:"type"`
		}
	}
	if json.Unmarshal(req.body, &asked) != nil {
		return invalid("location must be a circle.")
	}
	req.Area = asked.Location.circle
	req.Area.Type = asked.Location.Kind
	return verifyLocation(s, req).reshaped(func(body object) object {
		return object{"is_verified": body["verificationResult"], "latest_location_at": body["lastLocationTime"]}
	})
}

func vonageMatch(s subscriber, req request) response {
	var asked map[string]string
	if json.Unmarshal(req.body, &asked) != nil || len(asked) == 0 {
		return invalid("Give at least one field to compare.")
	}
	fields := strings.Fields("id_document given_name family_name birthdate street_name street_number " +
		"house_number_extension postal_code locality region country")
	body, verdict := object{}, "EXACT"
	if s.anotherHolder {
		verdict = "NONE"
	}
	for name := range asked {
		if !slices.Contains(fields, name) {
			return invalid("There is no field " + name + ".")
		}
		body[name+"_match"] = verdict
	}
	return success(body)
}

func vonageReachability(s subscriber, _ request) response {
	return success(object{"is_reachable": !s.switchedOff, "latest_status_at": ago(time.Minute)})
}

func vonageRoaming(s subscriber, _ request) response {
	return success(object{"is_roaming": s.roamsIn != "", "country_codes": strings.Fields(s.roamsIn), "latest_status_at": ago(time.Minute)})
}

func originalCarrier(s subscriber, _ request) response {
	kind := "MOBILE"
	if s.voip {
		kind = "VIRTUAL"
	}
	return success(object{"name": "Sandbox Telecom", "country_code": "ES", "network_type": kind})
}

func currentCarrier(s subscriber, _ request) response {
	if s.voip {
		return failure(http.StatusUnprocessableEntity)
	}
	return success(object{"name": "Sandbox Mobile", "country_code": "ES", "network_type": "MOBILE"})
}
