package greeks

import (
	"cmp"
	"context"
	"errors"
	"math"
	"time"

	"github.com/corridor/corridor/fn"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/parallel"
	"github.com/corridor/corridor/obstacle"
)

// base is a solved problem whose neighbours are solved by the same scheme at the same
// resolutions. The error of the scheme is then smooth in the bump, and a difference
// does not magnify it.
type base struct {
	ctx     context.Context
	problem corridor.Problem
	scheme  corridor.Scheme
	options corridor.Options
	result  corridor.Result
	failure fault.Latch
	// depth is how many of the result's levels a neighbour needs.
	depth int
	// jitter is how far the rounding of the start moves a value, once delta is known.
	jitter  float64
	horizon float64 // from which an endless problem is marched, or 0
}

// newBase returns nil unless there is a value, but may return one with ErrTolerance.
func newBase(ctx context.Context, p corridor.Problem, s corridor.Scheme, o corridor.Options) (*base, error) {
	if p.Every > 0 && !math.IsInf(p.Horizon, 1) && p.Validate() == nil {
		p = p.Until(p.Horizon)
	}
	chooser, chooses := s.(corridor.Chooser)
	if chooses && !fault.Absent(s) {
		// Asking for derivatives steers the choice to a scheme that is good at them.
		steered := o
		steered.LocalTol = tolerance(o)
		cost.Bind(&steered, cost.Of(ctx))
		chosen, err := chooser.Choose(p, steered)
		if err != nil {
			return nil, err
		}
		s = chosen
	}
	result, err := corridor.Solve(ctx, p, s, o)
	if chooses && p.American && (errors.Is(err, corridor.ErrTolerance) || errors.Is(err, corridor.ErrUnsupported)) {
		// The first choice may have lost the exercise boundary, which this scheme cannot.
		if second, failure := corridor.Solve(ctx, p, obstacle.Scheme{}, o); failure == nil {
			s, result, err = obstacle.Scheme{}, second, nil
		}
	}
	if err != nil && !errors.Is(err, corridor.ErrTolerance) {
		return nil, err
	}
	b := &base{ctx: ctx, problem: p, scheme: s, options: o, result: result}
	if result.Horizon > 0 {
		// All neighbours must end at one horizon, and what is left must be small in them too.
		b.horizon = 1.5 * result.Horizon
		if b.result, err = corridor.Solve(ctx, b.ended(p), s, o); err != nil && !errors.Is(err, corridor.ErrTolerance) {
			return nil, err
		}
		b.result.ErrorEstimate, b.result.Horizon, b.result.Warnings = max(b.result.ErrorEstimate, result.ErrorEstimate), b.horizon, result.Warnings
	}
	b.depth = len(b.result.Refinements)
	return b, err
}

// ended returns a problem as it is solved.
func (b *base) ended(p corridor.Problem) corridor.Problem {
	if b.horizon == 0 || !math.IsInf(p.Horizon, 1) {
		return p
	}
	if payoff := p.Payoff.Or(1); p.American {
		p.Payoff = payoff.Then(func(paid float64) float64 { return max(paid, 0) })
	} else {
		p.Payoff = fn.Const(0)
	}
	return p.Until(b.horizon)
}

// fallback returns a kernel to start again with, if s chose a closed form that does
// not extend to a neighbour, as that of Daniels does not to another start.
func (b *base) fallback(s corridor.Scheme, failure error) corridor.Scheme {
	chooser, ok := s.(corridor.Chooser)
	if !ok || b.result.N > 0 || !errors.Is(failure, corridor.ErrUnsupported) {
		return nil
	}
	o := b.options
	o.Surface = true // which only a kernel can keep
	cost.Bind(&o, cost.Of(b.ctx))
	if kernel, err := chooser.Choose(b.problem, o); err == nil {
		return kernel
	}
	return nil
}

// finer returns the base refined one level further, or nil if it cannot be.
func (b *base) finer() *base {
	if b.result.N == 0 {
		return nil
	}
	o := b.options
	o.MinN = b.result.N + 1
	if finer, _ := newBase(b.ctx, b.problem, b.scheme, o); finer != nil && finer.result.N > b.result.N {
		return finer
	}
	return nil
}

// coarseness is the relative bump at which truncation is about as large as the error
// of the value. It keeps a simulation from differencing its own noise.
func (b *base) coarseness() float64 {
	if math.IsNaN(b.result.ErrorEstimate) {
		return 1e-3
	}
	return min(0.3*math.Sqrt(b.result.ErrorEstimate/b.size(b.result.Abs())), 0.02)
}

// levels is a value at the base's resolution and at the one before.
type levels struct{ fine, coarse float64 }

func (b *base) levelsOf(r corridor.Result) levels {
	k := min(b.depth, len(r.Refinements)) - 1
	if k < 1 {
		return levels{r.Value, r.Value}
	}
	return levels{r.Refinements[k].Value, r.Refinements[k-1].Value}
}

// solve values some neighbours, two at a time if they take long.
func (b *base) solve(problems ...corridor.Problem) []levels {
	o := b.options
	o.LocalTol, o.Surface, o.Laws, o.MinN = 0, false, false, b.result.N*9/10
	if all := b.result.Refinements; b.depth < len(all) {
		o.MinN, o.MaxN = all[b.depth-1].N*9/10, (all[b.depth-1].N+all[b.depth].N)/2
	}
	values, failures := make([]levels, len(problems)), make([]error, len(problems))
	parallel.IfSlow(len(problems), 2*time.Millisecond, func(i int) {
		result, err := corridor.Solve(b.ctx, b.ended(problems[i]), b.scheme, o)
		if values[i] = b.levelsOf(result); !errors.Is(err, corridor.ErrTolerance) {
			failures[i] = err
		}
	})
	b.failure.Fail(cmp.Or(failures...))
	return values
}

// economise leaves out the finest levels where they are far better than a derivative must be, and
// reports whether there are any. A knock-in's two parts need not have the same levels.
func (b *base) economise() bool {
	all := b.result.Refinements
	for !b.problem.KnockIn && b.depth > 2 && math.Abs(all[b.depth-2].Value-all[b.depth-3].Value) < tolerance(b.options)*b.size(b.result.Value)/300 {
		b.depth--
	}
	return b.depth < len(all)
}

// noise is the rounding error of one value.
func (b *base) noise() float64 {
	rounding := 1e-15 * max(math.Abs(b.result.Value), b.size(0)/100)
	if b.result.N == 0 && b.result.ErrorEstimate > 0 {
		rounding = max(rounding, b.result.ErrorEstimate/8) // the quadrature of a formula is not smooth either
	}
	return rounding + b.jitter
}

// size is what the error of a derivative is judged against.
func (b *base) size(derivative float64) float64 {
	if b.options.Relative {
		return max(b.result.Abs(), math.Abs(derivative), math.SmallestNonzeroFloat64)
	}
	return max(1, math.Abs(derivative))
}

// settled reports that delta and gamma, if they were read off the solution, met their tolerance.
func (b *base) settled() bool {
	return b.result.Local == nil || b.result.Local.ErrorEstimate <= tolerance(b.options)
}

func (b *base) accepts(d derivative) bool { return d.estimate <= tolerance(b.options)*b.size(d.value) }

type derivative struct{ value, estimate float64 }

// central differentiates with two solves, in a parameter whose natural size is scale.
func (b *base) central(family corridor.Family, scale float64) derivative {
	relative := max(3e-5, b.coarseness()/3)
	h := relative * scale
	if b.noise()/h > tolerance(b.options)*b.size(b.result.Value)/4 {
		// The scale is tiny, as at a vanishing vol, and rounding would swamp the bump.
		return b.differentiate(family, scale/8, 1)[0]
	}
	for _, step := range [...]float64{-h, h} {
		if _, err := member(family, step); err != nil {
			return b.differentiate(family, 4*h, 1)[0] // from the side that is valid
		}
	}
	d := b.bump(family, h, scale)
	if b.options.N == 0 && (b.result.N == 0 || b.problem.American && b.settled()) && !b.accepts(d) {
		// No finer grid will come to the rescue of a formula, nor of a slope that is small beside an exercise boundary.
		return b.differentiate(family, 4*h, 1)[0]
	}
	return d
}

// bump is the central difference with step h.
func (b *base) bump(family corridor.Family, h, scale float64) derivative {
	up, _ := family(h)
	down, _ := family(-h)
	values := b.solve(up, down)
	above, below := values[0], values[1]
	slope, bend := (above.fine-below.fine)/(2*h), math.Abs(above.fine+below.fine-2*b.levelsOf(b.result).fine)
	// The third derivative is taken to exceed the second as that does the first, or tenfold.
	steepening := min(max(10, bend/(h*h)*scale/max(math.Abs(slope), 1e-300)), 1000)
	truncation := (10*math.Abs(slope)*h*h/scale + steepening*bend) / scale
	return derivative{slope, math.Abs(slope-(above.coarse-below.coarse)/(2*h)) + b.noise()/h + truncation}
}

// stencil returns problems at multiples of h on both sides of the base, or on one
// side if the other leaves its regime, or nil if both do.
// A random start that touches both boundaries has no such side, and has a slope all the same.
func (b *base) stencil(family corridor.Family, h float64) (offsets []float64, problems []corridor.Problem) {
	own := gaps(b.problem)
	for i, multiples := range [][]float64{{1, -1, 2, -2}, {1, 2, 3, 4, 5, 6}, {-1, -2, -3, -4, -5, -6}, {1, -1, 2, -2}} {
		crosses := i == 3 && b.problem.RandomStart != nil && own[0] == 0 && own[1] == 0
		offsets, problems = []float64{0}, nil
		for _, k := range multiples {
			if q, err := member(family, k*h); err == nil && (crosses || b.sameRegime(q)) {
				offsets, problems = append(offsets, k*h), append(problems, q)
			}
		}
		if len(problems) == len(multiples) {
			return offsets, problems
		}
	}
	return nil, nil
}

// differentiate returns the derivatives up to the given order, 1 or 2, from a
// polynomial through nearby values. It shortens the step while that helps.
func (b *base) differentiate(family corridor.Family, h float64, order int) (best [2]derivative) {
	worst, tried := math.Inf(1), 0
	for range 30 {
		offsets, problems := b.stencil(family, h)
		if h /= 4; problems == nil {
			continue
		}
		own := b.levelsOf(b.result)
		fine, coarse := []float64{own.fine}, []float64{own.coarse}
		for _, v := range b.solve(problems...) {
			fine, coarse = append(fine, v.fine), append(coarse, v.coarse)
		}
		n := len(offsets)
		full, cruder, shorter := numeric.Taylor(offsets, fine, 0), numeric.Taylor(offsets, coarse, 0), numeric.Taylor(offsets[:n-1], fine, 0)
		var found [2]derivative
		relative := 0.0
		for k := 1; k <= order; k++ {
			// The last point's share overstates the truncation by about the inverse of the step.
			estimate := math.Abs(full[k]-cruder[k]) + math.Abs(full[k]-shorter[k])/8 + float64(n)*b.noise()/math.Pow(4*h, float64(k))
			if own := gaps(b.problem); b.problem.RandomStart != nil && own[0] == 0 && own[1] == 0 {
				estimate += 4 * math.Abs(full[k]-shorter[k]) // it may have crossed a boundary
			}
			found[k-1], relative = derivative{full[k], estimate}, max(relative, estimate/b.size(full[k]))
		}
		if tried++; !(relative < worst) && tried > 1 {
			return best
		}
		if best, worst = found, relative; worst <= tolerance(b.options) || b.options.N > 0 || tried == 5 || b.failure.Err() != nil {
			return best
		}
	}
	if tried == 0 {
		b.failure.Fail(fault.Unsupported("the value cannot be differentiated here: every nearby problem is invalid or has already knocked"))
	}
	return best
}
