package api

import (
	"net/http"
	"time"

	"simshield/api/request"
	"simshield/internal/network/camara"
)

// invitationLifetime is short, as whoever opens the link answers for the number.
const invitationLifetime = time.Hour

type numberRequest struct {
	PhoneNumber string `json:"phoneNumber" example:"+34600123456"`
}

type enrolment struct {
	URL          string    `json:"url" doc:"Show it to the customer inside the issuer's own signed-in app or site"`
	ExpiresAt    time.Time `json:"expiresAt"`
	SIMSwapWatch string    `json:"simSwapWatch" enum:"starts_on_enrolment,not_offered_by_provider" doc:"Without a watch, a swap is seen only at the next payment"`
}

func (s *Server) createEnrolment(c request.Call, in numberRequest) (enrolment, error) {
	phone, err := s.Find.Phone(in.PhoneNumber)
	if err != nil {
		return enrolment{}, err
	}
	if s.Telegram == nil {
		return enrolment{}, request.Problemf(http.StatusConflict, "There is no chat channel to enrol in. Set TELEGRAM_BOT_TOKEN.")
	}
	bot, err := s.Telegram.Username(c)
	if err != nil {
		return enrolment{}, request.Problemf(http.StatusServiceUnavailable, "Telegram did not give the bot's name: %v.", err)
	}
	expires := c.Arrived.Add(invitationLifetime)
	token, err := s.Ledger.Invite(c, phone, expires, c.Caller.Name)
	out := enrolment{URL: "https://t.me/" + bot + "?start=" + token, ExpiresAt: expires, SIMSwapWatch: "not_offered_by_provider"}
	if s.Operator.CanSubscribe(phone, camara.EventSIMSwapped) {
		out.SIMSwapWatch = "starts_on_enrolment"
	}
	return out, err
}
