package corridor

import (
	"cmp"
	"context"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
)

// prepareKnockIn uses parity: in = plain − out, where the knock-out pays the payoff
// less the rebate for never knocking in. If the two cancel too far, it asks the scheme for
// the knock-in itself.
func prepareKnockIn(p Problem, s Scheme, o Options) (Job, error) {
	if err := fault.Number("rebate", p.Rebate.At(p.Horizon, 0)); err != nil {
		return nil, err
	}
	if fitted, ok := s.(FittedScheme); ok {
		return fitted.PrepareKnockIn(p, o)
	}
	if p.American || p.bermudan() {
		return s.Prepare(p, o)
	}
	out := p.knockedOut()
	// parts is the size of the larger of the two.
	var parts float64
	parity := func(share float64) (Job, error) {
		// The plain value is the easier, and often a formula, so it gets less of the tolerance.
		part := o
		part.Tol, part.LocalTol = 1.7*o.Tol*share, o.LocalTol*share
		outJob, err := s.Prepare(out, part)
		if err != nil {
			return nil, err
		}
		part.Tol, part.Laws = 0.3*o.Tol*share, false
		plainJob, err := s.Prepare(p.Plain(), part)
		return func(ctx context.Context) (Result, error) {
			// The easier part goes first, so that there is a value if the cap on the cost cuts the other short.
			plainResult, plainErr := plainJob(ctx)
			outResult, outErr := outJob(ctx)
			if err := cmp.Or(outErr, plainErr); err != nil {
				return Result{}, err
			}
			parts = max(plainResult.Abs(), outResult.Abs())
			return difference(plainResult, outResult, o), nil
		}, err
	}
	first, err := parity(0.5)
	return func(ctx context.Context) (Result, error) {
		result, err := first(ctx)
		for retries := 0; err == nil && o.N == 0 && !o.Allows(result.ErrorEstimate, result.Abs()) && retries < 2; retries++ {
			// Each part met a tolerance relative to itself, and they cancelled.
			share := 0.45 * o.Scale(result.Abs()) / o.Scale(parts)
			if direct, ok := s.(KnockInScheme); ok && (o.Tol*share < 1e-11 && share < 1e-3 || result.ErrorEstimate > o.Scale(result.Abs())) {
				if job, err := direct.PrepareKnockIn(p, o); err == nil {
					return withKept(ctx, job, result)
				}
			}
			again, refusal := parity(max(share, 1e-14/o.Tol))
			if refusal != nil || !(share < 0.45) {
				break
			}
			result, err = again(ctx)
		}
		return result, err
	}, err
}

// knockedOut returns what a knock-in falls short of the plain value by.
func (p Problem) knockedOut() Problem {
	p.KnockIn, p.Rebate, p.Payoff = false, fn.Func{}, p.Payoff.Or(1).Plus(-p.Rebate.At(p.Horizon, 0))
	p.Running = p.Running.Then(func(reward float64) float64 { return -reward })
	return p
}

// withKept runs a direct knock-in, and gives it the surface and laws that parity found.
func withKept(ctx context.Context, job Job, byParity Result) (Result, error) {
	result, err := job(ctx)
	result.Surface, result.Laws = byParity.Surface, byParity.Laws
	if result.Surface != nil || result.Laws != nil {
		result.Warnings = slices.Compact(slices.Concat(result.Warnings, byParity.Warnings))
	}
	return result, err
}

// difference returns plain − out, under the name of the scheme that did the harder part.
func difference(plain, out Result, o Options) Result {
	in := out
	in.Value, in.Imag = plain.Value-out.Value, plain.Imag-out.Imag
	in.ErrorEstimate = plain.ErrorEstimate + out.ErrorEstimate
	in.Warnings = slices.Compact(slices.Concat(out.Warnings, plain.Warnings))
	if o.N > 0 && in.Abs() < 1e-13*plain.Abs() {
		in.Warnings = append(in.Warnings, "at a fixed n a knock-in is the plain value less the knock-out, and here no digit is left; give rtol")
	}
	for i := range in.Refinements {
		in.Refinements[i].Value = plain.Value - in.Refinements[i].Value
	}
	in.Local, in.Surface = nil, nil
	floor := o.goal().Floor
	if a, b := plain.Local, out.Local; a != nil && b != nil {
		in.Local = march.LocalDifference(a, b, [3]float64{floor(plain.Abs()), floor(out.Abs()), floor(in.Abs())})
	}
	if plain.Surface != nil && out.Surface != nil {
		in.Surface = newSurface(plain.Surface.kept.Less(out.Surface.kept, floor(in.Abs())))
	}
	return in
}
