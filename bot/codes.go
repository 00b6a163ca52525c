package bot

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
	"simshield/internal/customer"
	"simshield/internal/payment"
)

// onCodedText takes a reply on a channel where the sender can be forged and nothing says which question it answers.
// Such a channel only answers questions: it has no commands, and does not stop cards.
func (b *Bot) onCodedText(ctx context.Context, in chat.Inbound) error {
	asked, err := b.Ledger.Questions.AskedIn(ctx, in.From)
	if err != nil {
		return fmt.Errorf("read the number's questions: %w", err)
	}
	asked = slices.DeleteFunc(asked, func(q customer.Question) bool { return q.AskedAt.After(in.At) })
	if len(asked) == 0 {
		return nil
	}
	in.Language, err = b.Ledger.Questions.LanguageIn(ctx, in.From)
	if err != nil {
		return fmt.Errorf("read the questions' language: %w", err)
	}

	words, code := splitCode(in.Text)
	text := customer.Text{At: in.At, Intent: assistant.Read(in.Language, words)}
	wrongCodes := 0
	if code != "" && (text.Intent == payment.SaysYes || text.Intent == payment.SaysNo) {
		text.Names = b.questionWithCode(asked, code)
		wrongCodes, err = b.Ledger.Texts.TryCode(ctx, in.MessageID, text.Names == "")
		if err != nil {
			return fmt.Errorf("count the wrong codes: %w", err)
		}
	}
	routing := customer.Chat{Asked: asked}.RouteCoded(text, wrongCodes)
	if err := b.handOverText(ctx, in, text, routing); err != nil {
		return err
	}
	if len(routing.Prompts) == 0 || routing.Prompts[0] == customer.NothingOpen {
		return nil // each text costs money, so only one that can lead to an answer is sent
	}
	message := replyTo(in).Message(assistant.UseCode)
	message.Key = b.idOf(in)
	return b.send(ctx, message)
}

// splitCode parts a text's digits from its words. All the digits are one code, so a text is one guess.
func splitCode(text string) (words, code string) {
	words = strings.Map(func(r rune) rune {
		if !unicode.IsDigit(r) {
			return r
		}
		code += string(r)
		return ' '
	}, payment.PlainDigits(text))
	return words, code
}

// questionWithCode names no payment if two questions happen to share the code.
func (b *Bot) questionWithCode(asked []customer.Question, code string) payment.ID {
	matches := slices.DeleteFunc(slices.Clone(asked), func(q customer.Question) bool { return b.Ledger.Questions.Code(q.Payment) != code })
	if len(matches) != 1 {
		return ""
	}
	return matches[0].Payment
}

// onUndelivered lets the next channel have its turn at once.
func (b *Bot) onUndelivered(ctx context.Context, in chat.Inbound) error {
	ids, err := b.Ledger.Questions.NoteUndelivered(ctx, in.From, in.MessageID)
	if err != nil {
		return fmt.Errorf("note the failed delivery: %w", err)
	}
	for _, id := range ids {
		if err := b.Workflows.Undelivered(ctx, id, in.From.Channel); err != nil {
			return err
		}
	}
	return nil
}
