package corridor

import (
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
)

// prepareKnockIn uses parity: in = plain − out, where the knock-out pays the payoff
// less the rebate for never knocking in. If the two cancel too far, it asks the scheme for
// the knock-in itself.
func prepareKnockIn(p Problem, s Scheme, o Options) (Job, error) {
	rebate := p.Rebate.At(p.Horizon, 0)
	if err := fault.Number("rebate", rebate); err != nil {
		return nil, err
	}
	out := p
	out.KnockIn, out.Rebate, out.Payoff = false, fn.Func{}, p.Payoff.Or(1).Plus(-rebate)
	// parts is the size of the larger of the two.
	var parts float64
	parity := func(share float64) (Job, error) {
		part := o
		part.Tol, part.LocalTol = o.Tol*share, o.LocalTol*share
		outJob, err := s.Prepare(out, part)
		if err != nil {
			return nil, err
		}
		part.Laws = false
		plainJob, err := s.Prepare(p.Plain(), part)
		return func(ctx context.Context) (Result, error) {
			outResult, err := outJob(ctx)
			if err != nil {
				return Result{}, err
			}
			plainResult, err := plainJob(ctx)
			parts = max(plainResult.Abs(), outResult.Abs())
			return difference(plainResult, outResult, o), err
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
	for i := range in.Refinements {
		in.Refinements[i].Value = plain.Value - in.Refinements[i].Value
	}
	in.Local, in.Surface = nil, nil
	if a, b := plain.Local, out.Local; a != nil && b != nil {
		in.Local = a.less(b, [3]float64{o.floor(plain.Abs()), o.floor(out.Abs()), o.floor(in.Abs())})
	}
	if plain.Surface != nil && out.Surface != nil {
		in.Surface = plain.Surface.less(out.Surface, o.floor(in.Abs()))
	}
	return in
}

// PrepareKnockIn implements [KnockInScheme]. A knock-in is a knock-out whose rebate is
// the plain value where it knocks, so each level first marches the plain problem.
func (s marching) PrepareKnockIn(p Problem, o Options) (Job, error) {
	plain := p.Plain()
	if len(p.Dates) > 0 {
		// A boundary that never knocks still gives the surface a slice on each date.
		plain.Dates, plain.Lower = p.Dates, fn.Const(math.Inf(-1))
	}
	if p.Trigger != nil || !p.PotentialImag.IsZero() {
		return nil, fault.Unsupported("it cannot take a rare knock-in with a trigger asset or a complex potential")
	}
	free, err := reduce(plain)
	if err != nil {
		return nil, err
	}
	in := *free
	in.problem = p
	in.problem.KnockIn, in.problem.Payoff = false, fn.Const(p.Rebate.At(p.Horizon, 0))
	in.paid = [2]fn.Func{fn.Const(1), fn.Const(1)} // only so that they count as paid
	in.collectDates()
	if err := in.scanTime(); err != nil {
		return nil, err
	}
	var aim domain.Aim
	v := &valuation{kernel: s.Kernel, reduced: &in, options: o, budget: refinementBudget}
	v.build = func(at domain.Aim) (*Equation, error) {
		aim = at
		return in.knockInEquation(at)
	}
	v.before = func(ctx context.Context, m *march) error {
		eq, err := free.equation(aim, forRebates)
		if err == nil {
			kept := newMarch(eq, s.Kernel, v.ladder.plan, m.n)
			*m.eq.plain, err = kept.runKeeping(ctx)
			m.work += kept.work
		}
		return err
	}
	return v.solve, v.begin()
}

// knockedInto returns the plain value at gate number i, or nil for a knock-out.
func (eq *Equation) knockedInto(i int) func(y float64) float64 {
	if eq.plain == nil {
		return nil
	}
	leg := &eq.Legs[i-1]
	return func(y float64) float64 { return eq.plainValue(leg.stop, eq.unit.FromUnit(leg.end, y)) }
}

// plainValue is the discounted value at (t, x) of the problem without its boundaries.
func (eq *Equation) plainValue(t, x float64) float64 {
	plain := *eq.plain
	if plain == nil {
		return 0 // the kernel is only planning
	}
	if p := &plain.eq.problem; t >= p.Horizon*(1-4*roundoff) {
		return eq.discount(t) * eq.faults.Check("payoff", p.Payoff.At(0, x), math.NaN(), x)
	}
	clock := eq.unit.Clock(t)
	return plain.interpolate(plain.legAt(clock), clock, eq.unit.ToUnit(t, x), realPart)
}
