package march

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
)

// Laws implements corridor.Laws, which says what its fields and methods mean.
type Laws struct {
	Times, Survival, ExitLower, ExitUpper []float64
	Discrete                              bool
	ErrorEstimate                         float64

	density *sheet
}

func (l *Laws) indexAt(t float64) int {
	return max(0, sort.Search(len(l.Times), func(i int) bool { return l.Times[i] > t*(1+1e-14) })-1)
}

// locate returns the reversed leg that holds calendar time t, or nil if t is in the
// first moment, before the march begins. On a date it is the leg that ends there.
func (l *Laws) locate(t float64) (leg *equation.Leg, clock float64) {
	eq := l.density.eq
	clock = -eq.Unit.Clock(t)
	if clock >= eq.Legs[len(eq.Legs)-1].T1 {
		return nil, clock
	}
	return l.density.legAt(clock), clock
}

func (l *Laws) Density(t, x float64) float64 {
	if !(t > 0 && t <= l.Times[len(l.Times)-1]*(1+1e-14)) {
		return math.NaN()
	}
	eq := l.density.eq
	eq.Lock.Lock()
	defer eq.Lock.Unlock()
	y := eq.Unit.ToUnit(t, x)
	if density := l.unitDensity(t, y); density != 0 {
		stretch, _ := eq.Unit.Stretch(t, y)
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
		return l.density.eq.Ahead.Legs[0].EarlyDensity(-clock)(y)
	}
	if span := leg.Span(clock); y < span.Lo && leg.Lumped(0) || y > span.Hi && leg.Lumped(1) {
		return math.NaN() // the sliver beside an edge is not resolved
	} else if y < span.Lo || y > span.Hi {
		return 0
	}
	return l.density.read(leg, max(clock, leg.T0), y, realPart)
}

func (l *Laws) ExitDensity(t float64) (lower, upper float64) {
	if !(t >= 0 && t <= l.Times[len(l.Times)-1]*(1+1e-14)) {
		return math.NaN(), math.NaN()
	}
	s := l.density
	s.eq.Lock.Lock()
	defer s.eq.Lock.Unlock()
	leg, clock := l.locate(t)
	pace := s.eq.Unit.Pace(max(t, 1e-300))
	if leg != nil {
		rates := s.flux(leg, max(clock, leg.T0), s.read)
		for side := range rates {
			if !leg.Exits(side) {
				rates[side] = 0 // a path that sticks to an edge has not left
			}
		}
		return pace * rates[0], pace * rates[1]
	}
	_, rates := s.eq.Ahead.Legs[0].EarlyExits(-clock)
	return pace * rates[0], pace * rates[1]
}

func (l *Laws) Range(t float64) (lo, hi float64) {
	s := l.density
	s.eq.Lock.Lock()
	defer s.eq.Lock.Unlock()
	leg, clock := l.locate(t)
	marched := leg != nil
	if !marched {
		leg, clock = &s.eq.Ahead.Legs[0], -clock
	}
	span := leg.Span(clock)
	if inset := (span.Hi - span.Lo) / 200; leg.Lumped(0) || leg.Lumped(1) {
		// The density may be infinite on an edge.
		span.Lo, span.Hi = span.Lo+inset, span.Hi-inset
	}
	ys, first, last := numeric.Even(span.Lo, span.Hi, 200), 0, 200
	if marched {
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
	return s.eq.Unit.FromUnit(t, ys[first]), s.eq.Unit.FromUnit(t, ys[last])
}
