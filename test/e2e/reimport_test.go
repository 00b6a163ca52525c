package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
	"simshield/internal/wire"
	"simshield/test/rig"
)

func TestAFileChangesOnlyWhatItIsTheLatestToSay(t *testing.T) {
	t.Parallel()
	s := rig.Serve(t, nil)
	s.Post(t, rig.ShopKey, "/api/terminals", till4)
	importing := func(t *testing.T, kind, text string) string {
		require.NoError(t, os.WriteFile(filepath.Join(s.Dir, "file.csv"), []byte(text), 0o600))
		if kind == "terminals" {
			return succeeds(t, s, kind, "import", "file.csv", "--merchant", "corner-shop")
		}
		return succeeds(t, s, kind, "import", "file.csv")
	}
	// isStored reports whether the API finds a card or a terminal to be just as it is sent.
	isStored := func(t *testing.T, key, path string, body rig.JSON) bool {
		return rig.As[rig.JSON](t, s.Post(t, key, path, body))["result"] == "unchanged"
	}
	cardIs := func(t *testing.T, token, number string) bool {
		return isStored(t, rig.OpsKey, "/api/cards", rig.JSON{"cardToken": token, "phoneNumber": number})
	}

	t.Run("a move through the API stays", func(t *testing.T) {
		first, second, third := rig.Number("clean"), rig.Number("clean"), rig.Number("clean")
		importing(t, "cards", "token,phone\nmoved,"+first)
		addCard(t, s, "moved", second, "")
		assert.Contains(t, importing(t, "cards", "token,phone,last4\nmoved,"+first+",1234"), "phoneNumber was left as it is")
		assert.True(t, cardIs(t, "moved", second))
		importing(t, "cards", "token,phone\nmoved,"+third)
		assert.True(t, cardIs(t, "moved", third), "a row that is new is obeyed")
	})
	t.Run("so do a verified move and a removal", func(t *testing.T) {
		first, second := rig.Number("clean"), rig.Number("clean")
		file := "token,phone\nverified," + first + "\nfp_removed," + rig.Number("clean")
		importing(t, "cards", file)
		rig.As[rig.JSON](t,
			s.Post(t, rig.OpsKey, "/api/customers/move", rig.JSON{"phoneNumber": first, "newPhoneNumber": second, "reason": "At a branch"}))
		s.Post(t, rig.OpsKey, "/api/cards/remove", rig.JSON{"cardToken": "fp_removed"})
		importing(t, "cards", file)
		assert.True(t, cardIs(t, "verified", second))
		assert.Equal(t, http.StatusUnprocessableEntity,
			s.Post(t, rig.ShopKey, "/api/validate-payment", rig.Sale("", byCard("fp_removed"))).Status)
	})
	t.Run("so does a consent", func(t *testing.T) {
		number := rig.Number("clean")
		file := "token,phone,consent\nconsenting," + number + ",no"
		importing(t, "cards", file)
		s.Post(t, rig.OpsKey, "/api/consents", rig.JSON{"phoneNumber": number, "location": true})
		assert.Contains(t, importing(t, "cards", file), "consent was left as it is")
		assert.Empty(t, answerTo(t, s, s.Pay(t, number), payment.LocationVerification).Unknown)
	})
	t.Run("a column that a file lacks changes nothing", func(t *testing.T) {
		identity := rig.JSON{"name": "TEST CARDHOLDER", "birthdate": "1985-11-23"}
		number := rig.Number("clean")
		card := rig.JSON{"cardToken": "named", "phoneNumber": number, "kycData": identity}
		s.Post(t, rig.OpsKey, "/api/cards", card)
		importing(t, "cards", "cardToken,phoneNumber,email\nnamed,"+number+",holder@bank.example")
		identity["email"] = "holder@bank.example"
		assert.True(t, isStored(t, rig.OpsKey, "/api/cards", card))

		terminal := rig.JSON{"terminalId": "t1", "latitude": 40.4, "longitude": -3.7, "name": "Plaza Books", "category": "5942"}
		s.Post(t, rig.ShopKey, "/api/terminals", terminal)
		const positions = "terminalId,latitude,longitude\nt1,41.4,2.2"
		importing(t, "terminals", positions)
		terminal["latitude"], terminal["longitude"] = 41.4, 2.2
		assert.True(t, isStored(t, rig.ShopKey, "/api/terminals", terminal))

		terminal["latitude"] = 41.5
		s.Post(t, rig.ShopKey, "/api/terminals", terminal)
		assert.Contains(t, importing(t, "terminals", positions), "position was left as it is")
		assert.True(t, isStored(t, rig.ShopKey, "/api/terminals", terminal))
	})
	t.Run("recycling is asked about from a row's tiedAt", func(t *testing.T) {
		day := func(ago int) string { return time.Now().UTC().AddDate(0, 0, -ago).Format(time.DateOnly) }
		file := "token,phone,tiedAt\nfp_before," + rig.Number("recycled") + "," + day(30) + "\nfp_since," + rig.Number("recycled") + "," + day(1)
		importing(t, "cards", file)
		assert.Contains(t, importing(t, "cards", file), "2 unchanged")
		assert.Contains(t, factorNames(s.Pay(t, "", byCard("fp_before"), cents(90_000))), "number_recycled")
		assert.Contains(t, factorNames(s.Pay(t, "", byCard("fp_since"), cents(90_000))), "number_kept")
	})
	t.Run("a terminal has a town, and belongs to a shop", func(t *testing.T) {
		importing(t, "terminals", "shopId,terminalId,city,country,name\nmid-1,01,MUENCHEN,DE,Isar Books")
		rig.As[rig.JSON](t, s.Post(t, rig.ShopKey, "/api/terminals",
			rig.JSON{"shopId": "mid-2", "terminalId": "01", "latitude": 40.4, "longitude": -3.7, "name": "Plaza Books"}))
		for shop, want := range map[string]string{"mid-1": "Isar Books town", "mid-2": "Plaza Books point", "mid-3": "mid-3 none"} {
			sale := rig.JSON{"phoneNumber": rig.Number("clean"), "amountCents": 500, "shopId": shop, "terminalId": "01"}
			p := rig.As[wire.Payment](t, s.Post(t, rig.ShopKey, "/api/validate-payment", sale))
			assert.Equal(t, want, p.MerchantName+" "+string(p.Place))
		}
		ambiguous := rig.JSON{"terminalId": "02", "city": "Portland", "country": "US"}
		refused := s.Post(t, rig.ShopKey, "/api/terminals", ambiguous)
		assert.Equal(t, http.StatusBadRequest, refused.Status)
		assert.Contains(t, refused.Body, "could be two places")
		ambiguous["region"] = "OR"
		assert.Equal(t, "added", rig.As[rig.JSON](t, s.Post(t, rig.ShopKey, "/api/terminals", ambiguous))["result"])
	})
}
