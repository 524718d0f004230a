package equation

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/internal/simd"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// This file has the first leg of a forward equation, which is so short that one step is exact.

// visitStarts goes through a rule for the starts that matter for a point y after a time t, or for all if y is NaN.
func (l *Leg) visitStarts(t, y float64, visit func(start, weight float64)) {
	law, unit := l.eq.Problem.Origin, l.eq.Unit
	if law == nil {
		visit(0, 1)
		return
	}
	starts, root := l.eq.starts, math.Sqrt(t)
	var ys []float64
	if lo, hi := starts[0], starts[1]; math.IsNaN(y) || l.eq.Has(kernel.Jumps|kernel.LevyJumps) {
		ys = numeric.Edges(lo, hi, numeric.Even(lo, min(hi, lo+12*root), 4), numeric.Even(max(lo, hi-12*root), hi, 4))
		if !math.IsNaN(y) {
			ys = numeric.Edges(lo, hi, numeric.Even(lo, hi, 16), numeric.Even(y-12*root, y+12*root, 6))
		}
	} else {
		// Beyond an end, the weight falls off ever faster with the distance.
		nearest := min(max(y, lo), hi)
		reach := 11 * root / max(1, math.Abs(y-nearest)/(4*root))
		ys = numeric.Edges(max(lo, nearest-reach), min(hi, nearest+reach), numeric.Even(nearest-reach, nearest+reach, 6))
	}
	for i, y := range ys {
		ys[i] = unit.FromUnit(l.Begin, y)
	}
	from, to := l.eq.inside()
	law.Visit(max(from, ys[0]), min(to, ys[len(ys)-1]), ys, 12, func(x, weight float64) { visit(unit.ToUnit(l.Begin, x), weight) })
	for side, mass := range l.eq.outside {
		if mass > 0 && l.eq.Problem.Mirrors[side] {
			visit(starts[side], mass)
		}
	}
}

// earlyStep returns the law of the change over a time t from a start, walls aside.
func (l *Leg) earlyStep(start, t float64) []process.Normal {
	if !l.eq.Has(kernel.StateDrift) {
		return l.eq.Increment(0, t, 1e-16)
	}
	lo, hi := l.Domain(l.Begin)
	root, drift := math.Sqrt(t), make([]float64, 2)
	ys := []float64{max(start-root, lo), min(start+root, hi)}
	l.Drift(drift, t/2, ys)
	slope := (drift[1] - drift[0]) / (ys[1] - ys[0])
	return []process.Normal{{Weight: 1, Mean: t * (drift[0] + slope*(start-ys[0])), Variance: t * max(1+t*slope, 0.5)}}
}

// EarlyDensity is the killed density at time t in the first leg.
func (l *Leg) EarlyDensity(t float64) func(y float64) float64 { return l.earlyDensity(t, false) }

// earlyDensity may divide by the tilt, also where both underflow.
func (l *Leg) earlyDensity(t float64, tilted bool) func(y float64) float64 {
	walls := l.View.Bridge(0, t)
	bridge, mixture := walls, l.earlyStep(0, t)
	if l.Mirrored(0) {
		bridge.Lower0, bridge.Lower1 = math.Inf(-1), math.Inf(-1)
	}
	if l.Mirrored(1) {
		bridge.Upper0, bridge.Upper1 = math.Inf(1), math.Inf(1)
	}
	starts, weights := l.clearStarts(t)
	return func(y float64) (density float64) {
		exponent, g := 0.0, 1.0
		if tilted {
			exponent, g, _ = l.eq.free(t, y)
		}
		if c, reach := mixture[0], 11*math.Sqrt(t); starts != nil && y-walls.Lower1 > reach/4 && walls.Upper1-y > reach/4 {
			nearest := min(max(y-c.Mean, starts[0]), starts[len(starts)-1])
			first, end := numeric.Above(starts, nearest-reach), numeric.Above(starts, nearest+reach)
			bell := simd.Bell{Mean: y - c.Mean, Scale: 1 / (2 * t), Offset: -exponent}
			return bell.Dot(starts[first:end], weights[first:end]) / (g * math.Sqrt(2*math.Pi*t))
		}
		l.visitStarts(t, y, func(start, weight float64) {
			if l.eq.Problem.Origin != nil && l.eq.Has(kernel.StateDrift) {
				mixture = l.earlyStep(start, t)
			}
			free, factor := 0.0, bridge.Survival(start, y)
			for _, c := range mixture {
				free += c.Weight * math.Exp(-(y-start-c.Mean)*(y-start-c.Mean)/(2*c.Variance)-exponent) / (g * math.Sqrt(2*math.Pi*c.Variance))
			}
			for side, wall := range [2][2]float64{{walls.Lower0, walls.Lower1}, {walls.Upper0, walls.Upper1}} {
				if inward := float64(1-2*side) / math.Sqrt(t); l.Mirrored(side) {
					// The paths that the mirror has sent back, in standard deviations.
					a, b, speed := inward*(start-wall[0]), inward*(y-wall[1]), inward*(mixture[0].Mean-wall[1]+wall[0])
					factor += math.Exp(-2*a*b) * (1 - 2*speed*numeric.Mills(a+b+speed))
				}
			}
			density += weight * free * factor
		})
		return density
	}
}

// clearStarts returns one rule for all points, if the start is random, clear of the walls, and takes the same step from everywhere.
func (l *Leg) clearStarts(t float64) (starts, weights []float64) {
	law, root := l.eq.Problem.Origin, math.Sqrt(t)
	lo, hi := l.eq.Starts()
	lower, upper := l.Walls(0)
	if law == nil || l.eq.Has(kernel.StateDrift|kernel.Jumps|kernel.LevyJumps) || min(lo-lower, upper-hi) < 8.5*root || hi-lo > 400*root {
		return nil, nil
	}
	ys := numeric.Edges(lo, hi, numeric.Even(lo, hi, 1+int((hi-lo)/(3*root))), numeric.Toward(lo, lo+3*root, 0.4, 4), numeric.Toward(hi, hi-3*root, 0.4, 4))
	xs := make([]float64, len(ys))
	private.Of(l.eq.Unit).States(xs, l.Begin, ys)
	law.Visit(law.From, law.To, xs, 12, func(x, weight float64) {
		starts, weights = append(starts, l.eq.Unit.ToUnit(l.Begin, x)), append(weights, weight)
	})
	return starts, weights
}

// EarlyExits returns, for each side, the chance of having left by time t in the first leg and its density on the clock.
// They are those of Bachelier and Lévy for a straight line.
func (l *Leg) EarlyExits(t float64) (chances, densities [2]float64) {
	for side, mass := range l.eq.outside {
		if !l.eq.Problem.Mirrors[side] {
			chances[side] = mass
		}
	}
	if t == 0 || !l.Exits(0) && !l.Exits(1) {
		return chances, densities
	}
	walls, root := l.View.Bridge(0, t), math.Sqrt(t)
	l.visitStarts(t, math.NaN(), func(start, weight float64) {
		shift := l.earlyStep(start, t)[0].Mean
		for side, wall := range [2][2]float64{{walls.Lower0, walls.Lower1}, {walls.Upper0, walls.Upper1}} {
			if outward := float64(2*side-1) / root; l.Walled(side) && !l.Mirrored(side) {
				a, b := outward*(wall[0]-start), outward*(wall[1]-start-shift)
				chances[side] += weight * (numeric.CDF(-b) + numeric.PDF(b)*numeric.Mills(2*a-b))
				densities[side] += weight * a / t * numeric.PDF(b)
			}
		}
	})
	return chances, densities
}

// earlyShape says where the density at the end of the first leg is sharp.
func (l *Leg) earlyShape() (shape fn.Shape) {
	span, root := l.Span(l.T1), math.Sqrt(l.T1)
	law := l.eq.Problem.Origin
	if law == nil && l.eq.Has(kernel.LevyJumps) {
		return fn.Shape{Breaks: []float64{0}, Knots: numeric.Even(-10*root, 10*root, 10)}
	} else if law == nil {
		return fn.Shape{Knots: numeric.Even(span.Lo, span.Hi, int(min(4096, 1+(span.Hi-span.Lo)/root/2)))}
	}
	shape.Breaks = l.eq.starts[:]
	shape.Breaks = numeric.Edges(shape.Breaks[0], shape.Breaks[1], l.toUnit(l.Begin, law.Shape.Breaks))
	shape.Knots = l.toUnit(l.Begin, law.Shape.Knots)
	for _, y := range shape.Breaks {
		shape.Knots = append(shape.Knots, numeric.Even(y-12*root, y+12*root, 12)...)
	}
	shape.Knots = numeric.Edges(span.Lo, span.Hi, shape.Knots, numeric.Even(span.Lo, span.Hi, 16))
	return shape
}

// headStart returns how often to quarter the first leg before one step is exact.
func (lay *layout) headStart(end float64) (depth int) {
	first := math.Inf(1)
	if i := numeric.Above(lay.asked.Times, 0); i < len(lay.asked.Times) && lay.tilt != nil {
		first = lay.asked.Times[i] / 3
	}
	for depth = 1; depth < 60; depth++ {
		if end /= 4; end < first && lay.clearUntil(end) && lay.steadyUntil(end) {
			break
		}
	}
	return depth
}

// earlyError is what the first step may be wrong by.
func (lay *layout) earlyError() float64 { return max(min(lay.Tol, 1e-4)/10, 1e-13) }

// clearUntil reports that no path can have come near a wall or, where the start leaves no choice, that the wall
// has had no time to bend and no path to cross the corridor.
func (lay *layout) clearUntil(end float64) bool {
	if len(lay.Problem.Dates) > 0 || !lay.Problem.Watches(0) {
		return true
	}
	deviation, clearance := math.Sqrt(lay.Unit.Clock(end)), 9.0
	if lay.tilt != nil {
		clearance = lay.tilt.farthest
	}
	var gaps [2][9]float64
	for k, t := range numeric.Even(0, end, 8) {
		lower, upper := lay.boundaries(t, t)
		centre := lay.Unit.Mean(t)
		if lay.Has(kernel.StateDrift) {
			centre = 0
		}
		if gaps[0][k], gaps[1][k] = centre+lay.starts[0]-lower, upper-centre-lay.starts[1]; !(upper-lower > 18*deviation) {
			return false
		}
	}
	for side, gap := range gaps {
		if slices.Min(gap[:]) > clearance*deviation {
			continue
		}
		if !lay.Problem.Mirrors[side] && (lay.Problem.Origin == nil || gap[0] > 1e-3*(lay.starts[1]-lay.starts[0])) {
			return false
		}
		// On a clock a line bends too.
		share := lay.Unit.Clock(end/2) / lay.Unit.Clock(end)
		bend := math.Abs(gap[4] - (1-share)*gap[0] - share*gap[8])
		if speed := math.Abs(gap[8]-gap[0]) / deviation; speed > 0.3 || bend > lay.earlyError()*max(lay.starts[1]-lay.starts[0], deviation) {
			return false
		}
	}
	return true
}

// steadyUntil reports that a drift in y has had no time to bend the law.
func (lay *layout) steadyUntil(end float64) bool {
	if !lay.Has(kernel.StateDrift) {
		return true
	}
	deviation, starts := math.Sqrt(lay.Unit.Clock(end)), []float64{0}
	if lay.Problem.Origin != nil {
		starts = numeric.Even(0.9*lay.starts[0], 0.9*lay.starts[1], 4)
	}
	for _, start := range starts {
		drift := func(t, z float64) float64 {
			drift, _ := private.Of(lay.Unit).TryDrift(t, start+z*deviation)
			return drift * deviation
		}
		// The first step allows for the slope, so only the square of that counts, unless a wall is near.
		slope := math.Abs(drift(end/2, 8)-drift(end/2, -8)) / 16
		bend := math.Abs(drift(end/2, 2)+drift(end/2, -2)-2*drift(end/2, 0)) + math.Abs(drift(end/4, 0)+drift(0.75*end, 0)-2*drift(end/2, 0))
		kink := math.Abs(drift(end/2, 1) - drift(end/2, -1) - (drift(end/2, 8)-drift(end/2, -8))/8)
		speed := math.Abs(drift(end/2, 0))
		if lay.Problem.Reflects() || lay.Problem.Origin != nil {
			kink += slope * deviation / math.Sqrt(lay.Problem.Horizon)
		}
		if !(speed < 0.1 && slope*(slope+speed)+bend+kink < lay.earlyError()) {
			return false
		}
	}
	return true
}
