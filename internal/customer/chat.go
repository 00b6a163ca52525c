package customer

import (
	"slices"
	"time"

	"simshield/internal/payment"
)

// Question is a payment that a chat was asked about, and can still answer.
type Question struct {
	Payment payment.ID
	// AskedAt is the first attempt to send it, which may have arrived even if it
	// failed. ShownAt is the attempt that has not failed, and zero between attempts.
	AskedAt, ShownAt time.Time
	// Until is when the payment was resolved, or else when its time runs out.
	Until time.Time
	// Open is true until then.
	Open bool
}

// Chat is what one chat has been asked, and which payments it answers for.
type Chat struct {
	// Asked is newest first. A chat keeps its questions when its link goes, as the new link may be the fraud.
	Asked []Question
	// Linked is true if it answers for any number now. Waiting lists those numbers' open payments.
	Linked  bool
	Waiting []payment.ID
	// WarnedAt is when it was last warned, if that was lately: of a SIM change, or else that a card was moved away.
	WarnedAt  time.Time
	CardMoved bool
}

// Text is a typed message, as the built-in reader understood it.
type Text struct {
	// At is in whole seconds.
	At     time.Time
	Intent payment.Intent
	// Reports is true for a report of fraud or of a loss, as opposed to a plain refusal.
	Reports bool
	Loss    payment.Loss
	// Secondhand marks a message that was edited, forwarded or written through a bot.
	Secondhand bool
	// IsReply is true if it replies to a message. Names is the payment that message was about, if any.
	IsReply bool
	Names   payment.ID
	// Reached lists the payments that were given this very message before a crash had it delivered again.
	Reached []payment.ID
}

// Prompt is something that the bot says in place of acting.
type Prompt int

// The prompts. Those that confirm come with a button.
const (
	NothingOpen Prompt = iota
	TooLate
	WhichQuestion
	UseButtons
	ConfirmYes
	ConfirmNo
	ConfirmLoss
	ConfirmBlock
)

// Routing is what to do with a text.
type Routing struct {
	// To lists the payments that get it, as Intent.
	To     []payment.ID
	Intent payment.Intent
	// Loss is to be recorded against the chat's numbers.
	Loss    payment.Loss
	Prompts []Prompt
	// About is the payment that ConfirmYes or ConfirmNo asks about.
	About payment.ID
}

// MayTap reports whether a button counts. Its data can be forged, so it must name a question that this chat was asked.
func (c Chat) MayTap(id payment.ID) bool {
	return slices.ContainsFunc(c.Asked, func(q Question) bool { return q.Payment == id })
}

// Route says which payments a text is about.
func (c Chat) Route(t Text) Routing {
	// Text dated before a question is no answer to it.
	asked := slices.DeleteFunc(slices.Clone(c.Asked), func(q Question) bool { return t.before(q.AskedAt) })
	// An update can be held up, so what counts is what was open when it was typed.
	open := slices.DeleteFunc(slices.Clone(asked), func(q Question) bool { return !t.found(q) })
	// A loss is about every payment, whichever message it replies to.
	general := t.Loss.Any() || (t.Reports && t.Names == "")
	if general && t.Intent == "" {
		t.Intent = payment.AsksForHelp
	}

	switch {
	case general && len(open)+len(c.Waiting) > 0:
		return c.routeReport(t, open)
	case t.Loss.Any() && c.Linked && !t.Secondhand:
		if t.Loss.Card && c.CardMoved {
			return Routing{Prompts: []Prompt{ConfirmLoss, ConfirmBlock}}
		}
		return Routing{Prompts: []Prompt{ConfirmLoss}}
	case t.Names != "" && !c.MayTap(t.Names):
		return Routing{Prompts: []Prompt{TooLate}}
	case t.Names != "" && t.Secondhand && t.Intent != payment.SaysNo:
		return Routing{Prompts: []Prompt{UseButtons}}
	case t.Names != "":
		return Routing{To: []payment.ID{t.Names}, Intent: t.Intent}
	case len(open) == 0:
		return c.routeLate(t, asked)
	case len(open) > 1 && t.Intent != payment.SaysNo && t.Intent != payment.AsksForHelp:
		return Routing{Prompts: []Prompt{WhichQuestion}}
	case (t.Secondhand || t.before(open[0].ShownAt)) && t.Intent != payment.SaysNo:
		return Routing{Prompts: []Prompt{UseButtons}}
	case t.IsReply && t.Intent == payment.SaysYes: // to some other message
		return Routing{Prompts: []Prompt{ConfirmYes}, About: open[0].Payment}
	default: // a refusal or a call for help goes to every open question: it is the safe reading
		return Routing{To: paymentsOf(open), Intent: t.Intent}
	}
}

// MaxWrongCodes is how many wrong codes a number may send in a day. After that no code of its counts.
const MaxWrongCodes = 3

// RouteCoded is Route for a channel on which a yes must repeat its question's code. Names is the
// payment whose code the text holds, and wrongCodes counts the sender's earlier misses. A no needs no code.
func (c Chat) RouteCoded(t Text, wrongCodes int) Routing {
	locked := wrongCodes >= MaxWrongCodes
	if locked {
		t.Names = ""
	}
	switch {
	case t.Intent != payment.SaysYes || t.Names != "":
		return c.Route(t)
	case locked: // a person takes over whatever is open
		t.Intent = payment.AsksForHelp
		return c.Route(t)
	default:
		return Routing{Prompts: []Prompt{UseButtons}}
	}
}

// found reports whether a question was open when the text was typed. A no that
// closed it within that second must still get there, as the crash may have kept it from the run.
func (t Text) found(q Question) bool {
	closedByIt := t.Intent == payment.SaysNo && !t.Secondhand && slices.Contains(t.Reached, q.Payment)
	return q.Open || closedByIt || !q.Until.Before(t.At.Add(time.Second))
}

func (t Text) before(moment time.Time) bool {
	return moment.IsZero() || t.At.Before(moment.Truncate(time.Second))
}

// routeReport reaches every open payment, also one that was asked about in an earlier chat.
func (c Chat) routeReport(t Text, open []Question) Routing {
	to := slices.Concat(paymentsOf(open), c.Waiting)
	slices.Sort(to)
	// Each denial is itself a report, which staff take back by labelling the sale good.
	return Routing{To: slices.Compact(to), Intent: t.Intent, Loss: payment.Loss{Phone: t.Loss.Phone}}
}

// routeLate takes a text that names nothing, with no question open. A yes or a
// no is most likely about the last payment, unless a SIM change has come since
// that ended. It is only a guess, so it takes a tap.
func (c Chat) routeLate(t Text, asked []Question) (r Routing) {
	// Operators date their events in whole seconds.
	if len(asked) > 0 && c.WarnedAt.Before(asked[0].Until.Truncate(time.Second)) {
		r.About = asked[0].Payment
	}
	switch {
	case t.Secondhand:
	case t.Intent == payment.SaysYes && r.About != "":
		r.To = []payment.ID{r.About} // with no intent, which repeats the outcome and its buttons
		return r
	case t.Intent == payment.SaysNo:
		if r.About != "" {
			r.Prompts = append(r.Prompts, ConfirmNo)
		}
		if !c.WarnedAt.IsZero() {
			r.Prompts = append(r.Prompts, ConfirmBlock)
		}
	}
	if len(r.Prompts) == 0 {
		r.Prompts = []Prompt{NothingOpen}
	}
	return r
}

func paymentsOf(questions []Question) (ids []payment.ID) {
	for _, q := range questions {
		ids = append(ids, q.Payment)
	}
	return ids
}
