package drill

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"

	"simshield/internal/payment"
	"simshield/internal/wire"
)

// Rule is a promise that must hold whatever fails.
type Rule string

// The rules.
const (
	OneDecision Rule = "one final decision"
	Unchanged   Rule = "no answer changes"
	Grounded    Rule = "no decision without grounds"
	NoLostReply Rule = "no reply is lost"
	AllAgree    Rule = "all records agree"
	NoneStuck   Rule = "no workflow is stuck"
	NoSurprise  Rule = "only documented errors"
	WithinLimit Rule = "no exposure passes its limit"
	Obeyed      Rule = "a published rule is obeyed"
	Resumes     Rule = "payments resume within 30 s of a promotion"
	Meaningful  Rule = "enough happened"
)

// Violation is one breach of a rule.
type Violation struct {
	Rule            Rule
	Subject, Detail string
}

func (v Violation) String() string { return fmt.Sprintf("%s: %s: %s", v.Rule, v.Subject, v.Detail) }

// Check returns every breach in an observation. It is one too if a count falls short of least.
func Check(o Observation, least Counts) []Violation {
	var found []Violation
	for _, sale := range o.Sales {
		found = append(found, checkSale(sale)...)
	}
	found = append(found, checkCards(o)...)
	found = append(found, checkResumption(o)...)
	for _, id := range o.Strays {
		found = append(found, Violation{OneDecision, string(id), "no till sent this payment"})
	}
	for _, id := range o.Unfinished {
		found = append(found, Violation{NoneStuck, id, "it has not completed"})
	}
	counts := Count(o)
	for _, name := range slices.Sorted(maps.Keys(least)) {
		if counts[name] < least[name] {
			found = append(found, Violation{Meaningful, name, fmt.Sprintf("%d, where %d are needed", counts[name], least[name])})
		}
	}
	return found
}

func checkSale(s Sale) (found []Violation) {
	report := func(rule Rule, detail string) {
		if detail != "" {
			found = append(found, Violation{rule, s.Transaction, detail})
		}
	}
	for _, surprise := range s.Surprises {
		report(NoSurprise, surprise)
	}
	report(Unchanged, changedVerdict(s))
	p, decided := s.final()
	if !decided {
		if len(s.Answers)+len(s.Ledger) > 0 { // else it was never accepted
			report(OneDecision, fmt.Sprintf("the ledger holds %d payments, and no single decision", len(s.Ledger)))
		}
		return found
	}
	report(Unchanged, changedAnswer(s, p))
	report(Grounded, cmp.Or(missingGrounds(s, p), missingGrounds(s, asked(p))))
	report(NoLostReply, lostReply(s, p))
	report(NoLostReply, ignoredReply(s, asked(p)))
	report(AllAgree, runDisagrees(s, p))
	report(AllAgree, webhooksDisagree(s, p))
	report(AllAgree, chatDisagrees(s, p))
	report(AllAgree, appDisagrees(s, asked(p)))
	return found
}

// Each function below describes a sale's first breach of its kind, or returns "".

func changedAnswer(s Sale, p wire.Payment) string {
	for _, a := range s.Answers {
		if a.ID != p.ID || a.InitialDecision != p.InitialDecision || a.Score != p.Score {
			return fmt.Sprintf("%s scored %d (%s), and later %s scored %d (%s)", a.ID, a.Score, a.InitialDecision, p.ID, p.Score,
				p.InitialDecision)
		}
		if a.Decision == payment.Clarify {
			continue
		}
		if !sameOutcome(a.Payment, p) {
			return fmt.Sprintf("the API said %s, and the ledger has %s", outcome(a.Payment), outcome(p))
		}
		if slices.ContainsFunc(s.Answers, func(b Answer) bool { return b.Decision == payment.Clarify && b.Requested.After(a.Received) }) {
			return "it was open again after " + outcome(a.Payment)
		}
	}
	return ""
}

func missingGrounds(s Sale, p wire.Payment) string {
	var grounded bool
	switch approved := p.Decision == payment.Approve; {
	case p.ResolvedBy == payment.ByReviewer:
		grounded = slices.Contains(s.Reviews, p.Decision)
	case p.ResolvedBy == payment.ByScore && approved:
		grounded = s.Scenario == Clean || (s.Scenario == Swapped && s.SwapUnseen) || (s.Card != "" && has(p, "unknown_allowed"))
	case p.ResolvedBy == payment.ByScore:
		grounded = s.Scenario == SwappedAway
	case p.ResolvedBy == payment.ByCustomer && approved:
		grounded = s.said(payment.SaysYes) && !s.inDoubt()
	case p.ResolvedBy == payment.ByCustomer:
		grounded = s.saidNo()
	case p.ResolvedBy == payment.ByCancel:
		grounded = !approved && s.Cancelled
	case p.ResolvedBy == payment.ByTimeout, p.ResolvedBy == payment.ByAsking:
		grounded = !approved
	case p.ResolvedBy == payment.ByStandIn: // the processor got it, or else lost its connection
		grounded = s.stoodIn() || s.Retries > 0
	}
	if grounded {
		return ""
	}
	return fmt.Sprintf("%s, for a phone that is %s", outcome(p), s.Scenario)
}

// lostReply looks for each reply in Temporal: in the payment's run, or as a late answer.
func lostReply(s Sale, p wire.Payment) string {
	handed := slices.Clone(s.LateReplies)
	if s.Run != nil {
		for _, reply := range s.Run.Replies {
			handed = append(handed, reply.ID)
		}
	}
	slices.Sort(handed)

	var owed int
	for _, reply := range s.Replies {
		if reply.Confirmed.IsZero() {
			return "the bot never took a reply from Telegram"
		}
		if s.owes(reply, p) {
			owed++
		}
	}
	if got := len(slices.Compact(handed)); got < owed {
		return fmt.Sprintf("the bot confirmed %d replies, and %d reached a workflow", owed, got)
	}
	return ""
}

// owes reports whether a reply must reach a workflow. A tap or a plain no always
// must. Other text the bot answers itself, if it cannot tell that the question
// had been shown, or if it needs the model and the question has closed.
func (s Sale) owes(reply Reply, p wire.Payment) bool {
	if !reply.Typed || reply.Intent == payment.SaysNo {
		return true
	}
	return s.Run != nil && s.Run.AskedAtOnce && (reply.Intent != "" || reply.Confirmed.Before(s.closedAt(p)))
}

func (s Sale) closedAt(p wire.Payment) time.Time {
	for _, a := range s.Answers {
		if !a.ExpiresAt.IsZero() && a.ExpiresAt.Before(p.ResolvedAt) {
			return a.ExpiresAt
		}
	}
	return p.ResolvedAt
}

// ignoredReply looks for each reply's effect.
func ignoredReply(s Sale, p wire.Payment) string {
	saidYes := slices.ContainsFunc(s.Replies, func(r Reply) bool { return r.Intent == payment.SaysYes && s.owes(r, p) })
	switch {
	case s.saidNo() && (p.Label == nil || !p.Label.Fraud):
		return "the customer said no, and there is no fraud label on " + outcome(p)
	case saidYes && p.ResolvedBy == payment.ByTimeout && len(s.LateReplies) == 0 && (s.Run == nil || !s.Run.WentToReview):
		return "the customer said yes, and it timed out with no review and no late answer"
	default:
		return ""
	}
}

func runDisagrees(s Sale, p wire.Payment) string {
	switch {
	case s.Run == nil && p.ResolvedBy == payment.ByTimeout && len(p.APITimings) == 0:
		return "" // it was entered, the till got a 503, and no resend came in time
	case p.ResolvedBy == payment.ByStandIn:
		return "" // it may have no run, or one that had ended before the door's correction
	case s.Run == nil || s.Run.Result == nil:
		return "no completed run stands behind " + outcome(p)
	}
	if r := s.Run.Result; r.Decision != p.Decision || r.ResolvedBy != p.ResolvedBy || r.Score != p.Score {
		return fmt.Sprintf("the run has %s by %s at %d, and the ledger %s at %d", r.Decision, r.ResolvedBy, r.Score, outcome(p), p.Score)
	}
	return ""
}

func webhooksDisagree(s Sale, p wire.Payment) string {
	if s.Subscribed && s.Run != nil && len(s.Webhooks) == 0 {
		return "no webhook told of " + outcome(p)
	}
	for _, hook := range s.Webhooks {
		if hook.EventID != s.Webhooks[0].EventID {
			return "its webhooks have more than one event id"
		}
		if !sameOutcome(hook.Payment, p) {
			return fmt.Sprintf("a webhook has %s, and the ledger %s", outcome(hook.Payment), outcome(p))
		}
	}
	return ""
}

func chatDisagrees(s Sale, p wire.Payment) string {
	if s.Asked && len(s.Told) == 0 {
		return "the customer was asked, and never told of " + outcome(p)
	}
	for _, told := range s.Told {
		if told != p.Decision && told != Disowned {
			return fmt.Sprintf("the customer was told %s, and the ledger has %s", told, outcome(p))
		}
		if told == Disowned && !s.saidNo() {
			return "the customer was told of a report that they never made"
		}
	}
	return ""
}

func appDisagrees(s Sale, p wire.Payment) string {
	if s.AppShows != "" && s.AppShows != p.Decision {
		return fmt.Sprintf("the app shows %s, and the question ended with %s", s.AppShows, outcome(p))
	}
	return ""
}

// Disowned stands in Told for the receipt of a late no, which fits either decision.
const Disowned payment.Decision = "disowned"

func sameOutcome(a, b wire.Payment) bool {
	return outcome(a) == outcome(b) && a.SuggestBlockCard == b.SuggestBlockCard && a.ResolvedAt.Equal(b.ResolvedAt)
}

func outcome(p wire.Payment) string { return fmt.Sprintf("%s by %s", p.Decision, p.ResolvedBy) }
