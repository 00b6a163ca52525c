package assistant

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"testing/fstest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
)

func purchase(shop string) Facts {
	return Facts{
		Shop:   shop,
		Amount: payment.Money{Minor: 5999, Currency: "EUR"},
		At:     time.Date(2026, time.March, 4, 14, 5, 0, 0, time.FixedZone("CET", 3600)),
	}
}

func TestEveryCatalogueHasEveryPhrase(t *testing.T) {
	source, err := os.ReadFile("phrase.go")
	require.NoError(t, err)
	var declared []Phrase
	for _, match := range regexp.MustCompile(`Phrase = "(\w+)"`).FindAllStringSubmatch(string(source), -1) {
		declared = append(declared, Phrase(match[1]))
	}
	require.NotEmpty(t, declared)
	for code, c := range builtIn().catalogues {
		assert.ElementsMatch(t, declared, slices.Collect(maps.Keys(c.Phrases)), code)
		for _, p := range declared {
			assert.NotContains(t, []string{"", string(p)}, Say(code, p, purchase("Bar")), "%s %s", code, p)
		}
	}
}

func TestQuestionsAndOutcomesNameTheShopAndAmount(t *testing.T) {
	f := purchase("bar_central *24h*")
	for code := range builtIn().catalogues {
		for _, p := range []Phrase{
			AskIfYours, ConfirmByButton, Explain, Approved, Declined, DeclinedAsFraud,
			Expired, Cancelled, PassGranted, ExpiredAskStaff, Reported,
		} {
			assert.Contains(t, Say(code, p, f), f.Shop)
			assert.Contains(t, Say(code, p, f), f.Amount.Format(code))
		}
	}
}

func TestTypingAButtonsLabelMeansTheSameAsPressingIt(t *testing.T) {
	for code := range builtIn().catalogues {
		assertReads(t, code, payment.SaysYes, Say(code, YesButton, Facts{}))
		assertReads(t, code, payment.SaysNo, Say(code, NoButton, Facts{}), Say(code, NotMeButton, Facts{}))
	}
}

func TestTheLanguageFallsBackToItsBaseAndThenToEnglish(t *testing.T) {
	f := purchase("Bar")
	assert.Contains(t, Say("es-419", AskIfYours, f), "en Bar, el 04/03 a las 14:05 CET")
	for _, code := range []string{"", "nl-be", "???"} {
		assert.Equal(t, "Did you make this purchase?\n€59.99 at Bar, on 4 Mar at 14:05 CET.", Say(code, AskIfYours, f))
	}
}

func TestAnAmountIsWrittenAsTheTagsRegionWritesIt(t *testing.T) {
	f := Facts{Amount: payment.Money{Minor: 4_890_000, Currency: "MXN"}}
	for tag, want := range map[string]string{
		"es-MX": "$48,900.00", "es_mx": "$48,900.00", "es-Latn-MX": "$48,900.00", "es-419": "48,900.00",
		"es": "48.900,00", "es-ES": "48.900,00", "es-JP": "48.900,00", "nl-BE": "48,900.00",
	} {
		assert.Contains(t, Say(tag, AskIfYours, f), want, tag)
	}
}

func TestANewLanguageIsOneFile(t *testing.T) {
	english, err := languageFiles.ReadFile("languages/en.yaml")
	require.NoError(t, err)
	lib, err := load(fstest.MapFS{
		"languages/en.yaml": {Data: english},
		"languages/fr.yaml": {Data: []byte("phrases: {YesButton: Oui}\nvocabulary: {yeses: [oui]}")},
	})
	require.NoError(t, err)
	assert.Equal(t, "Oui", lib.say("fr-CA", YesButton, Facts{}))
	assert.Equal(t, Say("en", Help, Facts{}), lib.say("fr", Help, Facts{}))
	assert.Equal(t, payment.SaysYes, lib.read("fr", "Oui !"))
}

func TestAnOrdinaryShopNameIsKeptAsWritten(t *testing.T) {
	for _, name := range []string{"Café Ñandú, S.L.", "Open 24/7", "Tea @ Five", "M&S <Food>", "{{1}}", "St. Mary's"} {
		assert.Contains(t, Say("en", Approved, purchase(name)), name)
	}
}

func TestAShopNameCannotCarryALinkOrASecondMessage(t *testing.T) {
	for name, tappable := range map[string]string{
		"see shop.example": ".example", "https://shop.example/a": "://", "tg://resolve": "://", "192.0.2.1": ".2.",
		"ask @helpdesk": "@", "tap /stop": "/", "Bar\n\nApproved": "\n", "Bar\u2028x": "\u2028", "Bar\u202ex": "\u202e",
		"shop.\u200bexample": ".",
	} {
		assert.NotContains(t, defuse(name), tappable)
	}
	assert.Less(t, len(defuse(strings.Repeat("x", 9000))), 300)
}
