package corridor

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/domain"
)

// Surface is the value v(t, x) of the problem for a process that is at x at time t
// and has not knocked. On a monitoring date it is the value just after the date.
// It comes from one march, without extrapolation.
//
// With a tolerance, it checks each value that it returns against a coarser march with other
// cuts, and returns NaN where the two differ by more than ErrorEstimate.
type Surface struct {
	// ErrorEstimate bounds the error of At and ImagAt, over max(1, |v|). Under a relative
	// tolerance, the size of the value takes the place of 1. It is NaN at a fixed n.
	ErrorEstimate float64

	fine, coarse view
	tol, floor   float64
}

// view reads a sheet in the problem's own variables.
type view struct {
	*sheet
	// region is where it is to be read; the rest keeps the cuts away.
	region *domain.Cuts
	less   *view // subtracted, for a knock-in
}

// less turns s into the difference of two surfaces.
func (s *Surface) less(other *Surface, floor float64) *Surface {
	s.fine.less, s.floor = &other.fine, floor
	if s.ErrorEstimate = math.NaN(); s.coarse.sheet != nil && other.coarse.sheet != nil {
		s.coarse.less = &other.coarse
		s.estimate()
	}
	return s
}

// Times returns the times at which the grid had a slice, and the last time.
func (s *Surface) Times() (times []float64) {
	eq := s.fine.eq
	for _, layers := range s.fine.layers {
		for _, layer := range layers {
			times = append(times, eq.calendar(layer.Time))
		}
	}
	return append(times, eq.calendar(eq.Legs[len(eq.Legs)-1].T1))
}

// Range returns the x between which the surface is computed at time t: the
// boundaries, or about four standard deviations from the centre of the law.
func (s *Surface) Range(t float64) (lo, hi float64) {
	v := s.fine
	v.eq.lock.Lock()
	defer v.eq.lock.Unlock()
	leg := v.legAt(v.eq.unit.Clock(t))
	t = min(max(t, leg.begin), leg.end)
	lo, hi = v.shown(leg, t)
	return v.eq.unit.FromUnit(t, lo), v.eq.unit.FromUnit(t, hi)
}

func (v view) shown(leg *Leg, t float64) (lo, hi float64) {
	lo, hi = leg.domain(t)
	from, to := v.region.At(t)
	middle := (lo + hi) / 2
	if !leg.LowerWall && from < hi {
		lo = max(lo, from)
	} else if !leg.LowerWall {
		lo = middle
	}
	if !leg.UpperWall && to > lo {
		hi = min(hi, to)
	} else if !leg.UpperWall {
		hi = middle
	}
	return lo, hi
}

// Nodes returns the x of the grid's nodes within Range, on the slice nearest time t.
func (s *Surface) Nodes(t float64) (xs []float64) {
	v := s.fine
	v.eq.lock.Lock()
	defer v.eq.lock.Unlock()
	clock := v.eq.unit.Clock(t)
	leg := v.legAt(clock)
	layer := slices.MinFunc(v.layers[leg.index], func(a, b *Layer) int {
		return int(math.Copysign(1, math.Abs(a.Time-clock)-math.Abs(b.Time-clock)))
	})
	t = leg.calendar(layer.Time)
	lo, hi := v.shown(leg, t)
	for _, y := range layer.Nodes {
		if y >= lo && y <= hi {
			xs = append(xs, v.eq.unit.FromUnit(t, y))
		}
	}
	return xs
}

// At returns the real part of v(t, x). Past a boundary it is the rebate; otherwise
// outside Range, outside the times covered, or where it is not resolved, it is NaN.
func (s *Surface) At(t, x float64) float64 { return s.checked(t, x, realPart) }

// ImagAt returns the imaginary part of v(t, x).
func (s *Surface) ImagAt(t, x float64) float64 { return s.checked(t, x, imagPart) }

// Slope returns the real part of ∂v/∂x; on a boundary, from the inside. ErrorEstimate does
// not cover it.
func (s *Surface) Slope(t, x float64) float64 { return s.fine.at(t, x, slopePart) }

func (s *Surface) checked(t, x float64, what part) float64 {
	if s.coarse.sheet == nil {
		return s.fine.at(t, x, what)
	}
	value, change := s.compare(t, x)
	if !(change <= s.ErrorEstimate) {
		return math.NaN()
	}
	return value[what]
}

// compare returns both parts of v, and their scaled change from the coarser march.
func (s *Surface) compare(t, x float64) (value [2]float64, change float64) {
	var gap [2]float64
	for _, what := range [...]part{realPart, imagPart} {
		if what == realPart || s.fine.eq.Has(ComplexPotential) {
			value[what] = s.fine.at(t, x, what)
			gap[what] = value[what] - s.coarse.nearest(t, x, what)
		}
	}
	return value, math.Hypot(gap[0], gap[1]) / max(s.floor, math.Hypot(value[0], value[1]))
}

func (v view) at(t, x float64, what part) float64 { return v.evaluate(t, x, what, 1e-11) }

// nearest also answers a little outside the range, which differs between two marches.
func (v view) nearest(t, x float64, what part) float64 { return v.evaluate(t, x, what, math.Inf(1)) }

// evaluate answers as far outside an open end as the given share of the range.
func (v view) evaluate(t, x float64, what part, leeway float64) (value float64) {
	if v.less != nil {
		value = -v.less.evaluate(t, x, what, leeway)
	}
	eq := v.eq
	eq.lock.Lock()
	defer eq.lock.Unlock()
	clock := eq.unit.Clock(t)
	leg := v.legAt(clock)
	if !(t >= 0 && t <= eq.problem.Horizon) || clock > leg.T1*(1+1e-14) && !math.IsInf(leeway, 1) {
		return math.NaN()
	}
	clock = min(max(clock, leg.T0), leg.T1)
	t = leg.calendar(clock)
	y := eq.unit.ToUnit(t, x)
	lo, hi := v.shown(leg, t)
	below, outside := y < lo, max(lo-y, y-hi)/(hi-lo)
	if past := below && leg.LowerWall || !below && leg.UpperWall; past && outside > 1e-11 {
		if what != realPart {
			return value
		}
		lower, upper := eq.rebates(t, below, !below)
		return value + (lower+upper)/eq.discount(t)
	}
	if !(outside <= leeway) {
		return math.NaN()
	}
	if what == slopePart {
		stretch, _ := eq.unit.Stretch(t, y)
		return value + v.interpolate(leg, clock, y, what)/(eq.discount(t)*stretch)
	}
	return value + v.read(leg, clock, y, what)/eq.discount(t)
}
