package bot

import (
	"cmp"
	"context"
	"strings"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
)

// inChosenLanguage lets a language that was chosen for a chat overrule its Telegram setting.
func (b *Bot) inChosenLanguage(ctx context.Context, u telegram.Update) (telegram.Update, error) {
	chosen, err := b.Ledger.Chats.ChosenLanguage(ctx, int64(u.Chat))
	u.Language = cmp.Or(chosen, u.Language)
	return u, err
}

// chooseLanguage serves /language. "auto" goes back to the Telegram setting.
func (b *Bot) chooseLanguage(ctx context.Context, u telegram.Update, setting string) error {
	chosen, err := assistant.ParseLanguage(u.Argument)
	if err != nil && !strings.EqualFold(u.Argument, "auto") {
		return b.offerLanguages(ctx, u)
	}
	u.Language = cmp.Or(chosen, setting)
	linked, err := b.Ledger.Chats.LinkedTo(ctx, int64(u.Chat))
	if err != nil {
		return err
	}
	if len(linked) == 0 { // nothing is kept about a chat that answers for no number
		return b.say(ctx, u, assistant.LinkFirst)
	}
	if err := b.Ledger.Chats.ChooseLanguage(ctx, int64(u.Chat), chosen); err != nil {
		return err
	}
	if err := b.Ledger.Chats.HeardFrom(ctx, chatOf(u)); err != nil {
		return err
	}
	return b.say(ctx, u, assistant.LanguageChosen)
}

func (b *Bot) offerLanguages(ctx context.Context, u telegram.Update) error {
	lines := []string{sender(u).Text(assistant.WhichLanguage)}
	for _, language := range assistant.Languages() {
		lines = append(lines, "/language_"+language.Code+" "+language.Name)
	}
	return b.send(ctx, telegram.Message{Chat: u.Chat, Text: strings.Join(lines, "\n")})
}
