package workflows

import (
	"fmt"
	"strings"

	"go.temporal.io/sdk/temporal"
	"go.temporal.io/sdk/workflow"

	"simshield/internal/payment"
)

// The search attributes, all keywords, by which staff find runs in Temporal UI.
const (
	MerchantAttribute = "Merchant"
	DecisionAttribute = "Decision"
	StatusAttribute   = "PaymentStatus"
)

// SearchAttributes lists the attributes that a namespace must have.
func SearchAttributes() []string {
	return []string{MerchantAttribute, DecisionAttribute, StatusAttribute}
}

// setState takes a state from the ledger, and shows it to staff.
func (p *paymentRun) setState(ctx workflow.Context, state payment.State) error {
	moved := state.Status != p.Status
	p.State = state
	workflow.SetCurrentDetails(ctx, p.details())
	if !moved {
		return nil // each upsert costs a visibility write
	}
	return workflow.UpsertTypedSearchAttributes(ctx,
		temporal.NewSearchAttributeKeyKeyword(DecisionAttribute).ValueSet(string(p.Decision())),
		temporal.NewSearchAttributeKeyKeyword(StatusAttribute).ValueSet(string(p.Status)))
}

func (p *paymentRun) result() Result {
	result := Result{Decision: p.Decision(), Score: p.assessment.Score}
	if final := p.Final(); final != nil {
		result.ResolvedBy = final.By
	}
	for _, factor := range p.assessment.Factors {
		result.Factors = append(result.Factors, fmt.Sprintf("%s %+d", factor.Name, factor.Points))
	}
	return result
}

// Summary is a payment's one line in Temporal UI.
func Summary(purchase payment.Purchase) string {
	const most = 60 // Temporal refuses a summary of over 400 bytes
	shop := []rune(purchase.ShopName)
	return fmt.Sprintf("%s at %s", purchase.Amount, markdownCode(string(shop[:min(len(shop), most)])))
}

// markdownCode keeps a user's text from being read as Markdown.
func markdownCode(text string) string { return "`" + strings.ReplaceAll(text, "`", "'") + "`" }

// details is the run's story so far, in Markdown.
func (p *paymentRun) details() string {
	var b strings.Builder
	if p.Told != nil {
		fmt.Fprintf(&b, "The caller could not wait, and was told to **%s**. Its question: ", p.Told.Decision)
	}
	if p.Open() {
		fmt.Fprintf(&b, "**%s** until %s UTC.", describeStatus(p.Status), p.ExpiresAt.UTC().Format("15:04:05"))
	} else {
		fmt.Fprintf(&b, "**%s**.", describeOutcome(*p.Outcome))
	}
	if p.ReviewReason != "" {
		fmt.Fprintf(&b, " Sent to review: %s.", p.ReviewReason)
	}
	if p.Open() {
		b.WriteString("\n\n" + p.notice + howToReview)
	}
	if len(p.assessment.Factors) == 0 {
		return b.String()
	}

	fmt.Fprintf(&b, "\n\nScore **%d** (%s), from a base of %d under policy `%s`.",
		p.assessment.Score, p.assessment.Decision, p.assessment.Base, p.assessment.PolicyVersion)
	if p.assessment.InDoubt {
		b.WriteString(" The phone is in doubt, so only a reviewer can approve.")
	}
	b.WriteString("\n\n")
	for _, factor := range p.assessment.Factors {
		fmt.Fprintf(&b, "- **%+d** %s\n", factor.Points, factor.Description)
	}
	b.WriteString("\nChecks:")
	if len(p.answers) == 0 {
		b.WriteString(" none")
	}
	for _, answer := range p.answers {
		fmt.Fprintf(&b, " `%s` %d ms", answer.Check, answer.Trace.Millis)
		if answer.Unknown != "" {
			fmt.Fprintf(&b, " (%s)", answer.Unknown)
		}
		b.WriteString(";")
	}
	return strings.TrimSuffix(b.String(), ";") + "."
}

func describeStatus(status payment.Status) string {
	if status == payment.WaitingReview {
		return "Waiting for a reviewer"
	}
	return "Waiting for the customer"
}

func describeOutcome(outcome payment.Outcome) string {
	text := "Denied"
	if outcome.Decision == payment.Approve {
		text = "Approved"
	}
	switch outcome.By {
	case payment.ByAsking:
		return "None was sent, as one is open already or nobody can be reached"
	case payment.ByTimeout:
		text += ": time ran out"
	case payment.ByCancel:
		text += ": the payment was cancelled"
	case payment.ByStandIn:
		text += " by the stand-in answer, as no decision came in time"
	case payment.ByMonitor:
		text += ", as the merchant is in monitor mode"
	case payment.ByReviewer:
		text += " by reviewer " + markdownCode(outcome.Review.Reviewer)
	default:
		text += " by the " + strings.ReplaceAll(string(outcome.By), "_", " ")
	}
	if outcome.SuggestBlock {
		text += "; a card block is suggested"
	}
	return text
}
