package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"simshield/internal/risk"
	"simshield/internal/risk/policy"
	"simshield/internal/risk/simulate"
)

func simulateCommand() *cobra.Command {
	var (
		file                    string
		sales, seed             int64
		printDefaults, inPerson bool
		output                  reportFlags
	)
	cmd := &cobra.Command{
		Use: "simulate [POLICY...]", Short: "Price policies on a made-up population, with no ledger and no server",
		Long: "Plays the same made-up customers and thieves through each policy, which is default, retail,\n" +
			"issuer or a file. With none named, it compares the three built-in ones.",
		RunE: withProgram(func(cmd *cobra.Command, p *program, names []string) error {
			if printDefaults {
				_, err := fmt.Fprint(cmd.OutOrStdout(), simulate.DefaultFile)
				return err
			}
			population, err := readPopulation(file)
			if err != nil {
				return err
			}
			if sales < 0 || seed < 0 {
				return errors.New("--sales and --seed must be 0 or more")
			}
			if sales > 0 {
				population = population.WithSales(sales)
			}
			if cmd.Flags().Changed("seed") {
				population.Seed = seed
			}
			if inPerson {
				population = population.InPerson()
			}
			policies, err := loadPolicies(names)
			if err != nil {
				return err
			}
			bar := newProgressBar("Simulating", population.People())
			reports, err := simulate.Run(cmd.Context(), population, policies, p.cfg.Operator.Prices, func() { _ = bar.Add(1) })
			_ = bar.Finish()
			if err != nil {
				return err
			}
			if !cmd.Flags().Changed("price-call") {
				output.prices.Call = population.PricePerCall
			}
			summary := simulate.Summarise(population, reports, output.pricesWith(cmd, p.cfg.Operator.Prices))
			if err := output.writePage(summary, "Policies on a made-up population"); err != nil {
				return err
			}
			return printReport(cmd, output.asJSON, reports, simulate.Table(population, reports)+summary.String())
		}),
	}
	cmd.Flags().StringVar(&file, "population", "", "a file of assumptions, in place of the built-in ones")
	cmd.Flags().BoolVar(&printDefaults, "print-population", false, "print the built-in assumptions, to edit a copy")
	cmd.Flags().Int64Var(&sales, "sales", 0, "play about this many honest sales, by changing the number of customers")
	cmd.Flags().Int64Var(&seed, "seed", 0, "in place of the population's seed")
	cmd.Flags().BoolVar(&inPerson, "in-person", false, "make every honest sale one by card at a till")
	output.register(cmd)
	return cmd
}

func readPopulation(file string) (population simulate.Population, err error) {
	var data []byte
	if file != "" {
		data, err = os.ReadFile(file)
		if err != nil {
			return population, err
		}
	}
	population, err = simulate.Parse(data)
	if err != nil {
		err = fmt.Errorf("%s: %w", file, err)
	}
	return population, err
}

func loadPolicies(names []string) (policies []risk.Policy, _ error) {
	for _, name := range namesOrBuiltIns(names) {
		loaded, err := policy.Load(name)
		if err != nil {
			return nil, err
		}
		policies = append(policies, loaded)
	}
	return policies, nil
}

func namesOrBuiltIns(names []string) []string {
	if len(names) == 0 {
		return []string{"default", "retail", "issuer"}
	}
	return names
}
