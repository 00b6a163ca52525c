package console

import "simshield/api/request"

// Disputes takes a processor's dispute file. Its script shows what the file would do, and then does it.
type Disputes struct{ Merchants []string }

func (Disputes) template() string { return "disputes" }

func (s *Console) disputesPage(request.Call) (Page, error) {
	return Disputes{Merchants: s.Config.Merchants()}, nil
}
