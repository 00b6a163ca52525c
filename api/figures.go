package api

import (
	"simshield/api/request"
	"simshield/internal/ledger"
)

type figuresRequest struct {
	From string `json:"from,omitempty" doc:"The first day, in UTC; the period is 30 days if absent"`
	To   string `json:"to,omitempty" doc:"The last day, which is included; today if absent"`
}

func (s *Server) getFigures(c request.Call, in figuresRequest) (ledger.Figures, error) {
	first, last, err := request.Days(in.From, in.To, c.Arrived)
	if err != nil {
		return ledger.Figures{}, err
	}
	return s.Ledger.Stats.Figures(c, first, last, s.Config.Operator.Prices)
}
