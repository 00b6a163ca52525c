package assistant

// Phrase names something the bot can say. It is a key in every catalogue.
type Phrase string

// Phrases for a payment that is still open.
const (
	AskIfYours      Phrase = "Question"
	CallWarning     Phrase = "CallWarning"
	ConfirmByButton Phrase = "ConfirmByButton"
	UseButtons      Phrase = "UseButtons"
	Explain         Phrase = "Explain"
	WhichQuestion   Phrase = "WhichQuestion"
	InReview        Phrase = "InReview"
)

// Outcomes. Each replaces the question's text, so each names the shop and amount.
const (
	Approved        Phrase = "Approved"
	Declined        Phrase = "Declined"
	DeclinedAsFraud Phrase = "DeclinedAsFraud"
	Expired         Phrase = "Expired"
	Cancelled       Phrase = "Cancelled"
	PassGranted     Phrase = "PassGranted"
	ExpiredAskStaff Phrase = "ExpiredAskStaff"
	PayAgain        Phrase = "PayAgain"
	NoAnswerYet     Phrase = "NoAnswerYet"
	Reported        Phrase = "Reported"
	ConfirmReport   Phrase = "ConfirmReport"
)

// Phrases that need no Facts.
const (
	TooLate        Phrase = "TooLate"
	NothingOpen    Phrase = "NothingOpen"
	Welcome        Phrase = "Welcome"
	Help           Phrase = "Help"
	Enrolled       Phrase = "Enrolled"
	LinkInvalid    Phrase = "LinkInvalid"
	NotOwnContact  Phrase = "NotOwnContact"
	ContactRefused Phrase = "ContactRefused"
	Stopped        Phrase = "Stopped"
	SIMChanged     Phrase = "SIMChanged"
	ConfirmBlock   Phrase = "ConfirmBlock"
	NumberBlocked  Phrase = "NumberBlocked"
	ConfirmLoss    Phrase = "ConfirmLoss"
	WhatWasInBag   Phrase = "WhatWasInBag"
	LossNoted      Phrase = "LossNoted"
	Privacy        Phrase = "Privacy"
	LocationOn     Phrase = "LocationOn"
	LocationOff    Phrase = "LocationOff"
	WhichLanguage  Phrase = "WhichLanguage"
	LanguageChosen Phrase = "LanguageChosen"
	LinkFirst      Phrase = "LinkFirst"
)

// Phrases about a card, which give its last digits if Facts has them.
const (
	WhichCard      Phrase = "WhichCard"
	CardStopped    Phrase = "CardStopped"
	CardMoved      Phrase = "CardMoved"
	StopCardButton Phrase = "StopCardButton"
)

// Phrases for SMS.
const (
	AskByText Phrase = "AskByText"
	UseCode   Phrase = "UseCode"
)

// Labels of buttons.
const (
	YesButton       Phrase = "YesButton"
	NoButton        Phrase = "NoButton"
	NotMeButton     Phrase = "NotMeButton"
	CardLostButton  Phrase = "CardLostButton"
	PhoneLostButton Phrase = "PhoneLostButton"
	BothLostButton  Phrase = "BothLostButton"
	WithdrawButton  Phrase = "WithdrawButton"
	ContactButton   Phrase = "ContactButton"
)

// Phrases for the pages of a number check.
const (
	ConfirmAccount Phrase = "ConfirmAccount"
	UseMobileData  Phrase = "UseMobileData"
	TurnOffWiFi    Phrase = "TurnOffWiFi"
	ConsentNeeded  Phrase = "ConsentNeeded"
	CheckFailed    Phrase = "CheckFailed"
	CheckDone      Phrase = "CheckDone"
	AskAtTill      Phrase = "AskAtTill"
	LinkEnded      Phrase = "LinkEnded"
	RetryButton    Phrase = "RetryButton"
	// LanguageTag is the catalogue's own code, for a page's lang attribute.
	LanguageTag Phrase = "LanguageTag"
)
