package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/batch"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/safetext"
)

func solveCommand() *cobra.Command {
	var problem problemFlags
	var method methodFlags
	var request batch.Request
	var asJSON bool
	var at []string
	cmd := &cobra.Command{
		Use:     "solve FILE",
		Short:   "Compute the value of a problem",
		Example: "  corridor solve down-out-call --set lower=90 --tol 1e-10 --greeks",
		Args:    takes(1, 1),
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if request.Scheme, request.Options, err = method.resolve(cmd); err != nil {
				return err
			}
			spec, err := problem.spec(cmd, args[0])
			if err != nil {
				return err
			}
			if len(at) > 0 {
				times, err := spec.Times("--at", strings.Join(at, ","))
				if request.At = &times; err != nil {
					return err
				}
			}
			record := request.Solve(cmd.Context(), spec)
			if warn(cmd, record.Result.Warnings); !record.Solved() {
				return record.Err
			}
			if asJSON {
				err = json.NewEncoder(cmd.OutOrStdout()).Encode(record)
			} else {
				err = printRecord(cmd.OutOrStdout(), record)
			}
			return cmp.Or(err, record.Err)
		},
	}
	problem.register(cmd)
	method.register(cmd)
	cmd.Flags().BoolVar(&request.Greeks, "greeks", false, "add delta, gamma, vega, rho, theta and the derivative in each of params")
	cmd.Flags().StringArrayVar(&at, "at", nil, "add the survival, the exit chances and their densities at these `times`, as 0.1,0.5,1 (repeatable)")
	cmd.Flags().BoolVar(&asJSON, "json", false, "print JSON")
	return cmd
}

// shownCost is the least cost that is worth a line.
const shownCost = 100 * time.Millisecond

func printRecord(w io.Writer, r batch.Record) error {
	out := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	text := func(label, value string) {
		if value != "" {
			fmt.Fprintf(out, "%s\t%s\n", label, safetext.Line(value))
		}
	}
	number := func(label, verb string, v float64) {
		if !math.IsNaN(v) {
			text(label, fmt.Sprintf(verb, v))
		}
	}
	text("id", r.ID)
	text("title", r.Title)
	if number("value", "%.14g", r.Result.Value); r.Result.Imag != 0 {
		number("imaginary part", "%.14g", r.Result.Imag)
	}
	number("error estimate", "%.1e", r.Result.ErrorEstimate)
	if g := r.Greeks; g != nil {
		for _, name := range greeks.All() {
			number(string(name), "%.9g", g.Get(name))
		}
		for _, name := range slices.Sorted(maps.Keys(r.Params)) {
			number("d/d "+name, "%.9g", r.Params[name])
		}
	}
	for _, region := range r.Result.Exercise {
		if region.Time == r.Result.Exercise[0].Time {
			text(fmt.Sprintf("exercise at t = %.4g", region.Time), describeRegion(region))
		}
	}
	if text("scheme", r.Result.Scheme); r.Result.N > 0 {
		text("n", fmt.Sprint(r.Result.N))
	}
	text("time", r.Result.Elapsed.Round(time.Microsecond).String())
	if r.Result.Cost >= shownCost {
		text("cost", r.Result.Cost.Round(time.Millisecond).String())
	}
	if l := r.Laws; l != nil {
		number("error of the laws", "%.1e", l.ErrorEstimate)
		fmt.Fprintln(out, "\nt\tsurvival\texit lower\texit upper\tdensity lower\tdensity upper")
		for i, t := range l.Times {
			fmt.Fprintf(out, "%.12g\t%.12g\t%.12g\t%.12g\t%.12g\t%.12g\n", t, l.Survival[i], l.ExitLower[i], l.ExitUpper[i], l.DensityLower[i], l.DensityUpper[i])
		}
	}
	return out.Flush()
}

func describeRegion(r corridor.ExerciseRegion) string {
	switch below, above := math.IsInf(r.From, 0), math.IsInf(r.To, 0); {
	case below && above:
		return "everywhere within reach"
	case below:
		return fmt.Sprintf("x ≤ %.6g", r.To)
	case above:
		return fmt.Sprintf("x ≥ %.6g", r.From)
	}
	return fmt.Sprintf("%.6g ≤ x ≤ %.6g", r.From, r.To)
}
