package corridor

import (
	"context"
	"fmt"
	"math"

	"github.com/corridor/corridor/internal/fault"
)

// Marching returns the scheme that marches the kernel over the grid, refining and
// extrapolating as its [Plan] says. It is also a [KnockInScheme], if the kernel is a
// [Loader] that supports [StateRebates].
func Marching(kernel Kernel) Scheme { return marching{kernel} }

type marching struct{ Kernel }

func (s marching) Prepare(p Problem, o Options) (Job, error) {
	if (o.Surface || o.Laws) && p.Trigger != nil {
		return nil, fault.Unsupported("it cannot keep a surface or exit laws with a trigger asset")
	}
	r, err := reduce(p)
	if err != nil {
		return nil, err
	}
	value, err := newValuation(s.Kernel, r, o)
	var surface *surfacing
	var laws *following
	if err == nil && o.Surface {
		surface, err = newSurfacing(s.Kernel, r, o)
	}
	if err == nil && o.Laws {
		laws, err = newFollowing(s.Kernel, r, o)
	}
	return func(ctx context.Context) (result Result, err error) {
		// At a fixed n the surface comes first, since it is the one that may not fit.
		var kept *Surface
		if o.Surface && o.N > 0 {
			kept, err = surface.solve(ctx, result)
		}
		if err == nil {
			result, err = value.solve(ctx)
		}
		if err == nil && o.Surface && o.N == 0 {
			if kept, err = surface.solve(ctx, result); err == nil {
				result.judge("the surface", kept.ErrorEstimate, o)
			}
		}
		if result.Surface = kept; err == nil && o.Laws {
			if result.Laws, err = laws.solve(ctx); err == nil {
				result.judge("the exit laws", result.Laws.ErrorEstimate, o)
			}
		}
		return result, err
	}, err
}

// slack is how many times the tolerance a surface or a law may miss without a warning,
// since neither is extrapolated.
const slack = 100

func (r *Result) judge(what string, estimate float64, o Options) {
	if o.Tol > 0 && math.IsNaN(estimate) {
		r.Warnings = append(r.Warnings, "the error of "+what+" is unknown, since a second march would take too long")
	} else if estimate > slack*o.Tol {
		r.Warnings = append(r.Warnings, fmt.Sprintf("%s settled only to %.1e", what, estimate))
	}
}
