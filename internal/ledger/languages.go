package ledger

import (
	"context"

	"simshield/internal/ledger/db"
	"simshield/internal/payment"
)

// ChosenLanguage is the language that a chat or its enrolment has chosen, or "".
func (s Chats) ChosenLanguage(ctx context.Context, address payment.Address) (string, error) {
	return db.One(ctx, s.db.Reader, db.Column[string],
		`SELECT COALESCE(MAX(chosen_language), '') FROM links WHERE chat_hash = $1`, s.chatHash(address))
}

// ChooseLanguage keeps a chat's choice with its links, so it goes when they do. The empty language is no choice.
func (s Chats) ChooseLanguage(ctx context.Context, address payment.Address, language string) error {
	return s.db.Transact(ctx, func(tx db.Querier) error { return s.chooseLanguage(ctx, tx, address, language) })
}

func (s *store) chooseLanguage(ctx context.Context, tx db.Querier, address payment.Address, language string) error {
	err := db.Exec(ctx, tx, `UPDATE links SET chosen_language = $2, language = $2 WHERE chat_hash = $1`, s.chatHash(address), language)
	if err != nil {
		return err
	}
	return s.setLanguage(ctx, tx, Chat{Address: address, Language: language})
}

// setLanguage sets the language of a chat's next messages, unless it is empty.
func (s *store) setLanguage(ctx context.Context, q db.Querier, chat Chat) error {
	for _, statement := range []string{
		`UPDATE links SET language = $2 WHERE chat_hash = $1 AND $2 NOT IN (language, '')`,
		`UPDATE sent_questions SET language = $2 WHERE chat_hash = $1 AND $2 NOT IN (language, '')`,
	} {
		if err := db.Exec(ctx, q, statement, s.chatHash(chat.Address), chat.Language); err != nil {
			return err
		}
	}
	return nil
}
