package corridor

import (
	"context"
	"math"
	"slices"
	"sort"
	"sync"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// maxKept is the most nodes that a surface may hold.
const maxKept = 20_000_000

// Surface is the value v(t, x) of the problem for a process that is at x at time t
// and has not knocked. On a monitoring date it is the value just after the date.
// It comes from one march, without extrapolation.
type Surface struct {
	// ErrorEstimate is its largest change at the last refinement, at sample points away
	// from the dates and the horizon, each over max(1, |v|). It is NaN at a fixed n.
	ErrorEstimate float64

	mu     sync.Mutex // the equation caches its chart
	eq     *Equation
	layers [][]*Layer // for each leg, in order of time
	nodes  int
	spans  map[legTime]grid.Span // remembered, since each may cost a new chart
	less   *Surface              // subtracted, for a knock-in
}

type legTime struct {
	leg  int
	time float64
}

// spanAt is leg.Span at the time of a layer.
func (s *Surface) spanAt(leg *Leg, time float64) grid.Span {
	key := legTime{leg.index, time}
	span, known := s.spans[key]
	if !known {
		span = leg.Span(time)
		s.spans[key] = span
	}
	return span
}

func (m *march) runKeeping(ctx context.Context) (*Surface, error) {
	m.keep = &Surface{eq: m.eq, layers: make([][]*Layer, len(m.eq.Legs)), spans: map[legTime]grid.Span{}, ErrorEstimate: math.NaN()}
	_, err := m.run(ctx)
	for _, layers := range m.keep.layers {
		slices.Reverse(layers)
	}
	return m.keep, err
}

func (s *Surface) record(leg *Leg, layer *Layer) error {
	if s.nodes += len(layer.Nodes); s.nodes > maxKept {
		return fault.Unsupported("the surface would hold more than %d nodes; lower n or loosen tol", maxKept)
	}
	s.layers[leg.index] = append(s.layers[leg.index], layer.clone())
	return nil
}

// slack is how many times the tolerance a surface or a law may miss without a warning,
// since neither is extrapolated.
const slack = 100

// solveSurface refines until the surface settles, or no longer fits in memory and time.
func (w planned) solveSurface(ctx context.Context, o Options, value Result) (surface *Surface, err error) {
	err = w.climb(o, refinementBudget/5, func(m *march) (bool, error) {
		finer, err := m.runKeeping(ctx)
		if err != nil {
			return false, err
		}
		if surface != nil {
			finer.ErrorEstimate = finer.distance(surface)
		}
		surface = finer
		return m.n >= value.N && surface.ErrorEstimate <= slack*o.Tol, nil
	})
	return surface, err
}

// distance samples the difference of two surfaces, over max(1, their size).
func (s *Surface) distance(other *Surface) (largest float64) {
	legs := s.eq.Legs
	for i := 0; i < len(legs); i += 1 + len(legs)/4 {
		for _, share := range []float64{0, 0.43, 0.77} {
			t := legs[i].begin + share*(legs[i].end-legs[i].begin)
			lo, hi := s.shown(&legs[i], t)
			for _, y := range numeric.Even(lo, hi, 14)[1:14] {
				x := s.eq.unit.FromUnit(t, y)
				re, im := s.At(t, x), s.ImagAt(t, x)
				largest = max(largest, math.Hypot(re-other.At(t, x), im-other.ImagAt(t, x))/max(1, math.Hypot(re, im)))
			}
		}
	}
	return largest
}

// Times returns the times at which the grid had a slice, and the last time.
func (s *Surface) Times() (times []float64) {
	for _, layers := range s.layers {
		for _, layer := range layers {
			times = append(times, s.eq.calendar(layer.Time))
		}
	}
	return append(times, s.eq.calendar(s.eq.Legs[len(s.eq.Legs)-1].T1))
}

// Range returns the x between which the surface is computed at time t: the
// boundaries, or about five standard deviations from the centre of the law.
func (s *Surface) Range(t float64) (lo, hi float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	leg := s.legAt(s.eq.unit.Clock(t))
	t = min(max(t, leg.begin), leg.end)
	lo, hi = s.shown(leg, t)
	return s.eq.unit.FromUnit(t, lo), s.eq.unit.FromUnit(t, hi)
}

func (s *Surface) shown(leg *Leg, t float64) (lo, hi float64) {
	lo, hi = leg.domain(t)
	cutLo, cutHi := leg.cuts.at(t)
	hidden := (cutHi - cutLo) / 2 / surfaceWidening
	if !leg.LowerWall {
		lo = min(lo+hidden, (lo+hi)/2, max(lo, 0))
	}
	if !leg.UpperWall {
		hi = max(hi-hidden, (lo+hi)/2, min(hi, 0))
	}
	if j := s.eq.unit.Jumps(); j.Rate > 0 {
		// The cuts lie far out in the tails of the jumps.
		reach := 5 * math.Sqrt(s.eq.problem.Horizon*(1+j.Rate*(j.Mean*j.Mean+j.Vol*j.Vol)))
		lo, hi = max(lo, -reach), min(hi, reach)
	}
	return lo, hi
}

// Nodes returns the x of the grid's nodes within Range, on the slice nearest time t.
func (s *Surface) Nodes(t float64) (xs []float64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	clock := s.eq.unit.Clock(t)
	leg := s.legAt(clock)
	layer := slices.MinFunc(s.layers[leg.index], func(a, b *Layer) int {
		return int(math.Copysign(1, math.Abs(a.Time-clock)-math.Abs(b.Time-clock)))
	})
	t = leg.calendar(layer.Time)
	lo, hi := s.shown(leg, t)
	for _, y := range layer.Nodes {
		if y >= lo && y <= hi {
			xs = append(xs, s.eq.unit.FromUnit(t, y))
		}
	}
	return xs
}

// At returns the real part of v(t, x). Past a boundary it is the rebate; otherwise
// outside Range, or outside the times covered, it is NaN.
func (s *Surface) At(t, x float64) float64 { return s.read(t, x, realPart) }

// ImagAt returns the imaginary part of v(t, x).
func (s *Surface) ImagAt(t, x float64) float64 { return s.read(t, x, imagPart) }

// Slope returns the real part of ∂v/∂x; on a boundary, from the inside.
func (s *Surface) Slope(t, x float64) float64 { return s.read(t, x, slopePart) }

type part int

const (
	realPart part = iota
	imagPart
	slopePart
)

func (s *Surface) read(t, x float64, what part) (value float64) {
	if s.less != nil {
		value = -s.less.read(t, x, what)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	eq := s.eq
	clock := eq.unit.Clock(t)
	leg := s.legAt(clock)
	if !(t >= 0 && t <= eq.problem.Horizon && clock <= leg.T1*(1+1e-14)) {
		return math.NaN()
	}
	t = leg.calendar(clock)
	y := eq.unit.ToUnit(t, x)
	lo, hi := s.shown(leg, t)
	slack := 1e-11 * (hi - lo)
	if below := y < lo-slack; !(y >= lo-slack && y <= hi+slack) {
		if math.IsNaN(y) || below && !leg.LowerWall || !below && !leg.UpperWall {
			return math.NaN()
		}
		if what != realPart {
			return value
		}
		lower, upper := eq.rebates(t, below, !below)
		return value + (lower+upper)/eq.discount(t)
	}
	v := s.interpolate(leg, clock, y, what) / eq.discount(t)
	if what == slopePart {
		stretch, _ := eq.unit.Stretch(t, y)
		v /= stretch
	}
	return value + v
}

func (s *Surface) legAt(clock float64) *Leg {
	legs := s.eq.Legs
	return &legs[sort.Search(len(legs)-1, func(i int) bool { return clock < legs[i].T1 })]
}

// interpolate works across time at a fixed relative position in the domain, so that
// it never looks through a moving wall.
func (s *Surface) interpolate(leg *Leg, clock, y float64, what part) float64 {
	const width = 6
	layers, span := s.layers[leg.index], leg.Span(clock)
	position := min(max((y-span.Lo)/(span.Hi-span.Lo), 0), 1)
	within := func(span grid.Span) float64 { return span.Lo + position*(span.Hi-span.Lo) }
	last, total := layers[len(layers)-1], len(layers)
	if s.continues(leg) {
		total++
	} else if clock > last.Time && what != slopePart {
		// The data at the end are rough, so join them with a straight line.
		data := s.eq.Terminal()
		if next := leg.index + 1; next < len(s.layers) {
			data = s.eq.junction(next, s.layers[next][0])
		}
		re, im := data.At(within(s.spanAt(leg, leg.T1)))
		weight := (clock - last.Time) / (leg.T1 - last.Time)
		return weight*[2]float64{re, im}[what] + (1-weight)*last.read(within(s.spanAt(leg, last.Time)), what)
	}
	var times, values [width]float64
	count := min(width, total)
	first := numeric.Stencil(sort.Search(len(layers), func(k int) bool { return layers[k].Time > clock }), count, total)
	for k := range count {
		layer := s.layers[min(leg.index+1, len(s.layers)-1)][0]
		if first+k < len(layers) {
			layer = layers[first+k]
		}
		times[k], values[k] = layer.Time, layer.read(within(s.spanAt(leg, layer.Time)), what)
	}
	return numeric.Taylor(times[:count], values[:], clock)[0]
}

// continues reports that nothing happens at the end of the leg, so that the first layer
// of the next belongs to it as well.
func (s *Surface) continues(leg *Leg) bool {
	if leg.index+1 == len(s.layers) {
		return false
	}
	next := &s.eq.Legs[leg.index+1]
	lower, upper := leg.Walls(leg.T1)
	same := func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-9*math.Sqrt(leg.T1-leg.T0) }
	return leg.LowerWall == next.LowerWall && leg.UpperWall == next.UpperWall && same(lower, next.Entry().Lo) && same(upper, next.Entry().Hi)
}

func (l *Layer) read(y float64, what part) float64 {
	if what == slopePart {
		return l.Derivatives(l.Re, min(max(y, l.Lo), l.Hi))[1]
	}
	re, im := l.At(y)
	return [2]float64{re, im}[what]
}
