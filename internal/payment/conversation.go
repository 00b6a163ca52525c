package payment

import "regexp"

// Intent is what a customer's message means.
type Intent string

// The intents. The zero value means that the message has not been understood yet.
const (
	SaysYes     Intent = "yes"
	SaysNo      Intent = "no"
	SaysUnsure  Intent = "unsure"
	AsksAbout   Intent = "question"
	AsksForHelp Intent = "human"
	SaysOther   Intent = "other"
)

// Loss is what a customer says has been lost or stolen.
type Loss struct{ Card, Phone bool }

// Any reports whether anything has.
func (l Loss) Any() bool { return l.Card || l.Phone }

// Speaker is a side of a conversation.
type Speaker string

// The speakers.
const (
	Cardholder Speaker = "customer"
	Bot        Speaker = "bot"
)

// Turn is one message of a conversation, in clear.
type Turn struct {
	From Speaker `json:"from"`
	Text string  `json:"text"`
}

// Tap is a button's meaning: an answer about one payment, one alert or one report.
type Tap struct {
	Kind    TapKind
	Subject string
}

// TapKind says which button a Tap is.
type TapKind string

// The buttons. Messages outlive releases, so these letters never change.
const (
	TapYes       TapKind = "y"
	TapNo        TapKind = "n"
	TapNotMySwap TapKind = "b"
	TapCardLost  TapKind = "c"
	TapPhoneLost TapKind = "p"
	TapBothLost  TapKind = "l"
	// TapStopCard names a card, or the alert that it was moved.
	TapStopCard TapKind = "s"
	TapWithdraw TapKind = "w"
)

// Loss is what a button reports lost, if anything.
func (k TapKind) Loss() Loss {
	return Loss{Card: k == TapCardLost || k == TapBothLost, Phone: k == TapPhoneLost || k == TapBothLost}
}

// String is the button's callback data.
func (t Tap) String() string { return string(t.Kind) + ":" + t.Subject }

var tapFormat = regexp.MustCompile(`^([ynbcplsw]):([a-z0-9_]{1,62})$`)

// ParseTap reads callback data. A client can forge it, so the caller must still
// check that the subject is the sender's.
func ParseTap(data string) (Tap, bool) {
	match := tapFormat.FindStringSubmatch(data)
	if match == nil {
		return Tap{}, false
	}
	return Tap{Kind: TapKind(match[1]), Subject: match[2]}, true
}

// longNumber is eight digits or more, however they are grouped. It takes some
// dates too, which is no loss: the one that people type here is their birth's.
var longNumber = regexp.MustCompile(`\(?\+?\p{Nd}(?:[\s\p{Zs}\p{Pd}().]{0,3}\p{Nd}){7,}`)

// RedactNumbers hides anything as long as a phone or card number. Worried
// customers type them unasked, and neither a transcript nor a model needs them.
func RedactNumbers(text string) string { return longNumber.ReplaceAllString(text, "[number]") }
