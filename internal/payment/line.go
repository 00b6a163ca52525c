package payment

import (
	"cmp"
	"strings"

	"github.com/nyaruka/phonenumbers"
)

// LineType is the kind of line that a number belongs to. The zero value is unknown.
type LineType string

// The line types.
const (
	Mobile   LineType = "mobile"
	Landline LineType = "landline"
	VoIP     LineType = "voip"
)

// Word is the type as staff and rules read it.
func (t LineType) Word() string { return cmp.Or(string(t), "unknown") }

// HasNoSIM reports whether the line is known to be no mobile.
func (t LineType) HasNoSIM() bool { return t == Landline || t == VoIP }

// Line is what kind of line a number is, and whose. Any part may be missing.
type Line struct {
	Type    LineType `json:"type,omitempty"`
	Country string   `json:"country,omitempty"`
	Carrier string   `json:"carrier,omitempty"`
	// Current means that Carrier has the number now. Otherwise it was given the range, and the number may have been ported since.
	Current bool `json:"current,omitempty"`
}

// String describes the line for staff.
func (l Line) String() string {
	parts := []string{l.Type.Word()}
	if l.Country != "" {
		parts = append(parts, l.Country)
	}
	switch {
	case l.Carrier != "" && l.Current:
		parts = append(parts, "current carrier "+l.Carrier)
	case l.Carrier != "":
		parts = append(parts, "original carrier "+l.Carrier)
	}
	return strings.Join(parts, ", ")
}

// LineType reads the numbering plan. Some plans, such as North America's, do not tell mobiles from landlines.
func (p Phone) LineType() LineType {
	parsed, err := phonenumbers.Parse(string(p), "")
	if err != nil {
		return ""
	}
	return map[phonenumbers.PhoneNumberType]LineType{
		phonenumbers.MOBILE: Mobile, phonenumbers.FIXED_LINE: Landline, phonenumbers.VOIP: VoIP,
	}[phonenumbers.GetNumberType(parsed)]
}

// Line is all that the numbering plan says of a number. It makes no call.
func (p Phone) Line() Line {
	parsed, err := phonenumbers.Parse(string(p), "")
	if err != nil {
		return Line{}
	}
	carrier, _ := phonenumbers.GetCarrierForNumber(parsed, "en") // a range that it cannot look up has no carrier to show
	return Line{Type: p.LineType(), Country: phonenumbers.GetRegionCodeForNumber(parsed), Carrier: carrier}
}
