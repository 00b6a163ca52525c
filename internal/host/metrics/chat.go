package metrics

import (
	"errors"
	"time"

	"simshield/internal/chat/assistant"
	"simshield/internal/chat/telegram"
)

// TelegramCalled follows each attempt to send a message or to receive updates.
func (m *Metrics) TelegramCalled(job telegram.Job, err error) {
	m.telegramCalls.WithLabelValues(string(job), chatOutcome(err)).Inc()
}

// ModelCalled follows each message that the model is given.
func (m *Metrics) ModelCalled(err error, took time.Duration) {
	m.modelCalls.WithLabelValues(chatOutcome(err)).Inc()
	m.modelSeconds.WithLabelValues().Observe(took.Seconds())
}

func chatOutcome(err error) string {
	switch _, limited := errors.AsType[*telegram.RateLimited](err); {
	case err == nil:
		return "ok"
	case limited:
		return "rate_limited"
	case errors.Is(err, telegram.ErrConflict):
		return "conflict"
	case errors.Is(err, telegram.ErrRejected):
		return "rejected"
	case errors.Is(err, assistant.ErrUnreadable):
		return "unreadable"
	case errors.Is(err, assistant.ErrTooSlow):
		return "timeout"
	default:
		return "failed"
	}
}
