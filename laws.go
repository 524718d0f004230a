package corridor

import (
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
	// ErrorEstimate bounds the error of those chances, and that of each density over its peak.
	// It is the largest of three: the change at the last refinement, the mass that the flux
	// does not account for, and the gap to the backward solve. It is NaN at a fixed n.
	ErrorEstimate float64

	density *sheet
}

func (l *Laws) indexAt(t float64) int {
	return max(0, sort.Search(len(l.Times), func(i int) bool { return l.Times[i] > t*(1+1e-14) })-1)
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
// a monitoring date it is the density just before. It is NaN outside the Times, and
// in the last sliver beside a singular point.
func (l *Laws) Density(t, x float64) float64 {
	if !(t > 0 && t <= l.Times[len(l.Times)-1]*(1+1e-14)) {
		return math.NaN()
	}
	eq := l.density.eq
	eq.lock.Lock()
	defer eq.lock.Unlock()
	y := eq.unit.ToUnit(t, x)
	if density := l.unitDensity(t, y); density != 0 {
		stretch, _ := eq.unit.Stretch(t, y)
		return density / stretch
	}
	return 0
}

// unitDensity is the density of y.
func (l *Laws) unitDensity(t, y float64) float64 {
	leg, clock := l.locate(t)
	if math.IsInf(y, 0) {
		return 0
	}
	if leg == nil {
		return l.density.eq.ahead.Legs[0].earlyDensity(-clock)(y)
	}
	if span := leg.Span(clock); y < span.Lo && leg.lumped(0) || y > span.Hi && leg.lumped(1) {
		return math.NaN() // the sliver beside an edge is not resolved
	} else if y < span.Lo || y > span.Hi {
		return 0
	}
	return l.density.read(leg, max(clock, leg.T0), y, realPart)
}

// ExitDensity returns the density of the exit time through each side under
// continuous monitoring. It is NaN outside the Times.
func (l *Laws) ExitDensity(t float64) (lower, upper float64) {
	if !(t >= 0 && t <= l.Times[len(l.Times)-1]*(1+1e-14)) {
		return math.NaN(), math.NaN()
	}
	s := l.density
	s.eq.lock.Lock()
	defer s.eq.lock.Unlock()
	leg, clock := l.locate(t)
	pace := s.eq.unit.Pace(max(t, 1e-300))
	if leg != nil {
		rates := s.flux(leg, max(clock, leg.T0), s.read)
		for side := range rates {
			if !leg.exits(side) {
				rates[side] = 0 // a path that sticks to an edge has not left
			}
		}
		return pace * rates[0], pace * rates[1]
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
	s.eq.lock.Lock()
	defer s.eq.lock.Unlock()
	leg, clock := l.locate(t)
	if leg == nil {
		leg, clock = &s.eq.ahead.Legs[0], -clock
	}
	span := leg.Span(clock)
	if inset := (span.Hi - span.Lo) / 200; leg.lumped(0) || leg.lumped(1) {
		// The density may be infinite on an edge.
		span.Lo, span.Hi = span.Lo+inset, span.Hi-inset
	}
	ys, first, last := numeric.Even(span.Lo, span.Hi, 200), 0, 200
	if leg.eq == s.eq {
		densities := make([]float64, len(ys))
		for j, y := range ys {
			densities[j] = s.read(leg, clock, y, realPart)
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
