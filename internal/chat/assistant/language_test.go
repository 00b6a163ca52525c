package assistant

import (
	"maps"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"simshield/internal/payment"
)

// speech is what a language's speakers might write. Bars part the messages.
type speech struct{ yes, no, doubt, person, lostCard, lostPhone, notLost, modelReply string }

var speeches = map[string]speech{
	"en": {
		yes: "yes|yep|that was me", no: "no|nope|never|not me|of course not", person: "I want to talk to a person",
		doubt:    "maybe|not sure|I guess|hmm|yeah right|if it was me",
		lostCard: "my card was stolen", lostPhone: "I lost my phone", notLost: "I haven't lost my card|it's not fraud",
		modelReply: "It is a purchase at Bar. Was it you? Please tap Yes or No.",
	},
	"es": {
		yes: "sí|fui yo", no: "no|jamás|qué va|claro que no|no fui yo", person: "quiero hablar con una persona",
		doubt:    "quizás|no sé|y si|y si fui yo|ja ja|ja, ja, ja|ya|puede ser",
		lostCard: "me han robado la tarjeta", lostPhone: "he perdido el móvil", notLost: "no he perdido la tarjeta|no es un fraude",
		modelReply: "Es una compra en Bar. ¿Has sido tú? Pulsa Sí o No.",
	},
	"pt": {
		yes: "sim|Sim, fui eu mesma", person: "quero falar com um atendente",
		no:       "não|nao|não, obrigado|claro que não|não fui eu|essa compra não é minha|não fiz essa compra|não reconheço esta compra",
		doubt:    "talvez|não sei|acho que sim|pois sim|pois não|pois|sei lá|e se fui eu|será",
		lostCard: "roubaram o meu cartão|perdi meu cartão", lostPhone: "perdi o telemóvel|meu celular foi roubado",
		notLost:    "não perdi o cartão|não é fraude|perdi o cartão mas já o encontrei",
		modelReply: "É uma compra em Bar. Foi sua? Toque em Sim ou Não.",
	},
	"fr": {
		yes: "oui|Oui, c’est bien moi|ouais", person: "je voudrais parler à un conseiller",
		no:       "non|non merci|pas du tout|bien sûr que non|c'est pas moi|je n'ai pas fait cet achat|je ne reconnais pas ce paiement",
		doubt:    "peut-être|je ne sais pas|mouais|bof|oui mais|et si|si c'est moi|si seulement|oui ?",
		lostCard: "on m'a volé ma carte|j'ai perdu ma carte bancaire", lostPhone: "j'ai perdu mon téléphone|je me suis fait voler mon portable",
		notLost:    "je n'ai pas perdu ma carte|ce n'est pas une fraude|ma carte n'a pas été volée",
		modelReply: "C'est un achat chez Bar. Était-ce vous ? Appuyez sur Oui ou sur Non.",
	},
	"de": {
		yes: "ja|Ja, das war ich", person: "ich möchte mit einem Mitarbeiter sprechen",
		no:       "nein|nö|nein danke|stimmt nicht|natürlich nicht|ich war das nicht|das habe ich nicht gekauft|das ist Betrug",
		doubt:    "vielleicht|jein|na ja|naja|ja ja|ja, aber|weiß nicht|nun ja|ach ja|ich glaube schon",
		lostCard: "meine Karte wurde gestohlen|ich habe meine Kreditkarte verloren", lostPhone: "mein Handy wurde geklaut",
		notLost:    "ich habe meine Karte nicht verloren|das ist kein Betrug|bitte meine Karte nicht sperren",
		modelReply: "Es geht um einen Einkauf bei Bar. Waren Sie das? Tippen Sie auf Ja oder Nein.",
	},
	"it": {
		yes: "sì|Sì, sono stata io", person: "vorrei parlare con un operatore",
		no:       "no|no grazie|assolutamente no|certo che no|non sono stato io|non ho fatto questo acquisto|è una truffa",
		doubt:    "forse|non so|boh|mah|sì, ma|sì, come no|credo di sì|può darsi",
		lostCard: "mi hanno rubato la carta|ho perso il portafoglio", lostPhone: "ho perso il cellulare",
		notLost:    "non ho perso la carta|non è una truffa|la carta non è stata rubata",
		modelReply: "È un acquisto presso Bar. L'hai fatto tu? Tocca Sì o No.",
	},
	"ca": {
		yes: "sí|Sí, sóc jo|l'he feta jo", person: "vull parlar amb una persona",
		no:       "no|no pas|i ara|és clar que no|i tant que no|no he estat jo|no he fet aquesta compra|cancel·la-ho|és un frau",
		doubt:    "potser|no ho sé|i si|i si he estat jo|sí, però|pot ser|sí, home|ja, ja",
		lostCard: "m'han robat la targeta|he perdut la cartera", lostPhone: "he perdut el mòbil",
		notLost:    "no he perdut la targeta|no és cap frau|no m'han robat la targeta",
		modelReply: "És una compra a Bar. Has estat tu? Prem Sí o No.",
	},
}

func messages(list string) []string { return strings.Split(list, "|") }

func TestEveryLanguageIsRead(t *testing.T) {
	require.ElementsMatch(t, slices.Collect(maps.Keys(builtIn().catalogues)), slices.Collect(maps.Keys(speeches)))
	for code, s := range speeches {
		assertReads(t, code, payment.SaysYes, append(messages(s.yes), Say(code, YesButton, Facts{}), "yes")...)
		assertReads(t, code, payment.SaysNo, messages(s.no+"|"+s.lostCard)...)
		assertReads(t, code, payment.AsksForHelp, s.person)
		assertReads(t, code, "", messages(s.doubt+"|"+s.notLost+"|"+s.lostPhone)...)
	}
}

func TestNoLanguagesRefusalOrDoubtIsAnothersYes(t *testing.T) {
	for _, speaker := range speeches {
		for _, text := range messages(speaker.no + "|" + speaker.doubt) {
			for code, other := range speeches {
				yes := messages(other.yes)[0]
				for _, mixed := range []string{text, yes + ", " + text, text + ". " + yes} {
					assert.NotEqual(t, payment.SaysYes, Read(code, mixed), "%q", mixed)
				}
			}
		}
	}
}

func TestALossIsHeardInEveryLanguage(t *testing.T) {
	for code, s := range speeches {
		for want, texts := range map[payment.Loss][]string{
			{Card: true}:              append(messages(s.lostCard), Say(code, CardLostButton, Facts{})),
			{Phone: true}:             append(messages(s.lostPhone), Say(code, PhoneLostButton, Facts{})),
			{Card: true, Phone: true}: {messages(s.lostCard)[0] + ". " + messages(s.lostPhone)[0]},
			{}:                        messages(s.notLost),
		} {
			for _, text := range texts {
				_, loss := ReadReport(text)
				assert.Equal(t, want, loss, "%q", text)
			}
		}
	}
}

func TestTheScreenPassesAnOrdinaryReplyAndStopsAnOutcomeInEveryLanguage(t *testing.T) {
	lib := builtIn()
	for code, s := range speeches {
		facts := lib.choose(code).write(purchase("Bar"))
		assert.Equal(t, s.modelReply, lib.grammar.screen(s.modelReply, facts))
		for _, p := range []Phrase{Approved, Declined, Cancelled, Expired, SIMChanged, LocationOn} {
			assert.Empty(t, lib.grammar.screen(Say(code, p, purchase("Bar")), facts), "%s %s", code, p)
		}
	}
}

func TestATranslationKeepsItsFactsAndCommands(t *testing.T) {
	kept := regexp.MustCompile(`\{\{.*?\}\}|/[a-z_]+`)
	lib := builtIn()
	for code, c := range lib.catalogues {
		assert.Equal(t, code, c.Phrases[LanguageTag])
		for p, english := range lib.choose("en").Phrases {
			assert.ElementsMatch(t, kept.FindAllString(english, -1), kept.FindAllString(c.Phrases[p], -1), "%s %s", code, p)
		}
	}
}

func TestALanguageIsNamedByItsTagOrItsName(t *testing.T) {
	for text, want := range map[string]string{"pt": "pt", "PT_br": "pt-BR", "es-?": "es", "German": "de", "francais": "fr", "Català": "ca"} {
		got, err := ParseLanguage(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got)
	}
	for _, text := range []string{"", "nl", "Dutch"} {
		_, err := ParseLanguage(text)
		assert.EqualError(t, err, "must be one of ca, de, en, es, fr, it, pt")
	}
}
