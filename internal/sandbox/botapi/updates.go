package botapi

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"time"
)

const (
	maxBatch       = 100
	maxPollSeconds = 50
)

// queue gives an update the next id and holds it for the bot.
func (s *Simulator) queue(fields object, private bool) error {
	id := s.lastUpdate + 1
	fields["update_id"] = id
	body, err := json.Marshal(fields)
	if err != nil {
		return fmt.Errorf("encode the update: %w", err)
	}
	s.commit(change{Update: &update{ID: id, Body: body, private: private}, LastUpdate: id})
	return nil
}

func (s *Simulator) getUpdates(ctx context.Context, p params) (any, *refusal) {
	if s.webhook.url != "" {
		return nil, refuse(
			http.StatusConflict, "can't use getUpdates method while webhook is active; use deleteWebhook to delete the webhook first",
		)
	}
	s.confirmBelow(p.number("offset"))
	s.poll++
	s.news.fire()
	mine := s.poll
	displaced := func() bool { return s.poll != mine || s.webhook.url != "" }
	timeout := time.Duration(min(p.number("timeout"), maxPollSeconds)) * time.Second
	s.await(ctx, &s.news, timeout, func() bool { return len(s.updates) > 0 || displaced() })
	if displaced() {
		return nil, refuse(
			http.StatusConflict,
			"terminated by other getUpdates or setWebhook request; make sure that only one bot instance is running",
		)
	}
	limit := p.number("limit")
	if limit < 1 || limit > maxBatch {
		limit = maxBatch
	}
	batch := []json.RawMessage{}
	for _, u := range s.updates[:min(limit, len(s.updates))] {
		batch = append(batch, u.Body)
	}
	return batch, nil
}

func (s *Simulator) confirmBelow(offset int) {
	var ids []int
	for _, u := range s.updates {
		if u.ID < offset {
			ids = append(ids, u.ID)
		}
	}
	if ids != nil {
		s.commit(change{Confirmed: ids})
	}
}
