package api

import (
	"errors"
	"time"

	"simshield/internal/store"
	"simshield/internal/web"
)

const auditLength = 100

func (s *Server) casePage(c call) (web.Page, error) {
	p, err := s.payment(c, c.id())
	if err != nil {
		return nil, err
	}
	page := web.Case{Payment: p, Bands: s.bands(), RunsURL: s.runsURL()}
	if page.Opened, err = s.Ledger.OpenCase(c, p, c.caller.name); err != nil {
		return nil, err
	}
	switch block, err := s.Ledger.BlockOn(c, p.Purchase.Customer); {
	case err == nil:
		page.Block = &block
	case !errors.Is(err, store.ErrNotFound):
		return nil, err
	}
	page.Audit, err = s.Ledger.AuditTrail(c, c.id(), time.Time{}, auditLength)
	return page, err
}

func (s *Server) auditPage(c call) (web.Page, error) {
	var f faults
	before := f.time("before", c.gin.Query("before"))
	if len(f) > 0 {
		return nil, f.err()
	}
	lines, err := s.Ledger.AuditTrail(c, "", before, auditLength+1)
	if len(lines) <= auditLength {
		return web.Audit{Lines: lines}, err
	}
	// Pages part between two times, never among entries of the same millisecond.
	last := auditLength
	for last > 1 && lines[last-1].At.Equal(lines[auditLength].At) {
		last--
	}
	return web.Audit{Lines: lines[:last], Older: lines[last-1].At}, err
}
