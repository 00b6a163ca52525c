package bot

import (
	"context"
	"errors"

	"simshield/internal/assistant"
	"simshield/internal/store"
	"simshield/internal/telegram"
)

func (b *Bot) enrolByLink(ctx context.Context, u telegram.Update) error {
	_, err := b.Ledger.AcceptInvitation(ctx, u.Argument, chatOf(u), b.idOf(u))
	if errors.Is(err, store.ErrNotFound) {
		return b.say(ctx, u, assistant.LinkInvalid)
	}
	if err != nil {
		return err
	}
	return b.say(ctx, u, assistant.Enrolled)
}
