package register

import (
	"context"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/files/table"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

func languageColumn() column {
	return column{fits: parses(assistant.ParseLanguage), headings: []string{"language", "preferredlanguage", "locale", "lang", "idioma"}}
}

// Invitations invites each number in a file once, and gives its token to keep. A number that is enrolled counts as unchanged.
// A file of cards will do.
func (im Importer) Invitations(
	ctx context.Context, file table.File, expires time.Time, keep func(phone payment.Phone, token string) error,
) (Result, error) {
	return form[ledger.Invitee]{
		subject: "invitations", required: []string{"phoneNumber"},
		columns: map[string]column{"phoneNumber": im.cardColumns()["phoneNumber"], "language": languageColumn()},
		read: func(f *fields) ledger.Invitee {
			return ledger.Invitee{Phone: field(f, "phoneNumber", im.readPhone), Language: field(f, "language", assistant.ParseLanguage)}
		},
		key: func(invitee ledger.Invitee) string { return string(invitee.Phone) },
		put: func(ctx context.Context, invitees []ledger.Invitee, _ []table.Place) ([]ledger.Stored, error) {
			tokens, err := im.Ledger.Chats.InviteAll(ctx, invitees, expires, im.Actor)
			effects := make([]ledger.Stored, len(tokens))
			for i, token := range tokens {
				effects[i].Effect = ledger.Unchanged
				if err == nil && token != "" {
					effects[i].Effect, err = ledger.Added, keep(invitees[i].Phone, token)
				}
			}
			return effects, err
		},
	}.load(ctx, im, file)
}
