package payment

import (
	"log/slog"
	"strings"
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
