package greeks

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// Terms are the parts of a derivative in the chain rule of Ishitani (2017), where the
// problem is written in terms of the driving Brownian motion W.
type Terms struct {
	// Interior is I, from the change in the discounted payoff of a fixed path of W.
	Interior float64
	// Lower and Upper are B⁻ and B⁺, from the movement of each boundary as W sees it.
	Lower, Upper float64
	// ErrorEstimate is that of Total.
	ErrorEstimate float64
}

// Total returns the derivative, I + B⁺ − B⁻.
func (t Terms) Total() float64 { return t.Interior + t.Upper - t.Lower }

// wiener is a problem in terms of W.
type wiener struct {
	corridor.Problem
	unit     *process.Unit
	discount func(t float64) float64
}

func (v wiener) state(t, w float64) float64 { return v.unit.FromUnit(t, w+v.unit.Mean(t)) }

func (v wiener) walls(t float64) [2]float64 {
	lower, upper := v.Boundaries(t)
	return [2]float64{v.unit.ToUnit(t, lower) - v.unit.Mean(t), v.unit.ToUnit(t, upper) - v.unit.Mean(t)}
}

// pencil is a member of a family and its two close neighbours.
type pencil struct {
	wiener
	down, up wiener
	step     float64 // from one neighbour to the other
}

func newPencil(family corridor.Family, at float64) (pencil, error) {
	h := 1e-5 * scaleOf(at)
	pen := pencil{step: 2 * h}
	for i, v := range [...]*wiener{&pen.wiener, &pen.down, &pen.up} {
		p, err := member(family, at+h*[...]float64{0, -1, 1}[i])
		if err != nil {
			return pen, err
		}
		unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
		if err != nil {
			return pen, err
		}
		*v = wiener{p, unit, unit.Discounter(p.Potential)}
		_, vasicek := p.Model.(process.GBMVasicek)
		onLower, onUpper := p.Rebates()
		switch sides := regime(p); {
		case vasicek || !unit.Additive() || unit.Jumps().Rate > 0 || p.Trigger != nil || math.Abs(unit.Clock(p.Horizon/3)*3/p.Horizon-1) > 1e-12:
			return pen, fault.Unsupported("the chain rule needs the brownian or gbm model, with a constant vol")
		case len(p.Dates) > 0 || !p.Watches(0) || !p.Watches(p.Horizon) || p.KnockIn || !onLower.IsZero() || !onUpper.IsZero():
			return pen, fault.Unsupported("the chain rule needs a knock-out without rebate, monitored continuously throughout")
		case p.Potential.ReadsX() || !p.PotentialImag.IsZero() || p.Occupation != nil || p.Horizon != pen.Horizon:
			return pen, fault.Unsupported("the chain rule cannot take a potential in x, an occupation time or a horizon that varies")
		case i == 0 && (sides[0] || sides[1]):
			return pen, fault.Unsupported("the chain rule needs a start between the boundaries")
		}
	}
	return pen, nil
}

// movement returns ∂g/∂λ for one wall, or 0 where there is none.
func (pen pencil) movement(t float64, side int) float64 {
	if math.IsInf(pen.walls(t)[side], 0) {
		return 0
	}
	return (pen.up.walls(t)[side] - pen.down.walls(t)[side]) / pen.step
}

// ChainRule splits the derivative of the value in the family's parameter, without
// simulation. A boundary's term is the integral of its movement times the slopes there
// of the forward density and of the backward value, so s must be able to keep a surface.
// The error estimate is the distance of the total from [Derivative], plus that one's own.
func ChainRule(ctx context.Context, family corridor.Family, at float64, s corridor.Scheme, o corridor.Options) (Terms, error) {
	pen, err := newPencil(family, at)
	if err != nil {
		return Terms{}, err
	}
	kept := o
	kept.Surface, kept.Laws = true, true
	result, err := corridor.Solve(ctx, pen.Problem, s, kept)
	if err != nil && !errors.Is(err, corridor.ErrTolerance) {
		return Terms{}, err
	}
	terms := Terms{Interior: pen.interior(result), Lower: pen.boundaryTerm(result, 0), Upper: -pen.boundaryTerm(result, 1)}
	if !fault.Finite(terms.Total()) {
		return Terms{}, fault.Unsupported("the chain rule needs boundaries that stay apart, and within the range of the surface")
	}
	direct, estimate, directErr := Derivative(ctx, family, at, s, o)
	terms.ErrorEstimate = math.Abs(terms.Total()-direct) + estimate
	return terms, cmp.Or(directErr, err)
}

func (pen pencil) interior(r corridor.Result) float64 {
	horizon, walls := pen.Horizon, pen.walls(pen.Horizon)
	stretch, _ := pen.unit.Stretch(0, 0)
	reach := 9 * math.Sqrt(horizon)
	if process.Geometric(pen.Model) {
		reach += stretch / pen.Start * horizon
	}
	lo, hi := max(walls[0], -reach), min(walls[1], reach)
	edges := numeric.Even(lo, hi, 16)
	for _, v := range [...]wiener{pen.down, pen.up} {
		edges = numeric.Edges(lo, hi, edges, v.Payoff.ScanX(0, func(w float64) float64 { return v.state(horizon, w) }, lo, hi).Knots)
	}
	paid := func(v wiener, w float64) float64 {
		return v.discount(horizon) * v.Payoff.Or(1).At(0, v.state(horizon, w))
	}
	value, _ := numeric.Integrate(func(w float64) float64 {
		jacobian, _ := pen.unit.Stretch(horizon, w+pen.unit.Mean(horizon))
		return jacobian * r.Laws.Density(horizon, pen.state(horizon, w)) * (paid(pen.up, w) - paid(pen.down, w)) / pen.step
	}, edges, 1e-8)
	return value
}

// boundaryTerm integrates movement × exit density × ∂v/∂w along one wall.
func (pen pencil) boundaryTerm(r corridor.Result, side int) (sum float64) {
	horizon := pen.Horizon
	// In u = √(T − t) the integrand stays smooth even if the payoff jumps at the wall.
	integrand := func(u float64) float64 {
		t := horizon - u*u
		var exit [2]float64
		if exit[0], exit[1] = r.Laws.ExitDensity(t); math.Abs(exit[side]) < 1e-14 {
			return 0
		}
		w := pen.walls(t)[side]
		jacobian, _ := pen.unit.Stretch(t, w+pen.unit.Mean(t))
		return 2 * u * pen.movement(t, side) * exit[side] * pen.discount(t) * jacobian * r.Surface.Slope(t, pen.state(t, w))
	}
	// The last instant is finer than any grid, so it is extrapolated from the moments before.
	top := math.Sqrt(horizon)
	near := []float64{top / 64, top / 32, 3 * top / 64}
	values := []float64{integrand(near[0]), integrand(near[1]), integrand(near[2])}
	rule := numeric.Gauss(4)
	sum = rule.Sum(func(u float64) float64 { return numeric.Taylor(near, values, u)[0] }, 0, near[0])
	var roots []float64
	for _, t := range slices.Concat(r.Surface.Times(), r.Laws.Times, numeric.Toward(0, r.Laws.Times[1], 0.5, 30)) {
		roots = append(roots, math.Sqrt(max(horizon-t, 0)))
	}
	edges := numeric.Edges(near[0], top, roots)
	for i := 1; i < len(edges); i++ {
		sum += rule.Sum(integrand, edges[i-1], edges[i])
	}
	return sum
}
