package console

import (
	"simshield/api/health"
	"simshield/api/request"
	"simshield/internal/payment"
)

// Home says what SimShield is, and how it is doing.
type Home struct {
	Health  string
	Parts   []health.PartHealth
	RunsURL string
}

func (Home) template() string { return "home" }

func (s *Console) homePage(c request.Call) (Page, error) {
	report := s.Health.Report(c)
	home := Home{Health: string(report.Status)}
	// In live mode, what runs behind the API is for staff to know.
	if c.Caller.Is(request.Staff) || s.Config.Mode == payment.Sandbox {
		home.RunsURL = s.runsURL()
	}
	if c.Caller.Is(request.Staff) {
		home.Parts = report.Parts
	}
	return home, nil
}
