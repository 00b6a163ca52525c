package console

import (
	"time"

	"simshield/api/request"
	"simshield/internal/ledger"
)

const auditLength = 100

// Audit is a page of the audit trail.
type Audit struct {
	Lines []ledger.AuditLine
	// Older is the time that the next page comes before, or zero on the last.
	Older time.Time
}

func (Audit) template() string { return "audit" }

func (s *Console) auditPage(c request.Call) (Page, error) {
	var f request.Faults
	before := f.Time("before", c.Gin.Query("before"))
	if len(f) > 0 {
		return nil, f.Err()
	}
	lines, err := s.Ledger.Audit.Trail(c, "", before, auditLength+1)
	if len(lines) <= auditLength {
		return Audit{Lines: lines}, err
	}
	// A page never ends between two entries of the same millisecond, so none is skipped.
	last := auditLength
	for last > 1 && lines[last-1].At.Equal(lines[auditLength].At) {
		last--
	}
	return Audit{Lines: lines[:last], Older: lines[last-1].At}, err
}
