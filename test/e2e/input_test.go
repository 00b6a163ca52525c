package e2e

import (
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/wire"
	"simshield/test/rig"
)

func TestInputIsReadAsPeopleReallySendIt(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	const number, path = "+34600123456", "/api/validate-payment"
	asText := func(body rig.JSON) string {
		text, err := json.Marshal(body)
		require.NoError(t, err)
		return string(text)
	}

	// A resend that was read in any other way would be a 409.
	t.Run("spellings of one sale are one payment", func(t *testing.T) {
		sale := rig.JSON{"transactionId": "sale-1", "merchantName": "Café", "posCountry": "ES", "posLatitude": 0}
		first := s.Pay(t, number, sale)
		for _, change := range []rig.JSON{
			{"phoneNumber": "+34 600 12 34 56"}, {"phoneNumber": "0034600123456"}, {"phoneNumber": "(+34) 600-123-456"},
			{"phoneNumber": "tel:+34600123456"}, {"phoneNumber": "600123456"},
			{"posCountry": "es", "currency": "eur"}, {"currency": "", "terminalId": nil, "kycData": nil},
		} {
			assert.Equal(t, first.ID, s.Pay(t, number, sale, change).ID, change)
		}

		text := asText(rig.Sale(number, sale))
		for charset, body := range map[string]string{"utf-8": "\ufeff" + text, "ISO-8859-1": strings.Replace(text, "é", "\xe9", 1)} {
			answer := s.Post(t, rig.ShopKey, path, body, "Content-Type", "application/json; charset="+charset)
			assert.Equal(t, first.ID, rig.As[wire.Payment](t, answer).ID, charset)
		}
	})

	t.Run("what is unclear is refused by name", func(t *testing.T) {
		const unasked = "+34600999888"
		for cause, body := range map[string]any{
			"SIMSHIELD_DEFAULT_REGION":         rig.Sale("600999888"),
			"posLatitude is required":          rig.Sale(unasked, rig.JSON{"posLatitude": nil}),
			"minor units":                      rig.Sale(unasked, rig.JSON{"amountCents": 59.99}),
			"ammount is not a known field":     rig.Sale(unasked, rig.JSON{"ammount": 1}),
			"currency must be an ISO 4217":     rig.Sale(unasked, rig.JSON{"currency": "euros"}),
			"kycData.birthdate must be a date": rig.Sale(unasked, rig.JSON{"kycData": rig.JSON{"birthdate": "03/04/1990"}}),
			"byte 0xE9 is not UTF-8":           `{"merchantName": "Caf` + "\xe9" + `"}`,
		} {
			answer := s.Post(t, rig.ShopKey, path, body)
			assert.Equal(t, http.StatusBadRequest, answer.Status, cause)
			assert.Contains(t, answer.Header.Get("Content-Type"), "application/problem+json")
			assert.Contains(t, answer.Body, cause)
			assert.NotRegexp(t, "600999888|03/04/1990", answer.Body)
		}
		assert.Empty(t, s.OperatorCalls(t, unasked))
	})

	t.Run("a body stops at 64 KiB", func(t *testing.T) {
		text := asText(rig.Sale(rig.Number("clean")))
		full := text + strings.Repeat(" ", 64<<10-len(text))
		assert.Equal(t, http.StatusOK, s.Post(t, rig.ShopKey, path, full).Status)
		assert.Equal(t, http.StatusRequestEntityTooLarge, s.Post(t, rig.ShopKey, path, full+" ").Status)
	})
}

func TestADefaultRegionPlacesANationalNumber(t *testing.T) {
	t.Parallel()
	s := rig.NewSystem(t, nil)
	writeFile(t, s.Dir, ".env", "\ufeffSIMSHIELD_DEFAULT_REGION = es\r\n")
	s.Start(t)
	s.Pay(t, "600 12 34 56")
	assert.NotEmpty(t, s.OperatorCalls(t, "+34600123456"))
}
