package payment

import (
	"log/slog"
	"strings"
	"time"
	_ "time/tzdata" // The container image has no zone files.

	"github.com/nyaruka/phonenumbers"
)

// Phone is a number in E.164 form. It prints and logs masked; convert it to a
// string to get the digits.
type Phone string

// String masks all but the first two and last two digits.
func (p Phone) String() string {
	if len(p) < 8 {
		return "+•••••"
	}
	return string(p[:3]) + strings.Repeat("•", len(p)-5) + string(p[len(p)-2:])
}

// LogValue keeps even the masked number out of logs.
func (Phone) LogValue() slog.Value { return slog.StringValue("[number]") }

// Zone guesses the holder's time zone from the number, and is UTC when it cannot.
func (p Phone) Zone() *time.Location {
	names, err := phonenumbers.GetTimezonesForPrefix(string(p))
	if err != nil {
		return time.UTC
	}
	// A country's islands and exclaves sort before its mainland: Atlantic/Canary, Europe/Madrid.
	if len(names) > 0 {
		if zone, err := time.LoadLocation(names[len(names)-1]); err == nil {
			return zone
		}
	}
	return time.UTC
}
