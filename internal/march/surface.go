package march

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// Surface implements corridor.Surface, which says what its methods do.
type Surface struct {
	ErrorEstimate float64

	fine, coarse view
	tol, floor   float64
	end          float64 // if not 0, the last time that is shown
}

// view reads a sheet in the problem's own variables.
type view struct {
	*sheet
	// region is where it is to be read; the rest keeps the cuts away.
	region *domain.Cuts
	less   *view // subtracted, for a knock-in
}

// Less turns s into the difference of two surfaces.
func (s *Surface) Less(other *Surface, floor float64) *Surface {
	s.fine.less, s.floor = &other.fine, floor
	if s.ErrorEstimate = math.NaN(); s.coarse.sheet != nil && other.coarse.sheet != nil {
		s.coarse.less = &other.coarse
		s.estimate()
	}
	return s
}

// Against shows s only up to a time and between two x, and checks it against another in place of its coarser march.
func (s *Surface) Against(other *Surface, end, lo, hi float64) *Surface {
	unit := s.fine.eq.Unit
	s.fine.region = &domain.Cuts{Lo: unit.ToUnit(end, lo), Hi: unit.ToUnit(end, hi)}
	if s.end = min(end, s.Times()[len(s.Times())-1]); s.coarse.sheet != nil {
		s.coarse, s.ErrorEstimate = other.fine, s.ErrorEstimate+other.ErrorEstimate
	}
	return s
}

func (s *Surface) beyond(t float64) bool { return s.end > 0 && t > s.end }

func (s *Surface) Times() (times []float64) {
	eq := s.fine.eq
	for _, layers := range s.fine.layers {
		for _, layer := range layers {
			times = append(times, eq.Calendar(layer.Time))
		}
	}
	if s.end > 0 {
		return append(slices.DeleteFunc(times, func(t float64) bool { return t >= s.end }), s.end)
	}
	return append(times, eq.Calendar(eq.Legs[len(eq.Legs)-1].T1))
}

func (s *Surface) Range(t float64) (lo, hi float64) {
	v := s.fine
	v.eq.Lock.Lock()
	defer v.eq.Lock.Unlock()
	leg := v.legAt(v.eq.Unit.Clock(t))
	t = min(max(t, leg.Begin), leg.End)
	lo, hi = v.shown(leg, t)
	return v.eq.Unit.FromUnit(t, lo), v.eq.Unit.FromUnit(t, hi)
}

func (v view) shown(leg *equation.Leg, t float64) (lo, hi float64) {
	lo, hi = leg.Domain(t)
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

func (s *Surface) Nodes(t float64) (xs []float64) {
	v := s.fine
	v.eq.Lock.Lock()
	defer v.eq.Lock.Unlock()
	clock := v.eq.Unit.Clock(t)
	leg := v.legAt(clock)
	layer := slices.MinFunc(v.layers[leg.Index], func(a, b *kept) int {
		return int(math.Copysign(1, math.Abs(a.Time-clock)-math.Abs(b.Time-clock)))
	})
	t = leg.Calendar(layer.Time)
	lo, hi := v.shown(leg, t)
	for _, y := range layer.Nodes {
		if y >= lo && y <= hi {
			xs = append(xs, v.eq.Unit.FromUnit(t, y))
		}
	}
	return xs
}

func (s *Surface) Grid(yield func(t float64, xs []float64) bool) {
	v := s.fine
	v.eq.Lock.Lock()
	defer v.eq.Lock.Unlock()
	for i, layers := range v.layers {
		leg := &v.eq.Legs[i]
		for k := 1; k <= len(layers); k++ {
			t, nodes := leg.End, v.ends[i]
			if k < len(layers) {
				t, nodes = leg.Calendar(layers[k].Time), layers[k].Nodes
			}
			var xs []float64
			for _, y := range nodes {
				if x := v.eq.Unit.FromUnit(t, y); fault.Finite(x) {
					xs = append(xs, x)
				}
			}
			if s.beyond(t) && i+k > 1 || !yield(t, xs) {
				return
			}
		}
	}
}

func (s *Surface) At(t, x float64) float64 { return s.checked(t, x, realPart) }

func (s *Surface) ImagAt(t, x float64) float64 { return s.checked(t, x, imagPart) }

func (s *Surface) Slope(t, x float64) float64 { return s.fine.at(t, x, slopePart) }

func (s *Surface) checked(t, x float64, what part) float64 {
	if s.beyond(t) {
		return math.NaN()
	}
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
		if what == realPart || s.fine.eq.Has(kernel.ComplexPotential) {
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
	eq.Lock.Lock()
	defer eq.Lock.Unlock()
	clock := eq.Unit.Clock(t)
	leg := v.legAt(clock)
	if !(t >= 0 && t <= eq.Problem.Horizon) || clock > leg.T1*(1+1e-14) && !math.IsInf(leeway, 1) {
		return math.NaN()
	}
	clock = min(max(clock, leg.T0), leg.T1)
	t = leg.Calendar(clock)
	y := eq.Unit.ToUnit(t, x)
	lo, hi := v.shown(leg, t)
	below, outside := y < lo, max(lo-y, y-hi)/(hi-lo)
	if past := below && leg.LowerWall || !below && leg.UpperWall; past && outside > 1e-11 {
		if mirrored := below && leg.Mirrored(0) || !below && leg.Mirrored(1); mirrored && what != slopePart {
			return value + v.read(leg, clock, y, what)/eq.Discount(t)
		}
		if what != realPart {
			return value
		}
		if eq.Has(kernel.Overshoot) {
			return value + leg.Outside(clock, y)/eq.Discount(t)
		}
		lower, upper := eq.Rebates(t, below, !below)
		return value + (lower+upper)/eq.Discount(t)
	}
	if !(outside <= leeway) {
		return math.NaN()
	}
	if what == slopePart {
		stretch, _ := eq.Unit.Stretch(t, y)
		return value + v.read(leg, clock, y, what)/(eq.Discount(t)*stretch)
	}
	return value + v.read(leg, clock, y, what)/eq.Discount(t)
}
