package lattice

import (
	"cmp"
	"context"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// Interval requires Lower < W < Upper at one Time. Either end may be infinite.
type Interval struct{ Time, Lower, Upper float64 }

// WienerMeasure returns the chance that a standard Brownian motion passes through all
// the intervals, whose times must increase: the measure of a cylinder set.
func (s Scheme) WienerMeasure(ctx context.Context, cylinder []Interval, o corridor.Options) (corridor.Result, error) {
	if len(cylinder) == 0 {
		return corridor.Result{}, fault.Invalid("cylinder", "is empty; give at least one interval")
	}
	var times, lower, upper []float64
	for _, interval := range cylinder {
		times, lower, upper = append(times, interval.Time), append(lower, interval.Lower), append(upper, interval.Upper)
	}
	p := corridor.Problem{Model: process.Brownian{}, Horizon: times[len(times)-1], Dates: times}
	var lowerErr, upperErr error
	p.Lower, lowerErr = boundary.PerDate(times, lower)
	p.Upper, upperErr = boundary.PerDate(times, upper)
	if err := cmp.Or(lowerErr, upperErr); err != nil {
		return corridor.Result{}, err
	}
	return corridor.Solve(ctx, p, s, o)
}
