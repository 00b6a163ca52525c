package api

import (
	"net/http"

	"simshield/api/health"
	"simshield/api/request"
)

func (s *Server) getHealth(c request.Call, _ request.None) (health.Health, error) {
	report := s.Health.Report(c)
	if !c.Caller.Is(request.Staff) {
		report = health.Health{Status: report.Status, Mode: report.Mode}
	}
	if report.Status == health.Down {
		c.Gin.Header("Retry-After", "1")
		c.Gin.Status(http.StatusServiceUnavailable)
	}
	return report, nil
}

func (s *Server) getOpenAPI(request.Call, request.None) (request.Document, error) {
	return request.Describe(s.routes(), webhooks()), nil
}
