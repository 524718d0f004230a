// Package fit solves problems backward: for the parameter that gives a value, such as
// an implied vol, and for the boundary that spends a given chance of exit.
package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
)

// Errors of [Find] and [Survey].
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

// Gap is a part of the range that could not be searched.
type Gap struct {
	From, To float64
	// Err is why the value at the parameter At, which lies in the gap, was of no use.
	At  float64
	Err error
}

func (g Gap) String() string {
	return fmt.Sprintf("the range from %.6g to %.6g could not be searched (at %.6g, %v)", g.From, g.To, g.At, g.Err)
}

// Report is the outcome of a search. Both lists are in increasing order.
type Report struct {
	Solutions  []Solution
	Unsearched []Gap
}

// Find returns the solutions of [Survey], with a warning in each Result for every part of
// the range that could not be searched.
func Find(ctx context.Context, family corridor.Family, search Search, s corridor.Scheme, o corridor.Options) ([]Solution, error) {
	report, err := Survey(ctx, family, search, s, o)
	for i := range report.Solutions {
		result := &report.Solutions[i].Result
		for _, gap := range report.Unsearched {
			result.Warnings = append(result.Warnings, gap.String())
		}
	}
	return report.Solutions, err
}

// Survey returns the parameters at which the value meets the target. It samples about 45
// values at a loose tolerance, but only every fourth of them where a kernel's values run steadily
// one way, and follows every crossing and every close approach. A value counts as above or
// below the target only if its error estimate says so, and no crossing is inferred across
// a solve that failed.
//
// Unless there is exactly one solution, the error matches [ErrNone] or [ErrSeveral]; or
// [corridor.ErrUnsupported], if the value passes the target only within a gap. If no value
// at all was of use, the error is that of the one gap. o.MaxCost caps the whole search.
func Survey(ctx context.Context, family corridor.Family, search Search, s corridor.Scheme, o corridor.Options) (Report, error) {
	if family == nil {
		return Report{}, fault.Invalid("family", "is nil; give a function from the parameter to a problem")
	}
	const largest = 1e300 // so that the width of the range is finite
	err := cmp.Or(fault.Number("target", search.Target), fault.Within("from", search.From, -largest, largest),
		fault.Within("to", search.To, -largest, largest), fault.Within("guess", search.Guess, -largest, largest))
	if err != nil {
		return Report{}, err
	}
	ctx, account := cost.Open(ctx, o.MaxCost)
	e := explorer{Search: search, ctx: ctx, family: family, scheme: s, options: o, trials: map[float64]trial{}}
	e.explore()
	trials := e.sorted()
	found := e.conclude(trials)
	switch {
	case account.Err() != nil:
		return Report{}, account.Err()
	case !slices.ContainsFunc(trials, func(t trial) bool { return t.usable }):
		return found.Report, found.Unsearched[0].Err
	}
	return found.Report, e.verdict(found, trials)
}
