package sms

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
)

// The GSM 03.38 alphabet. One character outside it would cut a segment from 160 characters to 70.
const (
	gsmBasic = "@£$¥èéùìòÇ\nØø\rÅåΔ_ΦΓΛΩΠΨΣΘΞÆæßÉ !\"#¤%&'()*+,-./0123456789:;<=>?" +
		"¡ABCDEFGHIJKLMNOPQRSTUVWXYZÄÖÑÜ§¿abcdefghijklmnopqrstuvwxyzäöñüà"
	// Each of these takes the room of two.
	gsmExtended = "^{}\\[~]|€"
)

const (
	singleSegment = 160
	joinedSegment = 153
	// maxShopRunes leaves room in two segments for every phrase.
	maxShopRunes = 40
)

// Word implements chat.Worder.
func (c Channel) Word(language string, phrase assistant.Phrase, facts assistant.Facts, about payment.ID) string {
	facts.Code = c.Ledger.Questions.Code(about)
	return word(language, phrase, facts)
}

func word(language string, phrase assistant.Phrase, facts assistant.Facts) string {
	// A shop names itself, and must not get a number to call into the text.
	shop := []rune(toGSM(payment.RedactNumbers(facts.Shop)))
	facts.Shop = string(shop[:min(len(shop), maxShopRunes)])
	facts.CurrencyAsCode = strings.Contains(toGSM(facts.Amount.Format(language)), "?")
	return toGSM(assistant.Say(language, assistant.ForText(phrase), facts))
}

// lookalikes holds what no decomposition maps well. The first three are how the assistant
// defuses a link, and as plain marks they would make it a link again.
var lookalikes = strings.NewReplacer(
	"․", " ", "∕", " ", "＠", " ", "’", "'", "‘", "'", "“", `"`, "”", `"`, "–", "-", "—", "-", "·", "-",
	"ł", "l", "Ł", "L", "œ", "oe", "Œ", "OE", "đ", "d", "Đ", "D", "ı", "i",
)

// toGSM drops the accents that the alphabet lacks, and writes ? for a character that has no plain form.
func toGSM(text string) string {
	var out strings.Builder
	for _, r := range lookalikes.Replace(norm.NFC.String(text)) {
		if inGSM(r) {
			out.WriteRune(r)
			continue
		}
		for _, part := range norm.NFKD.String(string(r)) {
			switch {
			case inGSM(part):
				out.WriteRune(part)
			case !unicode.In(part, unicode.Mn, unicode.Cf):
				out.WriteByte('?')
			}
		}
	}
	return out.String()
}

func inGSM(r rune) bool { return strings.ContainsRune(gsmBasic+gsmExtended, r) }

// Segments counts the parts in which a text of the GSM alphabet is sent. Each is billed.
func Segments(text string) int {
	length := utf8.RuneCountInString(text)
	for _, r := range text {
		if strings.ContainsRune(gsmExtended, r) {
			length++
		}
	}
	if length <= singleSegment {
		return 1
	}
	return (length + joinedSegment - 1) / joinedSegment
}
