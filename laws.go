package corridor

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
)

// Laws describes where the process is and when it leaves. These are probabilities:
// the payoff, rebates, potential and discounting play no part.
type Laws struct {
	// Times increase from 0. Under discrete monitoring the others are the dates and
	// the horizon. They stop early if every path has left.
	Times []float64
	// Survival is the chance of not having left by each time.
	Survival []float64
	// ExitLower and ExitUpper are the chances of having left through that side.
	ExitLower, ExitUpper []float64
	// Discrete reports that exits happen on the Times alone.
	Discrete bool
	// ErrorEstimate is the largest change in those chances at the last refinement, or
	// NaN for a run at a fixed n.
	ErrorEstimate float64

	density *Surface
}

func (w planned) solveLaws(ctx context.Context, o Options) (laws *Laws, err error) {
	err = w.climb(o, refinementBudget/3, func(m *march) (bool, error) {
		density, err := m.runKeeping(ctx)
		if err != nil {
			return false, err
		}
		finer := newLaws(density)
		if laws != nil {
			finer.ErrorEstimate = w.eq.cutError
			for _, leg := range w.eq.Legs {
				t := w.eq.calendar(leg.T0)
				a, b := laws.indexAt(t), finer.indexAt(t)
				finer.ErrorEstimate = max(finer.ErrorEstimate, math.Abs(laws.Survival[a]-finer.Survival[b]),
					math.Abs(laws.ExitLower[a]-finer.ExitLower[b]), math.Abs(laws.ExitUpper[a]-finer.ExitUpper[b]))
			}
		}
		laws = finer
		return laws.ErrorEstimate <= o.Tol, nil
	})
	return laws, err
}

func (l *Laws) indexAt(t float64) int {
	return max(0, sort.Search(len(l.Times), func(i int) bool { return l.Times[i] > t*(1+1e-14) })-1)
}

// newLaws integrates the density. The mass lost in a step is shared between two walls
// in proportion to the flux through each.
func newLaws(density *Surface) *Laws {
	eq, ahead := density.eq, density.eq.ahead
	l := &Laws{Discrete: eq.Has(Dates), ErrorEstimate: math.NaN(), density: density}
	alive, lower, upper := 1.0, 0.0, 0.0
	note := func(clock float64) {
		if t := eq.calendar(clock); len(l.Times) == 0 || t > l.Times[len(l.Times)-1] {
			l.Times, l.Survival = append(l.Times, t), append(l.Survival, 0)
			l.ExitLower, l.ExitUpper = append(l.ExitLower, 0), append(l.ExitUpper, 0)
		}
		n := len(l.Times) - 1
		l.Survival[n], l.ExitLower[n], l.ExitUpper[n] = alive, lower, upper
	}
	lose := func(remaining, lowerShare float64) {
		lower += (alive - remaining) * lowerShare
		upper += (alive - remaining) * (1 - lowerShare)
		alive = remaining
	}
	note(0)
	if first := &ahead.Legs[0]; first.LowerWall || first.UpperWall {
		span, share := first.Span(first.T1), 0.0
		if below, above := first.Walls(0); -below < above {
			share = 1
		}
		remaining, _ := numeric.Integrate(eq.payoff, numeric.Edges(span.Lo, span.Hi, eq.shape.Knots), 1e-14)
		lose(remaining, share)
		note(first.T1)
	}
	for i := len(eq.Legs) - 1; i >= 0; i-- {
		leg, layers := &eq.Legs[i], density.layers[i]
		previous := leg.T1
		for _, layer := range slices.Backward(layers) {
			if leg.LowerWall || leg.UpperWall {
				lose(layer.mass(layer.Lo, layer.Hi), density.lowerShare(leg, layer.Time, previous))
			}
			if previous = layer.Time; !l.Discrete {
				note(layer.Time)
			}
		}
		layer, gate := layers[0], ahead.gates[len(eq.Legs)-i+1]
		lose(alive-layer.mass(layer.Lo, gate.Lo), 1)
		lose(alive-layer.mass(gate.Hi, layer.Hi), 0)
		if !l.Discrete || i == 0 || gate != openGate() {
			note(layer.Time)
		}
	}
	return l
}

// mass integrates the layer over the part of (lo, hi) that it covers.
func (l *Layer) mass(lo, hi float64) (sum float64) {
	if lo, hi = max(lo, l.Lo), min(hi, l.Hi); !(lo < hi) {
		return 0
	}
	cells, order := l.Cells(), 12
	if len(cells) == len(l.Nodes) {
		order = 4
	}
	data := Data{Gate: openGate(), Knots: cells, inside: l.At}
	data.Quadrature([]float64{lo, hi}, order, func(_, weight, re, _ float64) { sum += weight * re })
	return sum
}

// flux returns the rates, on the clock, at which mass leaves through the walls.
func (s *Surface) flux(leg *Leg, clock float64) (lower, upper float64) {
	if leg.LowerWall {
		lower = s.interpolate(leg, clock, math.Inf(-1), slopePart) / 2
	}
	if leg.UpperWall {
		upper = -s.interpolate(leg, clock, math.Inf(1), slopePart) / 2
	}
	return lower, upper
}

func (s *Surface) lowerShare(leg *Leg, t0, t1 float64) float64 {
	if !leg.UpperWall {
		return 1
	}
	if !leg.LowerWall {
		return 0
	}
	var below, both float64
	rule := numeric.Gauss(3)
	for g, u := range rule.Nodes {
		lower, upper := s.flux(leg, t0+u*(t1-t0))
		below += rule.Weights[g] * math.Abs(lower)
		both += rule.Weights[g] * (math.Abs(lower) + math.Abs(upper))
	}
	if both == 0 {
		return 0.5
	}
	return below / both
}

// locate returns the reversed leg that holds calendar time t, or nil if t is in the
// first moment, before the march begins. On a date it is the leg that ends there.
func (l *Laws) locate(t float64) (leg *Leg, clock float64) {
	eq := l.density.eq
	clock = -eq.unit.Clock(t)
	if clock >= eq.Legs[len(eq.Legs)-1].T1 {
		return nil, clock
	}
	return l.density.legAt(clock), clock
}

// Density returns the density at x, at time t, of the paths that have not left. On
// a monitoring date it is the density just before. It is NaN outside the Times.
func (l *Laws) Density(t, x float64) float64 {
	if !(t > 0 && t <= l.Times[len(l.Times)-1]*(1+1e-14)) {
		return math.NaN()
	}
	s := l.density
	s.mu.Lock()
	defer s.mu.Unlock()
	leg, clock := l.locate(t)
	y := s.eq.unit.ToUnit(t, x)
	if math.IsInf(y, 0) {
		return 0
	}
	stretch, _ := s.eq.unit.Stretch(t, y)
	if leg == nil {
		return s.eq.ahead.Legs[0].earlyDensity(-clock)(y) / stretch
	}
	if span := leg.Span(clock); y <= span.Lo || y >= span.Hi {
		return 0
	}
	return s.interpolate(leg, clock, y, realPart) / stretch
}

// ExitDensity returns the density of the exit time through each side under
// continuous monitoring. It is NaN outside the Times.
func (l *Laws) ExitDensity(t float64) (lower, upper float64) {
	if !(t >= 0 && t <= l.Times[len(l.Times)-1]*(1+1e-14)) {
		return math.NaN(), math.NaN()
	}
	s := l.density
	s.mu.Lock()
	defer s.mu.Unlock()
	leg, clock := l.locate(t)
	pace := s.eq.unit.Pace(max(t, 1e-300))
	if leg != nil {
		lower, upper = s.flux(leg, clock)
		return pace * lower, pace * upper
	}
	if t == 0 {
		return 0, 0
	}
	// Bachelier and Lévy's density for a straight line.
	first := &s.eq.ahead.Legs[0]
	bridge, shift := first.Bridge(0, -clock), []float64{0}
	first.Drift(shift, -clock/2, []float64{0})
	passage := func(start, end float64) float64 {
		if math.IsInf(start, 0) {
			return 0
		}
		return pace * math.Abs(start/clock) * numeric.Gaussian(end+shift[0]*clock, -clock)
	}
	return passage(bridge.Lower0, bridge.Lower1), passage(bridge.Upper0, bridge.Upper1)
}

// Range returns the x between which nearly all the density lies at time t: the
// boundaries, or where it falls below a millionth of its peak.
func (l *Laws) Range(t float64) (lo, hi float64) {
	s := l.density
	s.mu.Lock()
	defer s.mu.Unlock()
	leg, clock := l.locate(t)
	if leg == nil {
		leg, clock = &s.eq.ahead.Legs[0], -clock
	}
	span := leg.Span(clock)
	ys, first, last := numeric.Even(span.Lo, span.Hi, 200), 0, 200
	if leg.eq == s.eq {
		densities := make([]float64, len(ys))
		for j, y := range ys {
			densities[j] = s.interpolate(leg, clock, y, realPart)
		}
		for least := 1e-6 * slices.Max(densities); first+2 < last && min(densities[first+1], densities[last-1]) < least; {
			if densities[first+1] < least {
				first++
			} else {
				last--
			}
		}
	}
	return s.eq.unit.FromUnit(t, ys[first]), s.eq.unit.FromUnit(t, ys[last])
}
