package corridor

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// envelope is spread for a drift that depends on the state.
//
// The centre c follows the drift. An edge at distance w from it obeys
// (w²)′ = k² + 4∫₀ʷ (μ(c+u) − μ(c)) du, which puts it k standard deviations out both
// when μ is linear and when the law is stationary. A stationary process tries its luck
// again in every relaxation time, so k grows with the log of their number.
func (eq *Equation) envelope() (times, centre []float64, stray reach, err error) {
	horizon := eq.problem.Horizon
	_, knots := eq.unit.Times()
	times = numeric.Edges(0, horizon, numeric.Even(0, horizon, 32), knots, eq.afterJumps())
	if times, centre = eq.flow(times); !fault.Finite(centre[len(centre)-1]) {
		return nil, nil, nil, fault.Unsupported("the drift carries the process to a point where its coefficients fail; put a boundary before that point")
	}
	middle, rule := polyline(times, centre), numeric.Gauss(6)
	return times, centre, func(side, sigmas float64) []float64 {
		edge := make([]float64, len(times))
		square, tries, budget := 1e-4*horizon, 1.0, 20_000
		for k := 1; k < len(times); k++ {
			t := times[k-1]
			if y, jumps := eq.acrossJump(times[k], centre[k-1]+side*math.Sqrt(square)); jumps {
				t, edge[k] = times[k], y-centre[k]
				square = edge[k] * edge[k]
			}
			for ; t < times[k]; budget-- {
				// Coefficients are frozen in each interval: a moving chart is costly to rebuild.
				frozen, c, w := (times[k-1]+times[k])/2, middle(t), side*math.Sqrt(square)
				drift := eq.confinedDrift(frozen)
				slope := 2 * (rule.Sum(drift, c, c+w) - w*drift(c)) / square
				if budget == 0 || !fault.Finite(slope+drift(c+1.02*w)) {
					return nil
				}
				spreading := eq.unit.Pace(frozen) * (sigmas*sigmas + 2*math.Log(tries))
				dt := min(times[k]-t, 0.2*square/math.Abs(spreading+2*slope*square))
				tries += dt * max(0, -slope) * sigmas / 2
				exposure := dt
				if slope != 0 {
					exposure = math.Expm1(2*slope*dt) / (2 * slope)
				}
				square += exposure * (spreading + 2*slope*square)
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

// instant is a negligible share of the horizon.
const instant = 1e-11

// afterJumps returns the times just after the chart may have jumped with the vol.
func (eq *Equation) afterJumps() (times []float64) {
	if breaks, _ := eq.unit.Times(); eq.unit.Moves() {
		for _, t := range breaks {
			times = append(times, t+instant*eq.problem.Horizon)
		}
	}
	return times
}

// acrossJump carries y to the new chart if t is one of afterJumps. A y beyond a wall
// may have no image, so it keeps its distance from the wall.
func (eq *Equation) acrossJump(t, y float64) (float64, bool) {
	if !slices.Contains(eq.afterJumps(), t) {
		return y, false
	}
	before := t - 2*instant*eq.problem.Horizon
	lower, upper := eq.confines(before)
	inside := min(max(y, lower), upper)
	return eq.unit.ToUnit(t, eq.unit.FromUnit(before, inside)) + y - inside, true
}

// confines returns the walls at calendar time t.
func (eq *Equation) confines(t float64) (lower, upper float64) {
	if len(eq.problem.Dates) == 0 && eq.problem.Watches(t) {
		return eq.boundaries(t, t)
	}
	return math.Inf(-1), math.Inf(1)
}

// confinedDrift returns the drift per unit of calendar time, held constant past the
// walls, where the coefficients need not exist.
func (eq *Equation) confinedDrift(t float64) func(y float64) float64 {
	t = max(t, 1e-300)
	lower, upper := eq.confines(t)
	pace := eq.unit.Pace(t)
	return func(y float64) float64 {
		if y = min(max(eq.clearOfEdges(y), lower), upper); eq.pole != 0 && y/eq.pole >= 1 {
			return math.NaN()
		}
		return pace * eq.unit.Drift(t, y)
	}
}

// flow integrates y′ = μ by the midpoint rule, halving the step until two halves agree
// with the whole to a small part of a standard deviation. It adds to the times where
// the path bends between them.
func (eq *Equation) flow(times []float64) (finer, path []float64) {
	allowed, budget := 2e-3*math.Sqrt(eq.problem.Horizon), 200_000
	// step also returns how much the drift changed on the way, relative to its size.
	step := func(t, y, dt float64) (next, change float64) {
		drift := eq.confinedDrift(t + dt/2)
		first := drift(y)
		second := drift(y + dt/2*first)
		return eq.clearOfEdges(y + dt*second), dt * math.Abs(second-first) / (dt*math.Abs(first) + allowed)
	}
	finer, path = []float64{0}, []float64{eq.clearOfEdges(0)}
	var advance func(t, y, dt float64, depth int) float64
	advance = func(t, y, dt float64, depth int) float64 {
		middle, _ := step(t, y, dt/2)
		halves, _ := step(t+dt/2, middle, dt/2)
		// An unstable step can agree with its halves by chance, so the drift must be steady too.
		if whole, change := step(t, y, dt); change < 0.5 && math.Abs(halves-whole) <= allowed/float64(int(1)<<depth) {
			return halves
		}
		if budget--; budget < 0 || depth == 24 || math.IsNaN(y) {
			return math.NaN()
		}
		before := len(finer)
		middle = advance(t, y, dt/2, depth+1)
		finer, path = append(finer, t+dt/2), append(path, middle)
		end := advance(t+dt/2, middle, dt/2, depth+1)
		if len(finer) == before+1 && math.Abs(middle-(y+end)/2) < 5*allowed {
			finer, path = finer[:before], path[:before]
		}
		return end
	}
	for k := 1; k < len(times); k++ {
		end, jumps := eq.acrossJump(times[k], path[len(path)-1])
		if !jumps {
			end = advance(times[k-1], end, times[k]-times[k-1], 0)
		}
		finer, path = append(finer, times[k]), append(path, end)
	}
	return finer, path
}

// polyline interpolates linearly between points with increasing abscissae.
func polyline(xs, ys []float64) func(float64) float64 {
	return func(x float64) float64 {
		i := max(1, min(sort.SearchFloat64s(xs, x), len(xs)-1))
		return ys[i-1] + (ys[i]-ys[i-1])*(x-xs[i-1])/(xs[i]-xs[i-1])
	}
}
