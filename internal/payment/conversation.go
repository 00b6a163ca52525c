package payment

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
