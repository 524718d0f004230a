package corridor

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// envelope is spread for a drift that depends on the state.
//
// The centre c follows the drift. An edge at distance w from it obeys
// (w²)′ = k² + 4∫₀ʷ (μ(c+u) − μ(c)) du, which puts it k standard deviations out both
// when μ is linear and when the law is stationary.
func (eq *Equation) envelope() (times, centre []float64, stray reach, err error) {
	horizon := eq.problem.Horizon
	_, knots := eq.unit.Times()
	times = numeric.Edges(0, horizon, numeric.Even(0, horizon, 32), knots)
	centre = eq.flow(times)
	if !fault.Finite(centre[len(centre)-1]) {
		return nil, nil, nil, fault.Unsupported("the drift carries the process to a point where its coefficients fail; put a boundary before that point")
	}
	middle, rule := polyline(times, centre), numeric.Gauss(6)
	return times, centre, func(side, sigmas float64) []float64 {
		edge := make([]float64, len(times))
		square, budget := 1e-4*horizon, 20_000
		for k := 1; k < len(times); k++ {
			for t := times[k-1]; t < times[k]; budget-- {
				// Coefficients are frozen in each interval: a moving chart is costly to rebuild.
				frozen, c, w := (times[k-1]+times[k])/2, middle(t), side*math.Sqrt(square)
				drift := eq.confinedDrift(frozen)
				slope := 2 * (rule.Sum(drift, c, c+w) - w*drift(c)) / square
				if budget == 0 || !fault.Finite(slope+drift(c+1.02*w)) {
					return nil
				}
				pace := eq.unit.Pace(frozen)
				dt := min(times[k]-t, 0.2*square/math.Abs(pace*sigmas*sigmas+2*slope*square))
				exposure := dt
				if slope != 0 {
					exposure = math.Expm1(2*slope*dt) / (2 * slope)
				}
				square += exposure * (pace*sigmas*sigmas + 2*slope*square)
				t += max(dt, 1e-15*horizon)
				edge[k] = side * max(side*edge[k], math.Sqrt(square))
			}
			if !fault.Finite(eq.confinedDrift(times[k])(centre[k] + edge[k])) {
				return nil
			}
			edge[k-1] = side * max(side*edge[k-1], side*edge[k])
		}
		return edge
	}, nil
}

// confinedDrift returns the drift per unit of calendar time, held constant past the
// walls, where the coefficients need not exist.
func (eq *Equation) confinedDrift(t float64) func(y float64) float64 {
	t = max(t, 1e-300)
	lower, upper := math.Inf(-1), math.Inf(1)
	if len(eq.problem.Dates) == 0 && eq.problem.Watches(t) {
		lower, upper = eq.boundaries(t, t)
	}
	pace := eq.unit.Pace(t)
	return func(y float64) float64 { return pace * eq.unit.Drift(t, min(max(y, lower), upper)) }
}

// flow integrates y′ = μ by the midpoint rule, halving the step until two halves
// agree with the whole to a small part of a standard deviation.
func (eq *Equation) flow(times []float64) []float64 {
	allowed, budget := 2e-3*math.Sqrt(eq.problem.Horizon), 50_000
	step := func(t, y, dt float64) float64 {
		drift := eq.confinedDrift(t + dt/2)
		return y + dt*drift(y+dt/2*drift(y))
	}
	var advance func(t, y, dt float64, depth int) float64
	advance = func(t, y, dt float64, depth int) float64 {
		halves := step(t+dt/2, step(t, y, dt/2), dt/2)
		if math.Abs(halves-step(t, y, dt)) <= allowed/float64(int(1)<<depth) {
			return halves
		}
		if budget--; budget < 0 || depth == 20 || math.IsNaN(y) {
			return math.NaN()
		}
		return advance(t+dt/2, advance(t, y, dt/2, depth+1), dt/2, depth+1)
	}
	path := make([]float64, len(times))
	for k := 1; k < len(times); k++ {
		path[k] = advance(times[k-1], path[k-1], times[k]-times[k-1], 0)
	}
	return path
}

// polyline interpolates linearly between points with increasing abscissae.
func polyline(xs, ys []float64) func(float64) float64 {
	return func(x float64) float64 {
		i := max(1, min(sort.SearchFloat64s(xs, x), len(xs)-1))
		return ys[i-1] + (ys[i]-ys[i-1])*(x-xs[i-1])/(xs[i]-xs[i-1])
	}
}
