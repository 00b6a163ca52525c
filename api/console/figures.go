package console

import (
	"slices"
	"strconv"

	"simshield/api/request"
	"simshield/internal/ledger"
	"simshield/internal/payment"
)

// FigureTable is one way of grouping a manager's figures.
type FigureTable struct {
	Name, Title string
	Lines       []ledger.FigureLine
}

func figureTables(f ledger.Figures) []FigureTable {
	return []FigureTable{{"total", "In all", f.Total}, {"kind", "By kind", f.ByKind}, {"country", "By country", f.ByCountry}}
}

func (s *Console) figures(c request.Call) (ledger.Figures, error) {
	first, last, err := request.Days(c.Gin.Query("from"), c.Gin.Query("to"), c.Arrived)
	if err != nil {
		return ledger.Figures{}, err
	}
	return s.Ledger.Stats.Figures(c, first, last, s.Config.Operator.Prices)
}

func (s *Console) exportFigures(c request.Call) (Page, error) {
	figures, err := s.figures(c)
	if err != nil {
		return nil, err
	}
	rows := [][]string{{
		"from", "to", "by", "group", "currency", "sales", "salesCents", "approved", "approvedCents", "fraudStopped", "fraudStoppedCents",
		"fraudMissed", "fraudMissedCents", "honestStopped", "honestStoppedCents", "otherStopped", "otherStoppedCents",
		"operatorCalls", "billCents", "billCurrency", "texts",
	}}
	for _, table := range figureTables(figures) {
		for _, line := range table.Lines {
			row := []string{figures.From, figures.To, table.Name, asText(line.Group), string(line.Currency)}
			columns := []ledger.Figure{line.Sales, line.Approved, line.FraudStopped, line.FraudMissed, line.HonestStopped, line.OtherStopped}
			for _, f := range columns {
				row = append(row, strconv.Itoa(f.Count), strconv.FormatInt(f.Amount, 10))
			}
			rows = append(rows, slices.Concat(row, []string{strconv.Itoa(line.Calls)}, billCells(line.Bill), []string{""}))
		}
	}
	if texts := figures.Texts; texts.Texts > 0 {
		row := make([]string, slices.Index(rows[0], "billCents"))
		copy(row, []string{figures.From, figures.To, "texts"})
		rows = append(rows, slices.Concat(row, billCells(texts.Bill), []string{strconv.Itoa(texts.Texts)}))
	}
	_ = startCSV(c.Gin.Writer, "figures-"+figures.From+"-to-"+figures.To).WriteAll(rows) // fails only when the browser has gone
	return nil, nil
}

func billCells(bill *payment.Money) []string {
	if bill == nil {
		return []string{"", ""}
	}
	return []string{strconv.FormatInt(bill.Minor, 10), string(bill.Currency)}
}
