// Package replay plays an issuer's past authorisations through policies, in the
// file's own time, with the real scorer and record. It needs no server, operator or ledger.
package replay

import (
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math/rand/v2"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"simshield/internal/files/history"
	"simshield/internal/payment"
	"simshield/internal/risk"
	"simshield/internal/risk/report"
	"simshield/internal/risk/simulate"
)

// caller stands for the issuer's host, which sent every sale.
const caller = "issuer"

// Result is how each policy dealt with a history.
type Result struct {
	history  *history.History
	policies []risk.Policy
	columns  []*report.Column
	// rows holds, for each policy, each sale's result.
	rows [][]row
}

type row struct{ decision, calls uint8 }

var decisions = []payment.Decision{payment.Approve, payment.Clarify, payment.Deny}

// Run plays the customers side by side. The population gives the network's answers that the file lacks.
// progress is told of each number of sales played, from several goroutines.
func Run(
	ctx context.Context, h *history.History, policies []risk.Policy, population simulate.Population, progress func(int),
) (*Result, error) {
	result := &Result{history: h, policies: policies}
	result.columns = result.newColumns()
	for range policies {
		result.rows = append(result.rows, make([]row, len(h.Sales)))
	}
	customers := make(chan []uint32, 256)
	var (
		workers sync.WaitGroup
		merging sync.Mutex
	)
	for range runtime.GOMAXPROCS(0) {
		workers.Go(func() {
			columns := result.newColumns()
			for sales := range customers {
				result.play(ctx, sales, population, columns)
				progress(len(sales))
			}
			merging.Lock()
			defer merging.Unlock()
			for i, column := range columns {
				result.columns[i].Merge(column)
			}
		})
	}
	for sales := range h.Customers() {
		customers <- sales
	}
	close(customers)
	workers.Wait()
	return result, ctx.Err()
}

func (r *Result) newColumns() (columns []*report.Column) {
	for _, policy := range r.policies {
		columns = append(columns, report.NewColumn(policy.Version, r.history.Currency))
	}
	return columns
}

func (r *Result) play(ctx context.Context, sales []uint32, population simulate.Population, columns []*report.Column) {
	players := make([]*simulate.Player, len(r.policies))
	for i, policy := range r.policies {
		players[i] = simulate.NewPlayer(policy)
	}
	network := phone{population: population}
	for _, n := range sales {
		if ctx.Err() != nil {
			return
		}
		sale := network.at(r.history, int(n))
		for i, player := range players {
			played := player.Pay(sale)
			columns[i].Add(played.Summary(sale.Thief != nil))
			r.rows[i][n] = row{uint8(slices.Index(decisions, played.Assessment.Decision)), uint8(len(played.Evidence.Answers))}
		}
	}
}

// phone says what the operator would have answered at each of one customer's sales.
type phone struct {
	population simulate.Population
	lastSale   time.Time
	// newSIM holds when the SIM changed, by the card whose row first said so.
	newSIM map[payment.CardID]time.Time
	// These changes are drawn, for the rows that say nothing.
	simChangedAt, handsetChangedAt time.Time
}

var fraudster = &simulate.Thief{Name: "fraud"}

func (p *phone) at(h *history.History, n int) simulate.Sale {
	sale := simulate.Sale{Purchase: h.Purchase(n, caller)}
	now, card := sale.Purchase.ArrivedAt, sale.Purchase.Card
	if h.Sales[n].Fraud {
		sale.Thief = fraudster
	}
	switch h.Sales[n].Network {
	case history.Present:
	case history.Away:
		sale.Place = simulate.Elsewhere
	case history.Unknown:
		sale.Place = simulate.Unlocatable
	case history.NewSIM:
		if p.newSIM == nil {
			p.newSIM = map[payment.CardID]time.Time{}
		}
		p.newSIM[card] = cmp.Or(p.newSIM[card], now.Add(-time.Minute))
		sale.SIMChangedAt = p.newSIM[card]
	case history.NotGiven:
		p.draw(&sale, rand.New(rand.NewPCG(h.Seed(n))))
	}
	p.lastSale = now
	return sale
}

// draw takes the network's answers from the population's shares. A thief is far from the phone.
func (p *phone) draw(sale *simulate.Sale, random *rand.Rand) {
	const week = 7 * 24 * time.Hour // the time within which the shares of changes are counted
	now := sale.Purchase.ArrivedAt
	sale.Place = p.population.PlaceAt(random.Float64())
	if sale.Thief != nil && sale.Place != simulate.Unlocatable {
		sale.Place = simulate.Elsewhere
	}
	gap := min(now.Sub(p.lastSale), week)
	drawChange := func(changedAt *time.Time, share float64) {
		if random.Float64() < share*float64(gap)/float64(week) {
			*changedAt = now.Add(-time.Duration(random.Float64() * float64(gap)))
		}
	}
	drawChange(&p.simChangedAt, p.population.NewSIM)
	drawChange(&p.handsetChangedAt, p.population.NewHandset)
	sale.SIMChangedAt, sale.HandsetChangedAt = p.simChangedAt, p.handsetChangedAt
}

// Report prices the policies.
func (r *Result) Report(prices report.Prices) report.Report {
	assumed := []string{
		"An honest customer who is asked says yes, and passes review. Any other says no, and the card is then stopped.",
		"A sale that the file does not call fraud was honest.",
	}
	drawn := 0
	for i := range r.history.Sales {
		if r.history.Sales[i].Network == history.NotGiven {
			drawn++
		}
	}
	if drawn > 0 {
		assumed = append(assumed, fmt.Sprintf("The file gives no network for %d of its %d sales, so their answers are drawn from "+
			"the population's shares, and a thief is taken to be far from the phone.", drawn, len(r.history.Sales)))
	}
	return report.New(r.columns, prices, assumed...)
}

// WriteRows writes each sale's first decision under each policy, as CSV, in the file's order.
func (r *Result) WriteRows(w io.Writer, names []string) error {
	out := csv.NewWriter(w)
	_ = out.Write([]string{"line", "policy", "decision", "calls", "place"}) // Error reports it
	for n := range r.history.Sales {
		line, place := strconv.Itoa(int(r.history.Sales[n].Line)), string(r.history.Purchase(n, caller).Precision())
		for i, rows := range r.rows {
			_ = out.Write([]string{line, names[i], string(decisions[rows[n].decision]), strconv.Itoa(int(rows[n].calls)), place})
		}
	}
	out.Flush()
	return out.Error()
}
