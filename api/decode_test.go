package api

import (
	"encoding/json"
	"errors"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/api/request"
)

const required = `"phoneNumber": "+34600123456", "posLatitude": 0, "posLongitude": -2.5, "amountCents": 5999`

var sameSale = []string{
	`{` + required + `}`,
	"\ufeff{\r\n" + required + "\r\n}\r\n",
	`{` + required + `, "currency": "", "posCountry": null, "terminalId": " ", "kycData": null}`,
	`{"PhoneNumber": " +34600123456 ", "poslatitude": "0", "posLongitude": "−2,5", "amountCents": "5999"}`,
}

func TestSpellingsOfOneBodyDecodeAlike(t *testing.T) {
	for _, body := range sameSale {
		var got paymentRequest
		require.NoError(t, request.DecodeJSON([]byte(body), "", &got), body)
		assert.Equal(t, paymentRequest{PhoneNumber: "+34600123456", PosLatitude: new(0.0), PosLongitude: new(-2.5), AmountCents: 5999}, got, body)
	}
}

func TestIdentityFieldsAreTidiedForTheOperator(t *testing.T) {
	var got paymentRequest
	require.NoError(t, request.DecodeJSON([]byte(`{`+required+`, "kycData": {"name": " Jose\u0301  Ruiz", "birthdate": "1990/4/3", "country": "es",
		"gender": "male", "postalCode": 28001, "email": "J <j@example.com>", "address": ""}}`), "", &got))
	assert.Equal(t, request.KYCData{
		"name": "José Ruiz", "birthdate": "1990-04-03", "country": "ES", "gender": "MALE", "postalCode": "28001", "email": "j@example.com",
	}, got.KYCData)
}

var badBodies = map[string]string{
	``:                                     "must be a JSON object",
	`[{}]`:                                 "must be a JSON object",
	`{} {}`:                                "is not valid JSON",
	`{"amountCents": 1,}`:                  "remove the comma",
	`{'amountCents': 1}`:                   "straight double quotes",
	`{“amountCents”: 1}`:                   "straight double quotes",
	"{\n// note\n}":                        "on line 2",
	"```json\n{}\n```":                     "code fence",
	`{"posLatitude": NaN}`:                 "no NaN",
	`{"amountCents": null}`:                "amountCents is required",
	`{"posLatitude": 91}`:                  "posLatitude must be from -90 to 90",
	`{"posLatitude": "NaN"}`:               "posLatitude must be a number",
	`{"amountCents": 60.0}`:                "minor units",
	`{"amountCents": "5,999"}`:             "minor units",
	`{"amountCents": -1}`:                  "amountCents must be from 0",
	`{"amountCents": 1, "AmountCents": 2}`: "amountCents is given twice",
	`{"merchantName": ["a"]}`:              "merchantName must be a single value",
	`{"merchantName": "\ud83d"}`:           "merchantName holds a character that was broken",
	`{"merchantName": "a\u001b[0m"}`:       "merchantName must not hold control characters",
	`{"kycData": "JOHN"}`:                  "kycData must be a JSON object",
	`{"kycData": {"dob": "1990-01-01"}}`:   "kycData.dob is not a known field",

	`{"kycData": {"birthdate": "1990-04-02T22:00:00Z"}}`: "kycData.birthdate must be a date",
}

func TestABadBodyIsRefusedWithItsCause(t *testing.T) {
	for body, cause := range badBodies {
		assert.ErrorContains(t, request.DecodeJSON([]byte(body), "", new(paymentRequest)), cause, body)
	}
}

// Any body is either a 400, or a request that reads the same when sent again.
func FuzzDecodeJSON(f *testing.F) {
	for _, body := range sameSale {
		f.Add(body, "")
	}
	for body := range badBodies {
		f.Add(body, "")
	}
	f.Add(`{`+required+`, "merchantName": "Caf`+"\xe9"+`", "kycData": {"email": "j@example.com", "birthdate": "1990-1-1"}}`, "latin1")
	f.Fuzz(func(t *testing.T, body, charset string) {
		var first, second paymentRequest
		if err := request.DecodeJSON([]byte(body), charset, &first); err != nil {
			refusal, explained := errors.AsType[*request.Problem](err)
			require.True(t, explained)
			require.Equal(t, http.StatusBadRequest, refusal.Status)
			return
		}
		again, err := json.Marshal(first)
		require.NoError(t, err)
		require.NoError(t, request.DecodeJSON(again, "", &second))
		if len(first.KYCData) == 0 {
			first.KYCData = nil
		}
		require.Equal(t, first, second)
	})
}
