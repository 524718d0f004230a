package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/spf13/cobra"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/plots"
)

// plane draws the value over both factors.
func (f *plotFlags) plane(cmd *cobra.Command, p corridor.Problem, scheme corridor.Scheme, options corridor.Options) error {
	plane, shortfall := corridor.SolvePlane(cmd.Context(), p, scheme, options)
	if shortfall != nil && !errors.Is(shortfall, corridor.ErrTolerance) {
		return shortfall
	}
	if plane.ErrorEstimate > 100*cmp.Or(options.Tol, corridor.DefaultTol) {
		warn(cmd, []string{fmt.Sprintf("the surface settled only to %.1e", plane.ErrorEstimate)})
	}
	err := f.save(cmd, plots.Plane(p, plane), table{"x," + plane.Factor + ",value", func(emit func(...float64)) error {
		for j, z := range plane.Z {
			for i, x := range plane.X {
				emit(x, z, plane.Values[j][i])
			}
		}
		return nil
	}})
	return cmp.Or(err, shortfall)
}

// chances draws the survival and the exits under a second factor, where each time takes a solve.
func (f *plotFlags) chances(cmd *cobra.Command, p corridor.Problem, scheme corridor.Scheme, options corridor.Options) error {
	if options.N == 0 && !cmd.Flags().Changed("tol") && !options.Relative {
		options.Tol = 1e-4
	}
	times := numeric.Even(0, 1, 30)
	for i, share := range times {
		times[i] = p.Horizon * math.Pow(share, 1.5)
	}
	if dates := p.Until(p.Horizon).Dates; len(dates) > 0 && len(dates) <= 30 {
		times = append(times[:1], dates...)
	}
	laws, err := corridor.LawsAt(cmd.Context(), p, times, scheme, options)
	if err != nil && !errors.Is(err, corridor.ErrTolerance) {
		return err
	}
	return cmp.Or(f.save(cmd, plots.Chances(p, laws), table{"t,survival,exit_lower,exit_upper", func(emit func(...float64)) error {
		for i, t := range times {
			emit(t, laws.Survival[i], laws.ExitLower[i], laws.ExitUpper[i])
		}
		return nil
	}}), err)
}
