package api

import (
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
	"simshield/internal/network/camara"
)

type numberRequest struct {
	PhoneNumber string `json:"phoneNumber" example:"+34600123456"`
}

type enrolmentRequest struct {
	PhoneNumber string `json:"phoneNumber" example:"+34600123456"`
	Language    string `json:"language,omitempty" example:"es" doc:"The language that the bot writes in, such as pt or pt-BR. Without it, the bot follows the customer's Telegram setting"`
}

type enrolment struct {
	URL          string    `json:"url" doc:"Show it to the customer inside the issuer's own signed-in app or site"`
	ExpiresAt    time.Time `json:"expiresAt"`
	SIMSwapWatch string    `json:"simSwapWatch" enum:"starts_on_enrolment,not_offered_by_provider" doc:"Without a watch, a swap is seen only at the next payment"`
}

func (s *Server) createEnrolment(c request.Call, in enrolmentRequest) (enrolment, error) {
	phone, err := s.Find.Phone(in.PhoneNumber)
	if err != nil {
		return enrolment{}, err
	}
	language, err := assistant.ParseLanguage(in.Language)
	if in.Language != "" && err != nil {
		return enrolment{}, request.Faults{{Field: "language", Detail: err.Error()}}.Err()
	}
	if s.Telegram == nil {
		return enrolment{}, request.Problemf(http.StatusConflict,
			"There is no chat channel to enrol in. Set TELEGRAM_BOT_TOKEN, and list telegram in SIMSHIELD_CHANNELS.")
	}
	bot, err := s.Telegram.Username(c)
	if err != nil {
		return enrolment{}, request.Problemf(http.StatusServiceUnavailable, "Telegram did not give the bot's name: %v.", err)
	}
	expires := c.Arrived.Add(s.Config.Channels.InvitationLifetime)
	token, err := s.Ledger.Chats.Invite(c, phone, language, expires, c.Caller.Name)
	out := enrolment{URL: telegram.InvitationURL(bot, token), ExpiresAt: expires, SIMSwapWatch: "not_offered_by_provider"}
	if s.Operator.CanSubscribe(phone, camara.EventSIMSwapped) {
		out.SIMSwapWatch = "starts_on_enrolment"
	}
	return out, err
}
