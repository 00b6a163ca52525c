// Package compose joins the bot's phrases and buttons into messages.
package compose

import (
	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/payment"
)

// To writes for one chat, in its language.
type To struct {
	Address  payment.Address
	Language string
	// Facts is empty for a message that is about no purchase.
	Facts assistant.Facts
}

// Text writes a phrase.
func (t To) Text(phrase assistant.Phrase) string { return assistant.Say(t.Language, phrase, t.Facts) }

// Button is a key that answers about one payment or one alert.
func (t To) Button(label assistant.Phrase, kind payment.TapKind, subject string) chat.Button {
	return chat.Button{Label: t.Text(label), Data: payment.Tap{Kind: kind, Subject: subject}.String()}
}

// YesAndNo is the pair of keys under a payment's question.
func (t To) YesAndNo(id payment.ID) []chat.Button {
	return []chat.Button{t.Button(assistant.YesButton, payment.TapYes, string(id)), t.Button(assistant.NoButton, payment.TapNo, string(id))}
}

// Message is a phrase, with any buttons under it.
func (t To) Message(phrase assistant.Phrase, buttons ...chat.Button) chat.Message {
	return chat.Message{To: t.Address, Text: t.Text(phrase), Buttons: buttons}
}

// AboutSwap is a phrase over the button that disowns a SIM change.
func (t To) AboutSwap(phrase assistant.Phrase, warning payment.Alert) chat.Message {
	return t.Message(phrase, t.Button(assistant.NotMeButton, payment.TapNotMySwap, warning.ID))
}

// AboutLoss asks for a tap that confirms a loss. The report's id lets it count once.
func (t To) AboutLoss(loss payment.Loss, report string) chat.Message {
	label, kind := assistant.BothLostButton, payment.TapBothLost
	switch {
	case !loss.Phone:
		label, kind = assistant.CardLostButton, payment.TapCardLost
	case !loss.Card:
		label, kind = assistant.PhoneLostButton, payment.TapPhoneLost
	}
	return t.Message(assistant.ConfirmLoss, t.Button(label, kind, report))
}

// AboutBag asks whether a lost bag held the phone as well as the cards.
func (t To) AboutBag(report string) chat.Message {
	return t.Message(assistant.WhatWasInBag,
		t.Button(assistant.BothLostButton, payment.TapBothLost, report), t.Button(assistant.CardLostButton, payment.TapCardLost, report))
}

// AboutMove warns that a card has gone to another number, with a button that stops it.
func (t To) AboutMove(card payment.Card, alert payment.Alert) chat.Message {
	t = t.OfCard(card)
	return t.Message(assistant.CardMoved, t.Button(assistant.StopCardButton, payment.TapStopCard, alert.ID))
}

// OfCard writes about one card.
func (t To) OfCard(card payment.Card) To {
	t.Facts.Card = card.Last4
	return t
}
