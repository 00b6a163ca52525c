package bot

import (
	"context"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
)

// privacy says what is held about the sender.
func (b *Bot) privacy(ctx context.Context, u telegram.Update) error {
	return b.say(ctx, u, assistant.Privacy)
}
