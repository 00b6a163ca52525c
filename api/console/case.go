package console

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"simshield/api/request"
	"simshield/internal/customer"
	"simshield/internal/ledger"
	"simshield/internal/payment"
	"simshield/internal/risk"
)

// Case is all that is known of one payment.
type Case struct {
	payment.Payment
	Opened ledger.Case
	// Block is the one in force on the payment's number, if any.
	Block *customer.Block
	// Marks lists the adverse facts about the number now, which may be more than the evidence holds.
	Marks   []customer.Mark
	Audit   []ledger.AuditLine
	Bands   Bands
	RunsURL string
	// Card is the zero value for a payment that named only a number.
	Card    ledger.HeldCard
	Stopped bool
	// Holders says who has taken each case.
	Holders map[string]string
}

func (Case) template() string { return "case" }

// Task is what staff can still decide about the payment, or nil.
func (c Case) Task() *Task {
	switch appeal := c.Opened.Appeal; {
	case c.Open():
		return &Task{Masked: ledger.Masked{Payment: c.Payment}}
	case appeal != nil && appeal.Open():
		return &Task{Masked: ledger.Masked{Payment: c.Payment}, Appeal: appeal}
	default:
		return nil
	}
}

// Answers is the evidence, followed by the number check if there was one.
func (c Case) Answers() []payment.Answer {
	if c.NumberCheck == nil {
		return c.Evidence.Answers
	}
	return append(slices.Clone(c.Evidence.Answers), *c.NumberCheck)
}

// results words the yes and no of each check but those that only give a caution.
var results = map[payment.Check]map[payment.Result]string{
	payment.LocationVerification: {payment.Yes: "At the shop", payment.No: "Not at the shop"},
	payment.SIMSwap:              {payment.Yes: "Swapped", payment.No: "Not swapped"},
	payment.DeviceSwap:           {payment.Yes: "Changed", payment.No: "Not changed"},
	payment.KYCMatch:             {payment.No: "Document refused"},
	payment.Reachability:         {payment.Yes: "Reachable", payment.No: "Not reachable"},
	payment.Roaming:              {payment.Yes: "Roaming", payment.No: "Not roaming"},
	payment.CallForwarding:       {payment.Yes: "Forwarded", payment.No: "Not forwarded"},
	payment.NumberRecycling:      {payment.Yes: "Recycled", payment.No: "Not recycled"},
	payment.NumberVerification:   {payment.Yes: "The same number", payment.No: "Another number"},
}

// Finding says what a check found.
func (Case) Finding(a payment.Answer) string {
	if a.Unknown != "" {
		return "Unknown: " + strings.ToLower(words(a.Unknown))
	}
	parts := append([]string{results[a.Check][a.Result], risk.DescribeCaution(a)}, a.Countries...)
	if a.Check == payment.Carrier {
		parts = append(parts, a.Line.String())
	}
	if a.Area != nil {
		parts = append(parts, describeArea(*a.Area))
	}
	for _, field := range slices.Sorted(maps.Keys(a.Matches)) {
		parts = append(parts, field+" "+describeMatch(a.Matches[field]))
	}
	if !a.At.IsZero() {
		parts = append(parts, moment(a.At))
	}
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), " · ")
}

func describeArea(a payment.Area) string {
	if a.DistanceM == 0 {
		return fmt.Sprintf("An area of %s radius that covers the shop", distance(a.RadiusM))
	}
	return fmt.Sprintf("An area of %s radius, %s from the shop", distance(a.RadiusM), distance(a.DistanceM))
}

func distance(metres int) string {
	if metres < 1000 {
		return fmt.Sprintf("%d m", metres)
	}
	return fmt.Sprintf("%.1f km", float64(metres)/1000)
}

func describeMatch(m payment.Match) string {
	switch {
	case m.Result == payment.Yes:
		return "matches"
	case m.Result == "":
		return "not held"
	case m.Score > 0:
		return fmt.Sprintf("differs (%d%% alike)", m.Score)
	default:
		return "differs"
	}
}

// Event is one entry of a payment's timeline.
type Event struct {
	At         time.Time
	What, Note string
}

// Timeline tells what happened to the payment, oldest first.
func (c Case) Timeline() []Event {
	events := []Event{{At: c.Purchase.ArrivedAt, What: "The till asked"}}
	add := func(at time.Time, note, format string, args ...any) {
		if !at.IsZero() {
			events = append(events, Event{At: at, What: fmt.Sprintf(format, args...), Note: note})
		}
	}
	add(c.Evidence.At, "", "Scored %d: %s", c.Assessment.Score, c.Assessment.Decision)
	if chat := c.Opened.Transcript; len(chat) > 0 {
		add(chat[0].At, "", "The chat with the customer began")
	}
	add(c.ReviewSince, "", "Sent to review: %s", c.ReviewReason)
	if told := c.Told; told != nil {
		add(told.At, "", "The caller could not wait, and was told to %s", told.Decision)
	}
	if o := c.Outcome; o != nil && o.By != payment.ByAsking {
		add(
			o.At, c.Opened.ReviewNote, "%s: %s",
			map[payment.Decision]string{payment.Approve: "Approved", payment.Deny: "Denied"}[o.Decision], settler(*o),
		)
	}
	if a := c.Opened.Appeal; a != nil {
		add(a.OpenedAt, "", "The denial was appealed")
		add(a.EndedAt, c.Opened.AppealNote, "The appeal %s", appealEnding(*a))
	}
	if l := c.Label; l != nil {
		add(l.At, "", "Labelled %s: %s", map[bool]string{true: "fraud", false: "good"}[l.Fraud], strings.ToLower(words(l.Source)))
	}
	// Times are stored to the millisecond or finer; events within one keep the order above.
	slices.SortStableFunc(events, func(a, b Event) int { return a.At.Truncate(time.Millisecond).Compare(b.At.Truncate(time.Millisecond)) })
	return events
}

func settler(o payment.Outcome) string {
	switch {
	case o.Review == nil:
		return strings.ToLower(words(o.By))
	case o.Review.AtTill:
		return "ID check by " + o.Review.Reviewer
	default:
		return "review by " + o.Review.Reviewer
	}
}

func appealEnding(a payment.Appeal) string {
	switch {
	case a.Review == nil:
		return "ran out of time"
	case a.Upheld():
		return "was upheld by " + a.Review.Reviewer
	default:
		return "was refused by " + a.Review.Reviewer
	}
}

func (s *Console) casePage(c request.Call) (Page, error) {
	p, err := s.Find.Payment(c, c.ID())
	if err != nil {
		return nil, err
	}
	policies, err := s.Policies.InForce(c)
	if err != nil {
		return nil, err
	}
	page := Case{Payment: p, Bands: bandsOf(policies.Live), RunsURL: s.runsURL()}
	page.Opened, err = s.Ledger.Payments.OpenCase(c, p, c.Caller.Name)
	if err != nil {
		return nil, err
	}
	record, err := s.Ledger.Customers.Record(c, p.Purchase.Customer)
	if err != nil {
		return nil, err
	}
	page.Marks = record.Marks(policies.Live.Scope(), c.Arrived)
	if record.Blocked(c.Arrived) {
		page.Block = record.Block
	}
	cards, cardsErr := s.Ledger.Cards.Held(c, []payment.CardID{p.Purchase.Card})
	page.Card, page.Stopped = cards[p.Purchase.Card], record.Stopped(p.Purchase.Card)
	var holdersErr, auditErr error
	page.Holders, holdersErr = s.Ledger.Claims.Holders(c)
	page.Audit, auditErr = s.caseTrail(c, p.Purchase)
	return page, errors.Join(cardsErr, holdersErr, auditErr)
}

var barActions = []string{"number.blocked", "number.unblocked", "card.stopped", "cleared.block", "cleared.card_stopped"}

// caseTrail is a payment's trail, with the blocks on its number and the stops of its card since it was made.
func (s *Console) caseTrail(c request.Call, sale payment.Purchase) ([]ledger.AuditLine, error) {
	lines, err := s.Ledger.Audit.Trail(c, string(sale.ID), time.Time{}, auditLength)
	if err != nil || sale.Customer == "" {
		return lines, err
	}
	others, err := s.Ledger.Audit.Trail(c, string(sale.Customer), time.Time{}, auditLength)
	for _, line := range others {
		if slices.Contains(barActions, line.Action) && !line.At.Before(sale.ArrivedAt) && (line.Card.ID == "" || line.Card.ID == sale.Card) {
			lines = append(lines, line)
		}
	}
	slices.SortStableFunc(lines, func(a, b ledger.AuditLine) int { return b.At.Compare(a.At) })
	return lines, err
}
