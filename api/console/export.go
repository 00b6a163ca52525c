package console

import (
	"encoding/csv"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
	"unicode"

	"simshield/api/request"
	"simshield/internal/ledger"
)

// Export is a CSV file of payments on its way to a browser.
type Export struct{ rows *csv.Writer }

// StartExport begins the download. An error in writing comes from the next Write.
func StartExport(w http.ResponseWriter, now time.Time) Export {
	rows := startCSV(w, "payments-"+now.UTC().Format("20060102-150405"))
	_ = rows.Write([]string{
		"id", "createdAt", "merchant", "merchantName", "transactionId", "terminalId", "maskedNumber", "amountCents", "currency",
		"score", "initialDecision", "decision", "resolvedBy", "fraud", "policyVersion", "card",
	})
	return Export{rows}
}

func startCSV(w http.ResponseWriter, name string) *csv.Writer {
	w.Header().Set("Content-Type", "text/csv; charset=utf-8")
	w.Header().Set("Content-Disposition", `attachment; filename="`+name+`.csv"`)
	_, _ = io.WriteString(w, "\ufeff") // without it, Excel does not read UTF-8
	return csv.NewWriter(w)
}

// Write sends some more payments.
func (e Export) Write(payments []ledger.Masked) error {
	for _, p := range payments {
		var resolvedBy, fraud string
		if p.Final() != nil {
			resolvedBy = string(p.Final().By)
		}
		if p.Label != nil {
			fraud = strconv.FormatBool(p.Label.Fraud)
		}
		sale := p.Purchase
		row := []string{
			string(sale.ID), sale.ArrivedAt.UTC().Format(time.RFC3339), sale.Caller, sale.ShopName, sale.TransactionID, sale.Terminal, p.Phone,
			strconv.FormatInt(sale.Amount.Minor, 10), string(sale.Amount.Currency),
			strconv.Itoa(p.Assessment.Score), string(p.Assessment.Decision), string(p.Decision()), resolvedBy, fraud, p.Assessment.PolicyVersion,
			p.Card,
		}
		for i, cell := range row {
			row[i] = asText(cell)
		}
		if err := e.rows.Write(row); err != nil {
			return err
		}
	}
	e.rows.Flush()
	return e.rows.Error()
}

// asText keeps a spreadsheet from running a cell as a formula.
func asText(cell string) string {
	if strings.IndexAny(strings.TrimLeftFunc(cell, unicode.IsSpace), "=+-@＝＋－＠") == 0 {
		return "'" + cell
	}
	return cell
}

const (
	exportBatch = 500
	// exportPatience is how long a download may take over each batch.
	exportPatience = 30 * time.Second
)

// export streams every payment that a search finds, a batch at a time.
func (s *Console) export(c request.Call) (Page, error) {
	query := ReadQuery(c.Gin.PostForm)
	batch, err := s.maskedPayments(c, query, exportBatch)
	if err != nil {
		return nil, err
	}
	entry := ledger.AuditEntry{Actor: c.Caller.Name, Action: "payments.exported", Subject: query.Values().Encode()}
	if err := s.Ledger.Audit.Add(c, entry); err != nil {
		return nil, err
	}
	connection, file := http.NewResponseController(c.Gin.Writer), StartExport(c.Gin.Writer, c.Arrived)
	c.Context = c.Gin.Request.Context() // a whole export outlasts a page's time limit
	for err == nil {
		_ = connection.SetWriteDeadline(time.Now().Add(exportPatience)) // failing that, the server's own applies
		err = file.Write(batch)
		if err != nil || len(batch) < exportBatch {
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
