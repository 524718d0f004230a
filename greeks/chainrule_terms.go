package greeks

import (
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// interior integrates the change in the payoff against the killed density.
func (pen pencil) interior(r corridor.Result) derivative {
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
	value, estimate := numeric.Integrate(func(w float64) float64 {
		jacobian, _ := pen.unit.Stretch(horizon, w+pen.unit.Mean(horizon))
		return jacobian * r.Laws.Density(horizon, pen.state(horizon, w)) * (paid(pen.up, w) - paid(pen.down, w)) / pen.step
	}, edges, 1e-8)
	return derivative{value, estimate}
}

// boundaryTerm integrates movement × exit density × ∂v/∂w along one wall.
func (pen pencil) boundaryTerm(r corridor.Result, side, round int) derivative {
	horizon := pen.Horizon
	// In u = √(T − t) the integrand stays smooth even if the payoff jumps at the wall.
	integrand := func(u float64) float64 {
		t := horizon - u*u
		var exit [2]float64
		if exit[0], exit[1] = r.Laws.ExitDensity(t); exit[side] == 0 {
			return 0
		}
		w := pen.walls(t)[side]
		jacobian, _ := pen.unit.Stretch(t, w+pen.unit.Mean(t))
		slope := jacobian * r.Surface.Slope(t, pen.state(t, w))
		if math.IsNaN(slope) && math.Abs(exit[side])*horizon < 1e-14 {
			return 0 // the surface stops short of a wall that next to no path reaches
		}
		return 2 * u * pen.movement(t, side) * exit[side] * pen.discount(t) * slope
	}
	var roots []float64
	for _, t := range slices.Concat(r.Surface.Times(), r.Laws.Times, numeric.Toward(0, horizon, 0.5, 40)) {
		roots = append(roots, math.Sqrt(max(horizon-t, 0)))
	}
	return integrateFromHorizon(integrand, roots, math.Sqrt(horizon), round)
}

var wallRule = numeric.Gauss(4)

// integrateFromHorizon integrates f over (0, top) on cells between the given points. The
// sliver next to 0 is finer than any grid, and f may be NaN there, so it is extrapolated.
// Of the widths tried, the one with the least error is kept. The value is NaN if none serves.
func integrateFromHorizon(f func(float64) float64, points []float64, top float64, round int) derivative {
	best := derivative{math.NaN(), math.Inf(1)}
	sum, reached := 0.0, top
	for sliver := top / 8; sliver >= top/float64(int(128)<<round); sliver /= 2 {
		edges := numeric.Edges(sliver, reached, points)
		for i := 1; i < len(edges); i++ {
			sum += wallRule.Sum(f, edges[i-1], edges[i])
		}
		reached = sliver
		rest := extrapolateSliver(f, sliver)
		found := derivative{sum + rest.value, rest.estimate}
		if !fault.Finite(found.value + found.estimate) {
			break
		}
		// A wider sliver can hide a feature that a narrower one reveals.
		if !(math.Abs(found.value-best.value) <= best.estimate+found.estimate) || found.estimate < best.estimate {
			best = found
		}
	}
	return best
}

// extrapolateSliver integrates f over (0, width) from its values beyond, and takes the last
// degree's share as the error.
func extrapolateSliver(f func(float64) float64, width float64) derivative {
	nodes := numeric.Even(width, 3*width, 4)
	values := make([]float64, len(nodes))
	for i, u := range nodes {
		values[i] = f(u)
	}
	through := func(count int) float64 {
		return wallRule.Sum(func(u float64) float64 { return numeric.Taylor(nodes[:count], values[:count], u)[0] }, 0, width)
	}
	value := through(len(nodes))
	return derivative{value, math.Abs(value - through(len(nodes)-1))}
}
