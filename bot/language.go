package bot

import (
	"cmp"
	"context"
	"strings"

	"simshield/internal/chat"
	"simshield/internal/chat/assistant"
)

// inChosenLanguage lets a language that was chosen for a chat overrule its Telegram setting.
func (b *Bot) inChosenLanguage(ctx context.Context, in chat.Inbound) (chat.Inbound, error) {
	chosen, err := b.Ledger.Chats.ChosenLanguage(ctx, in.From)
	in.Language = cmp.Or(chosen, in.Language)
	return in, err
}

// chooseLanguage serves /language. "auto" goes back to the Telegram setting.
func (b *Bot) chooseLanguage(ctx context.Context, in chat.Inbound, setting string) error {
	chosen, err := assistant.ParseLanguage(in.Argument)
	if err != nil && !strings.EqualFold(in.Argument, "auto") {
		return b.offerLanguages(ctx, in)
	}
	in.Language = cmp.Or(chosen, setting)
	linked, err := b.Ledger.Chats.LinkedTo(ctx, in.From)
	if err != nil {
		return err
	}
	if len(linked) == 0 { // nothing is kept about a chat that answers for no number
		return b.say(ctx, in, assistant.LinkFirst)
	}
	if err := b.Ledger.Chats.ChooseLanguage(ctx, in.From, chosen); err != nil {
		return err
	}
	if err := b.Ledger.Chats.HeardFrom(ctx, chatOf(in)); err != nil {
		return err
	}
	return b.say(ctx, in, assistant.LanguageChosen)
}

func (b *Bot) offerLanguages(ctx context.Context, in chat.Inbound) error {
	lines := []string{replyTo(in).Text(assistant.WhichLanguage)}
	for _, language := range assistant.Languages() {
		lines = append(lines, "/language_"+language.Code+" "+language.Name)
	}
	return b.send(ctx, chat.Message{To: in.From, Text: strings.Join(lines, "\n")})
}
