package payment

import (
	"strings"
	"time"
)

// AccountResult is what a login or a transfer should do.
type AccountResult string

// The results.
const (
	Pending AccountResult = "pending"
	Proceed AccountResult = "proceed"
	StepUp  AccountResult = "step_up"
	Block   AccountResult = "block"
)

// AccountCheck asks whether an account is being taken over.
type AccountCheck struct {
	ID        string        `json:"id"`
	Caller    string        `json:"merchant"`
	Customer  CustomerID    `json:"customer"`
	Action    string        `json:"action"`
	Window    time.Duration `json:"window"`
	CreatedAt time.Time     `json:"createdAt"`
	ExpiresAt time.Time     `json:"expiresAt"`
	Result    AccountResult `json:"result"`
	Number    Answer        `json:"number,omitzero"`
	Swap      Answer        `json:"swap,omitzero"`
	// Call and Identity are zero unless they were asked.
	Call     Answer `json:"call,omitzero"`
	Identity Answer `json:"identity,omitzero"`
	// SamePerson is what Identity comes to, when a likeness of NearMatch counts as a match.
	SamePerson Result `json:"samePerson,omitempty"`
	NearMatch  int    `json:"nearMatch,omitempty"`
	// AskFor is how long the customer has to answer a step_up. If it is zero, they are not asked.
	AskFor time.Duration `json:"askFor,omitempty"`
	// Question is empty until a step_up is put to the customer. ExpiresAt is then the question's.
	Question QuestionStatus `json:"question,omitempty"`
	// Reply is the answer that ended the question, if one did.
	Reply AccountReply `json:"reply,omitzero"`
}

// IsAccountCheck reports whether an id is an account check's.
func IsAccountCheck(id string) bool { return strings.HasPrefix(id, "acc_") }

// QuestionStatus is how an account check's question stands.
type QuestionStatus string

// The statuses. Each but the first is final.
const (
	QuestionWaiting   QuestionStatus = "waiting"
	QuestionConfirmed QuestionStatus = "confirmed"
	QuestionDenied    QuestionStatus = "denied"
	// QuestionUntrusted follows a yes that does not count.
	QuestionUntrusted   QuestionStatus = "untrusted"
	QuestionUnanswered  QuestionStatus = "unanswered"
	QuestionUnreachable QuestionStatus = "unreachable"
)

// AccountReply is a customer's yes or no to an account check's question.
type AccountReply struct {
	Intent Intent `json:"intent"`
	From   Origin `json:"from"`
}

// Open reports whether the check has no result yet.
func (c AccountCheck) Open() bool { return c.Result == Pending }

// WaitsForPhone reports whether the check's link can still be opened.
func (c AccountCheck) WaitsForPhone() bool { return c.Open() && c.Question == "" }

// WaitsForCustomer reports whether the check's question can still be answered.
func (c AccountCheck) WaitsForCustomer() bool { return c.Question == QuestionWaiting }

// Overdue reports whether the check's run should have ended it by now.
func (c AccountCheck) Overdue(now time.Time) bool {
	return c.Open() && now.Sub(c.ExpiresAt) > OverdueAfter
}

// Expire ends a check that has run out of time, whatever it was waiting for.
func (c AccountCheck) Expire() AccountCheck {
	if c.WaitsForPhone() {
		c.Result, c.Number = StepUp, Answer{Check: NumberVerification, Unknown: Timeout}
	}
	return c.EndQuestion(QuestionUnanswered)
}

// AskIfStepUp turns a step_up into a question, if the caller wanted that and is still waiting.
func (c AccountCheck) AskIfStepUp(now time.Time) AccountCheck {
	asking := c
	asking.Result = Pending
	if c.Result != StepUp || c.AskFor == 0 || asking.Overdue(now) {
		return c
	}
	asking.Question, asking.ExpiresAt = QuestionWaiting, now.Add(c.AskFor)
	return asking
}

// EndQuestion gives the check the result that follows from how its question ended. Only the first ending counts.
func (c AccountCheck) EndQuestion(how QuestionStatus) AccountCheck {
	if !c.WaitsForCustomer() {
		return c
	}
	c.Question = how
	switch how {
	case QuestionConfirmed:
		c.Result = Proceed
	case QuestionDenied:
		c.Result = Block
	default:
		c.Result = StepUp
	}
	return c
}
