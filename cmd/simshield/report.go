package main

import (
	"errors"
	"io"
	"math"
	"os"

	"github.com/spf13/cobra"

	"simshield/internal/payment"
	"simshield/internal/risk/report"
)

// reportFlags are those of every command that ends with a policy's net.
type reportFlags struct {
	prices report.Prices
	page   string
	asJSON bool
}

func (f *reportFlags) register(cmd *cobra.Command) {
	assumed, flags := report.AssumedPrices(), cmd.Flags()
	flags.Float64Var(&f.prices.Call, "price-call", assumed.Call, "the price of an operator call, in place of SIMSHIELD_OPERATOR_PRICES")
	flags.Float64Var(&f.prices.Text, "price-text", assumed.Text, "the price of asking a customer")
	flags.Float64Var(&f.prices.HonestStopped, "price-stopped", assumed.HonestStopped, "what it costs you to stop an honest sale")
	flags.Float64Var(&f.prices.Review, "price-review", assumed.Review, "what a review by staff costs")
	flags.StringVar(&f.page, "html", "", "also write the report to this file, as a page with charts")
	flags.BoolVar(&f.asJSON, "json", false, "print the report as JSON")
	cmd.PreRunE = func(*cobra.Command, []string) error {
		for _, price := range []float64{f.prices.Call, f.prices.Text, f.prices.HonestStopped, f.prices.Review} {
			if math.IsNaN(price) || price < 0 || price > 1e9 {
				return errors.New("a price must be 0 or more, in the currency's major unit, such as 0.05")
			}
		}
		return nil
	}
}

// pricesWith lets the operator's prices stand for calls, unless the flag was given.
func (f *reportFlags) pricesWith(cmd *cobra.Command, operator payment.Prices) report.Prices {
	prices := f.prices
	if !cmd.Flags().Changed("price-call") {
		prices.ByAPI = operator.PerCall
	}
	return prices
}

func (f *reportFlags) writePage(summary report.Report, title string) error {
	if f.page == "" {
		return nil
	}
	if len(summary.Columns) == 0 {
		return errors.New("there are no payments, so no page was written")
	}
	return writeFile(f.page, func(w io.Writer) error { return summary.WritePage(w, title) })
}

func writeFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}
