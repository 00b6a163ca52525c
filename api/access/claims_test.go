package access

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAnUnverifiedAddressGivesNoRoleAsAUserName(t *testing.T) {
	const ana, other = "ana@bank.example", "other@mail.example"
	unverified := claims{"sub": "u-17", "email": ana, "email_verified": false, "preferred_username": ana}
	for name, tc := range map[string]struct {
		token, userInfo claims
		want            []string
	}{
		"UserInfo adds nothing":           {unverified, claims{}, nil},
		"it gives another address":        {unverified, claims{"email": other}, nil},
		"it verifies another address":     {unverified, claims{"email": other, "email_verified": true}, nil},
		"it repeats the address alone":    {unverified, claims{"email": ana}, nil},
		"it withdraws the flag":           {unverified, claims{"email": ana, "email_verified": nil}, nil},
		"it has the unverified address":   {claims{"email": other, "email_verified": true}, unverified, nil},
		"it has only the user name":       {claims{"email": ana, "email_verified": false}, claims{"email": other, "preferred_username": ana}, nil},
		"it verifies that same address":   {unverified, claims{"email": ana, "email_verified": true}, []string{ana}},
		"the user name was never refused": {claims{"preferred_username": ana}, claims{"email": other, "email_verified": false}, []string{ana}},
	} {
		assert.ElementsMatch(t, tc.want, tc.token.updatedBy(tc.userInfo).roleValues("preferred_username"), name)
	}
}
