package ledger

import (
	"context"

	"simshield/internal/ledger/db"
)

// ChosenLanguage is the language that a chat or its enrolment has chosen, or "".
func (s Chats) ChosenLanguage(ctx context.Context, chatID int64) (string, error) {
	return db.One(ctx, s.db.Reader, db.Column[string],
		`SELECT COALESCE(MAX(chosen_language), '') FROM links WHERE chat_hash = $1`, s.chatHash(chatID))
}

// ChooseLanguage keeps a chat's choice with its links, so it goes when they do. The empty language is no choice.
func (s Chats) ChooseLanguage(ctx context.Context, chatID int64, language string) error {
	return s.db.Transact(ctx, func(tx db.Querier) error { return s.chooseLanguage(ctx, tx, chatID, language) })
}

func (s *store) chooseLanguage(ctx context.Context, tx db.Querier, chatID int64, language string) error {
	if err := db.Exec(ctx, tx, `UPDATE links SET chosen_language = $2, language = $2 WHERE chat_hash = $1`, s.chatHash(chatID), language); err != nil {
		return err
	}
	return s.writeIn(ctx, tx, Chat{ID: chatID, Language: language})
}

// writeIn sets the language of a chat's next messages, unless it is empty.
func (s *store) writeIn(ctx context.Context, q db.Querier, chat Chat) error {
	for _, statement := range []string{
		`UPDATE links SET language = $2 WHERE chat_hash = $1 AND $2 NOT IN (language, '')`,
		`UPDATE questions SET language = $2 WHERE chat_hash = $1 AND $2 NOT IN (language, '')`,
	} {
		if err := db.Exec(ctx, q, statement, s.chatHash(chat.ID), chat.Language); err != nil {
			return err
		}
	}
	return nil
}
