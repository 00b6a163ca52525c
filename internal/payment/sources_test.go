package payment_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"simshield/internal/payment"
)

func TestAFileNeverUndoesWhatTheAPISetAfterIt(t *testing.T) {
	for steps, want := range map[string]string{
		"file:a api:b file:a":              "b",
		"file:a api:b file:c":              "c",
		"file:a file:b file:a":             "a",
		"file:a file:b api:c file:a":       "c",
		"file:a file:b api:b file:a":       "b",
		"file:a api:b api:c file:b":        "b",
		"file:a api:b file:b api:c file:b": "c",
		"file:a api:b api:a file:a":        "a",
		"file:a api: file:a":               "",
		"file:a file:":                     "a",
		"api:a file:b":                     "b",
	} {
		var (
			fields  payment.Fields
			sources payment.Sources
		)
		for step := range strings.FieldsSeq(steps) {
			from, value, _ := strings.Cut(step, ":")
			change := payment.Change{Given: payment.Fields{"name": value}, FromFile: from == "file", Hash: strings.ToUpper}
			fields, sources, _ = sources.Apply(fields, change)
		}
		assert.Equal(t, want, fields["name"], steps)
	}
}
