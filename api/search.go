package api

import (
	"errors"
	"net/http"
	"strings"
	"time"

	"simshield/internal/payment"
	"simshield/internal/store"
	"simshield/internal/web"
)

const (
	pageLength  = 50
	exportBatch = 500
	// exportPatience is how long a download may take over each batch.
	exportPatience = 30 * time.Second
	// nobody stands for a number that the ledger has never seen.
	nobody payment.CustomerID = "none"
)

func (s *Server) searchPage(c call) (web.Page, error) {
	page := web.Search{Query: web.ReadQuery(c.gin.Query)}
	found, err := s.maskedPayments(c, page.Query, pageLength+1)
	if err != nil {
		page.Error = s.refuse(c, err)
	}
	if page.Found = found; len(found) > pageLength {
		page.Found, page.Next = found[:pageLength], found[pageLength-1].Purchase.ID
	}
	return page, nil
}

// submitSearch takes the form by POST and swaps its number for the customer's
// random id, so that no number reaches a URL, a browser's history or a proxy's log.
func (s *Server) submitSearch(c call) (web.Page, error) {
	query := web.ReadQuery(c.gin.PostForm)
	if number := strings.TrimSpace(c.gin.PostForm("phoneNumber")); number != "" {
		switch customer, err := s.findCustomer(c, number); {
		case errors.Is(err, store.ErrNotFound):
			query.Customer = nobody
		case err != nil:
			return web.Search{Query: query, Number: number, Error: s.refuse(c, err)}, nil
		default:
			query.Customer = customer.ID
		}
	}
	return c.redirect(query.URL())
}

func (s *Server) maskedPayments(c call, q web.Query, limit int) ([]store.Masked, error) {
	var f faults
	filter := store.Filter{
		Customer: q.Customer, Merchant: q.Merchant, TransactionID: q.Transaction, Decision: q.Decision, After: q.After,
		From: f.time("from", q.From), To: f.time("to", q.To),
	}
	if len(f) > 0 {
		return nil, f.err()
	}
	if len(q.To) == len(time.DateOnly) { // people mean the whole of that day
		filter.To = filter.To.AddDate(0, 0, 1)
	}
	found, err := s.Ledger.Payments(c, filter, limit)
	if err != nil {
		return nil, err
	}
	return s.Ledger.Mask(c, found)
}

// export streams every payment that a search finds, a batch at a time.
func (s *Server) export(c call) (web.Page, error) {
	query := web.ReadQuery(c.gin.PostForm)
	batch, err := s.maskedPayments(c, query, exportBatch)
	if err != nil {
		return nil, err
	}
	if err := s.Ledger.Audit(c, store.AuditEntry{Actor: c.caller.name, Action: "payments.exported", Subject: query.Values().Encode()}); err != nil {
		return nil, err
	}
	connection, file := http.NewResponseController(c.gin.Writer), web.StartExport(c.gin.Writer, c.arrived)
	c.Context = c.gin.Request.Context() // a whole export outlasts a page's time limit
	for err == nil {
		_ = connection.SetWriteDeadline(time.Now().Add(exportPatience)) // failing that, the server's own applies
		if err = file.Write(batch); err != nil || len(batch) < exportBatch {
			break
		}
		query.After = batch[len(batch)-1].Purchase.ID
		batch, err = s.maskedPayments(c, query, exportBatch)
	}
	if err != nil {
		// Breaking the connection keeps half a file from passing for a whole one.
		_ = connection.SetWriteDeadline(time.Now())
		s.Log.WarnContext(c, "An export was cut short", "error", err)
	}
	return nil, nil
}
