package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/idle"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/study"
)

type fitReport struct {
	Vary       string        `json:"vary"`
	Target     float64       `json:"target"`
	Solutions  []fitSolution `json:"solutions"`
	Unsearched []fitGap      `json:"unsearched,omitempty"`
}

type fitGap struct {
	From   float64 `json:"from"`
	To     float64 `json:"to"`
	Reason string  `json:"reason"`
}

type fitSolution struct {
	Parameter     float64      `json:"parameter"`
	ErrorEstimate study.Number `json:"error_estimate"`
	Value         float64      `json:"value"`
	Scheme        string       `json:"scheme"`
}

func newFitReport(name string, target float64, found fit.Report) fitReport {
	report := fitReport{Vary: name, Target: target, Solutions: []fitSolution{}}
	for _, s := range found.Solutions {
		solution := fitSolution{s.Parameter, study.Number(s.ErrorEstimate), s.Result.Value, s.Result.Scheme}
		report.Solutions = append(report.Solutions, solution)
	}
	for _, gap := range found.Unsearched {
		report.Unsearched = append(report.Unsearched, fitGap{gap.From, gap.To, gap.Err.Error()})
	}
	return report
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
If there is none, or there are several, it says so and exits with status 1.
It warns of any part of the range that could not be searched.
For a tiny target, give --rtol.`,
		Example: "  corridor fit down-out-call --vary vol --target 4",
		Args:    takes(1, 1),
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
			p, warnings, _ := spec.Compile() // the key that is varied may be all that it lacks
			warn(cmd, append(warnings, idle.Settings(p, scheme)...))
			found, err := fit.Survey(cmd.Context(), family, search, scheme, options)
			if len(found.Solutions) == 0 && !errors.Is(err, fit.ErrNone) {
				// Other schemes are tried where this one failed, which need not be at the guess.
				if gaps := found.Unsearched; len(gaps) == 1 {
					if p, invalid := family(gaps[0].At); invalid == nil {
						err = schemes.ExplainContext(cmd.Context(), err, p, scheme, options)
					}
				}
				return spec.Locate(err)
			}
			if !errors.Is(err, fit.ErrNone) { // whose message has the gaps already
				for _, gap := range found.Unsearched {
					warn(cmd, []string{gap.String()})
				}
			}
			report := newFitReport(name, search.Target, found)
			if asJSON {
				return cmp.Or(json.NewEncoder(cmd.OutOrStdout()).Encode(report), err)
			}
			for _, s := range report.Solutions {
				fmt.Fprintf(cmd.OutOrStdout(), "%s = %.12g  (± %.0e; value %.12g by %s)\n",
					name, s.Parameter, float64(s.ErrorEstimate), s.Value, s.Scheme)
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
	enforce(cmd, needs("vary", "target"), together("from", "to"))
	return cmd
}
