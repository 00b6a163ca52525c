package api

import (
	"cmp"
	"errors"
	"strconv"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/wire"
	"simshield/internal/wire/feed"
)

type feedRequest struct {
	After string `json:"after,omitempty" doc:"The next of the last answer. Without it, the feed begins at the oldest event that is kept"`
	Limit int    `json:"limit,omitempty" minimum:"1" maximum:"1000" doc:"100 if absent"`
}

type feedEvent wire.IssuerEvent[any]

type feedPage struct {
	Events []feedEvent `json:"events" nullable:"false" doc:"Each is the body of the issuer's webhook of its type"`
	Next   string      `json:"next" doc:"Send it as after. It stays the same while there is nothing new"`
}

func (s *Server) feed() feed.Feed { return feed.Feed{Ledger: s.Ledger, Presenter: s.Presenter} }

func (s *Server) readFeed(c request.Call, in feedRequest) (feedPage, error) {
	page := feedPage{Events: []feedEvent{}, Next: cmp.Or(in.After, "0")}
	after, err := strconv.ParseInt(page.Next, 10, 64)
	if err != nil || after < 0 {
		return page, request.Invalid("after", errors.New("must be the next of an earlier answer"))
	}
	events, err := s.Ledger.Events.After(c, after, cmp.Or(in.Limit, 100))
	if errors.Is(err, ledger.ErrUnknownCursor) {
		return page, request.Invalid("after", err)
	}
	for _, stored := range events {
		event, err := s.feed().Present(c, stored)
		if err != nil {
			return page, err
		}
		page.Events, page.Next = append(page.Events, feedEvent(event)), strconv.FormatInt(stored.Position, 10)
	}
	return page, err
}
