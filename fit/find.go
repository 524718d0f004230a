// Package fit solves problems backward: for the parameter that gives a value, such as
// an implied vol, and for the boundary that spends a given chance of exit.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// Errors of [Find].
var (
	ErrNone    = errors.New("no solution")
	ErrSeveral = errors.New("several solutions")
)

// Search says what to look for, and where.
type Search struct {
	Target float64
	// From and To bound the search. If they are equal, it spreads out from Guess to 20
	// times its size on each side, and passes over values that make an invalid problem.
	From, To, Guess float64
}

// Solution is a parameter at which the real part of the value meets the target.
type Solution struct {
	Parameter float64
	// ErrorEstimate is that of the parameter: the value's own, over its slope.
	ErrorEstimate float64
	Result        corridor.Result
}

func (s Search) samples() []float64 {
	if s.From != s.To {
		return numeric.Even(min(s.From, s.To), max(s.From, s.To), 40)
	}
	size, points := cmp.Or(math.Abs(s.Guess), 1), []float64{s.Guess}
	for _, share := range []float64{0.01, 0.03, 0.06, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 0.99, 1.2, 1.5, 2, 3, 5, 8, 13, 20} {
		points = append(points, s.Guess-share*size, s.Guess+share*size)
	}
	slices.Sort(points)
	return points
}

// Find returns the parameters at which the value meets the target, in increasing
// order. Unless there is exactly one, the error matches [ErrNone] or [ErrSeveral].
// It samples about 45 values and follows every crossing and every close approach.
func Find(ctx context.Context, family corridor.Family, search Search, s corridor.Scheme, o corridor.Options) ([]Solution, error) {
	if family == nil {
		return nil, fault.Invalid("family", "is nil; give a function from the parameter to a problem")
	}
	if err := cmp.Or(fault.Number("target", search.Target), fault.Number("from", search.From), fault.Number("to", search.To), fault.Number("guess", search.Guess)); err != nil {
		return nil, err
	}
	var skipped fault.Latch
	results := map[float64]corridor.Result{}
	miss := func(parameter float64) float64 {
		if result, seen := results[parameter]; seen {
			return result.Value - search.Target
		}
		p, err := family(parameter)
		var result corridor.Result
		if err == nil {
			result, err = corridor.Solve(ctx, p, s, o)
		}
		if err != nil && !errors.Is(err, corridor.ErrTolerance) {
			skipped.Fail(err)
			return math.NaN()
		}
		results[parameter] = result
		return result.Value - search.Target
	}
	samples := slices.DeleteFunc(search.samples(), func(x float64) bool { return math.IsNaN(miss(x)) })
	if len(samples) == 0 {
		return nil, cmp.Or(ctx.Err(), skipped.Err())
	}
	first, last := samples[0], samples[len(samples)-1]
	var solutions []Solution
	var short error
	for _, root := range numeric.Roots(miss, samples, 1e-14*(last-first)) {
		h, residual := 1e-5*cmp.Or(math.Abs(root), last-first), math.Abs(miss(root))
		slope, result := math.Abs(miss(root+h)-miss(root-h))/(2*h), results[root]
		// Across a jump the sign changes too, but the miss stays large.
		if residual <= 1e-3*slope*h+10*max(result.ErrorEstimate, 1e-14) || math.IsNaN(result.ErrorEstimate) && residual <= 0.1*slope*h {
			solutions = append(solutions, Solution{root, (residual + result.ErrorEstimate) / slope, result})
			if o.N == 0 && !(result.ErrorEstimate <= cmp.Or(o.Tol, corridor.DefaultTol)*max(1, result.Abs())) {
				short = fault.Tolerance("at the solution, the value is good only to about %.1e", result.ErrorEstimate)
			}
		}
	}
	flat := slices.DeleteFunc(slices.Clone(samples), func(x float64) bool { return math.Abs(miss(x)) > results[x].ErrorEstimate || miss(x) != 0 && o.N > 0 })
	switch {
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case len(flat) > 1:
		return solutions, fmt.Errorf("%w: the value cannot be told from %g at %g, at %g or at other points", ErrSeveral, search.Target, flat[0], flat[len(flat)-1])
	case len(solutions) > 1:
		return solutions, fmt.Errorf("%w: %d values between %.6g and %.6g give %g; narrow the range to pick one", ErrSeveral, len(solutions), first, last, search.Target)
	case len(solutions) == 1:
		return solutions, short
	}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for _, result := range results {
		lowest, highest = min(lowest, result.Value), max(highest, result.Value)
	}
	return nil, fmt.Errorf("%w: between %.6g and %.6g the value ranges from %.6g to %.6g and never equals %g; change the target or the range", ErrNone, first, last, lowest, highest, search.Target)
}
