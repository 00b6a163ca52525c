package api

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/risk/catalogue"
)

type changeListRequest struct {
	Add       request.Entries `json:"add,omitempty" doc:"A registered card's token stands for that card, and is stored as its id"`
	Remove    request.Entries `json:"remove,omitempty"`
	ExpiresAt string          `json:"expiresAt,omitempty" doc:"When the added entries leave: an RFC 3339 time, or a date in UTC"`
	Reason    string          `json:"reason,omitempty" maxLength:"2000" doc:"For the audit trail. It is not sealed, so name no customer."`
}

// mostPerChange keeps one change from holding up payments.
const mostPerChange = 10_000

func noSuchList() error {
	return request.Problemf(http.StatusNotFound, "The live policy names no such list. Add it under lists, and publish once.")
}

func (s *Server) changeList(c request.Call, in changeListRequest) (catalogue.ListResult, error) {
	var f request.Faults
	until := f.Time("expiresAt", in.ExpiresAt)
	if !until.IsZero() && until.Before(c.Arrived) {
		f.Add("expiresAt", errors.New("is in the past"))
	}
	if n := len(in.Add) + len(in.Remove); n == 0 || n > mostPerChange {
		f.Add("add", errors.New("and remove must have from 1 to 10,000 entries between them"))
	}
	if len(f) > 0 {
		return catalogue.ListResult{}, f.Err()
	}
	result, err := s.Policies.ChangeList(c, ledger.ListChange{
		List: c.Gin.Param("name"), Add: in.Add, Remove: in.Remove, ExpiresAt: until, Actor: c.Caller.Name, Reason: in.Reason,
	})
	if refused, isRefused := errors.AsType[*catalogue.RefusedEntryError](err); isRefused {
		return result, request.Invalid("add", refused)
	}
	if errors.Is(err, catalogue.ErrNoSuchList) {
		return result, noSuchList()
	}
	return result, err
}

type listContents struct {
	Entries []listEntry `json:"entries" nullable:"false"`
}

type listEntry struct {
	Entry     string    `json:"entry"`
	AddedBy   string    `json:"addedBy,omitempty" doc:"Absent for an entry of the policy's file"`
	AddedAt   time.Time `json:"addedAt,omitzero"`
	ExpiresAt time.Time `json:"expiresAt,omitzero"`
}

func (s *Server) getList(c request.Call, _ request.None) (listContents, error) {
	lists, err := s.Policies.Lists(c)
	at := slices.IndexFunc(lists, func(l catalogue.List) bool { return l.Name == c.Gin.Param("name") })
	if err != nil || at < 0 {
		return listContents{}, cmp.Or(err, noSuchList())
	}
	out := listContents{Entries: []listEntry{}}
	for _, e := range lists[at].Entries {
		out.Entries = append(out.Entries, listEntry{Entry: e.Entry, AddedBy: e.Actor, AddedAt: e.ChangedAt, ExpiresAt: e.ExpiresAt})
	}
	return out, nil
}
