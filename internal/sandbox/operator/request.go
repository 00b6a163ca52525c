package operator

import (
	"encoding/json"
	"math"
	"regexp"

	"simshield/internal/payment"
)

var e164 = regexp.MustCompile(`^\+[1-9][0-9]{4,14}$`)

// request has the members of every API's body.
type request struct {
	PhoneNumber string `json:"phoneNumber"`
	Device      struct {
		PhoneNumber string `json:"phoneNumber"`
	} `json:"device"`
	MaxAge        *int   `json:"maxAge"`
	Area          circle `json:"area"`
	SpecifiedDate string `json:"specifiedDate"`

	phone payment.Phone
	body  []byte
}

func parseRequest(body []byte, namesDevice bool) (request, bool) {
	req := request{body: body}
	if json.Unmarshal(body, &req) != nil {
		return req, false
	}
	number := req.PhoneNumber
	if namesDevice {
		number = req.Device.PhoneNumber
	}
	req.phone = payment.Phone(number)
	return req, e164.MatchString(number)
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
