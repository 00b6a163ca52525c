package operator

import (
	"encoding/json"
	"io"
	"math"
	"net/http"
	"regexp"

	"simshield/internal/payment"
)

var e164 = regexp.MustCompile(`^\+[1-9][0-9]{4,14}$`)

// subject is the ways in which a body names a number.
type subject struct {
	PhoneNumber string `json:"phoneNumber"`
	Device      struct {
		PhoneNumber string `json:"phoneNumber"`
	} `json:"device"`
	UEID struct {
		MSISDN string `json:"msisdn"`
	} `json:"ueId"`
}

func (s subject) number(at place) string {
	return [...]string{topLevel: s.PhoneNumber, inDevice: s.Device.PhoneNumber, inUEID: s.UEID.MSISDN}[at]
}

// request has the members of every check's body.
type request struct {
	subject
	MaxAge        *int   `json:"maxAge"`
	Area          circle `json:"area"`
	SpecifiedDate string `json:"specifiedDate"`

	caller caller
	phone  payment.Phone
	body   []byte
}

func readRequest(r *http.Request, api api, who caller) (req request, refusal *response) {
	body, err := io.ReadAll(r.Body)
	if err != nil || json.Unmarshal(body, &req) != nil {
		return req, new(invalid("The body must be a whole JSON object of at most 64 KiB."))
	}
	req.caller, req.body = who, body
	number := req.number(api.number)
	if api.naming == always || (api.naming == maybe && number != "") {
		// A number check compares the two. Any other API holds the body to the token.
		if g := who.grant; g != nil && g.phone != "" && number != "" && string(g.phone) != number && api.check != payment.NumberVerification {
			return req, new(problem(http.StatusForbidden, "INVALID_TOKEN_CONTEXT", "The access token is for another number."))
		}
		who = caller{}
	}
	req.phone, refusal = who.identify(number)
	return req, refusal
}

// identify takes the number from the token or from the body, and never from both.
func (c caller) identify(inBody string) (payment.Phone, *response) {
	switch inToken := c.grant != nil && c.grant.phone != ""; {
	case inToken && inBody != "":
		return "", new(problem(http.StatusUnprocessableEntity, "UNNECESSARY_IDENTIFIER", "The access token already names the number."))
	case inToken:
		return c.grant.phone, nil
	case !e164.MatchString(inBody):
		return "", new(invalid("The body needs a phoneNumber in E.164 form."))
	default:
		return payment.Phone(inBody), nil
	}
}

type circle struct {
	Type   string `json:"areaType"`
	Center struct {
		Latitude  *float64 `json:"latitude"`
		Longitude *float64 `json:"longitude"`
	} `json:"center"`
	RadiusM int `json:"radius"`
}

// center reports false unless the circle is one that Nokia takes.
func (c circle) center() (payment.Point, bool) {
	latitude, longitude := c.Center.Latitude, c.Center.Longitude
	if c.Type != "CIRCLE" || c.RadiusM < 2_000 || c.RadiusM > 200_000 ||
		latitude == nil || longitude == nil || math.Abs(*latitude) > 90 || math.Abs(*longitude) > 180 {
		return payment.Point{}, false
	}
	return payment.Point{Latitude: *latitude, Longitude: *longitude}, true
}
