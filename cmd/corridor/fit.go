package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/study"
)

type fitReport struct {
	Vary      string        `json:"vary"`
	Target    float64       `json:"target"`
	Solutions []fitSolution `json:"solutions"`
}

type fitSolution struct {
	Parameter     float64      `json:"parameter"`
	ErrorEstimate study.Number `json:"error_estimate"`
	Value         float64      `json:"value"`
	Scheme        string       `json:"scheme"`
}

func fitCommand() *cobra.Command {
	var problem problemFlags
	var method methodFlags
	var search fit.Search
	var name string
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "fit FILE --vary NAME --target V",
		Short: "Find the value of a key or parameter that gives a target",
		Long: `Find the value of a key or parameter at which the problem's value is the target.
If there is none, or there are several, it says so and exits with status 1.`,
		Example: "  corridor fit down-out-call --vary vol --target 4",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			scheme, options, methodErr := method.resolve(cmd)
			spec, specErr := problem.spec(cmd, args[0])
			if err := cmp.Or(specErr, methodErr); err != nil {
				return err
			}
			family, guess, err := spec.Family(name)
			if search.Guess = guess; err == nil && cmd.Flags().Changed("from") && search.From == search.To {
				err = fault.Invalid("--from", "equals --to; give a range")
			}
			if err != nil {
				return err
			}
			solutions, err := fit.Find(cmd.Context(), family, search, scheme, options)
			if p, invalid := family(guess); invalid == nil {
				err = schemes.Explain(err, p, scheme, options)
			}
			if len(solutions) == 0 && !errors.Is(err, fit.ErrNone) {
				return spec.Locate(err)
			}
			report := fitReport{name, search.Target, []fitSolution{}}
			for _, s := range solutions {
				report.Solutions = append(report.Solutions, fitSolution{s.Parameter, study.Number(s.ErrorEstimate), s.Result.Value, s.Result.Scheme})
				if !asJSON {
					fmt.Fprintf(cmd.OutOrStdout(), "%s = %.12g  (± %.0e; value %.12g by %s)\n", name, s.Parameter, s.ErrorEstimate, s.Result.Value, s.Result.Scheme)
				}
			}
			if asJSON {
				return cmp.Or(json.NewEncoder(cmd.OutOrStdout()).Encode(report), err)
			}
			return err
		},
	}
	problem.register(cmd)
	method.register(cmd)
	cmd.Flags().StringVar(&name, "vary", "", "the key or parameter to solve for")
	cmd.Flags().Float64Var(&search.Target, "target", 0, "the value to reach")
	cmd.Flags().Float64Var(&search.From, "from", 0, "one end of the range to search (default: around the present value)")
	cmd.Flags().Float64Var(&search.To, "to", 0, "the other end")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	cmd.MarkFlagsOneRequired("vary")
	cmd.MarkFlagsRequiredTogether("vary", "target")
	cmd.MarkFlagsRequiredTogether("from", "to")
	return cmd
}
