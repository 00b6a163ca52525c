package api

import (
	"net/http"
	"strings"

	"simshield/api/request"
)

type takeRequest struct {
	TakeOver bool `json:"takeOver,omitempty" doc:"Takes it even if another has it"`
}

type claim struct {
	TakenBy string `json:"takenBy"`
}

func (s *Server) takeCase(c request.Call, in takeRequest) (claim, error) {
	open, err := s.caseIsOpen(c, c.ID())
	if err != nil {
		return claim{}, err
	}
	if !open {
		return claim{}, request.Problemf(http.StatusConflict, "This case has been settled already.")
	}
	holder, err := s.Ledger.Claims.Take(c, c.ID(), c.Caller.Name, in.TakeOver)
	if err == nil && holder != c.Caller.Name {
		err = request.Problemf(http.StatusConflict, "%s has taken this case.", holder)
	}
	return claim{TakenBy: holder}, err
}

func (s *Server) releaseCase(c request.Call, _ request.None) (request.None, error) {
	return request.None{}, s.Ledger.Claims.Release(c, c.ID(), c.Caller.Name)
}

// caseIsOpen takes the id of a payment, an appeal or an alert.
func (s *Server) caseIsOpen(c request.Call, id string) (bool, error) {
	if strings.HasPrefix(id, "pay_") {
		p, err := s.Find.Payment(c, id)
		return p.Open(), err
	}
	alert, err := s.Ledger.Alerts.Case(c, id)
	if !request.IsNotFound(err) {
		return alert.Open(), err
	}
	appeal, err := s.Ledger.Appeals.Get(c, id)
	return appeal.Open(), err
}
