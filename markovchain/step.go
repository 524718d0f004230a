package markovchain

import (
	"math"
	"sync"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/gaussstep"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// stepper is the state of one march, and of the step in progress.
type stepper struct {
	Scheme
	eq        *kernel.Equation
	n         int
	order     int     // of a Gauss panel
	width     float64 // of a Gauss panel, in standard deviations of a step
	narrowing float64 // of a step, beside a Brownian one
	reach     float64 // of a row, likewise
	shared    gaussstep.Stepper

	leg     *kernel.Leg
	bridge  boundary.Bridge
	targets []float64
	from    *kernel.Layer
	sources []float64 // its nodes, padded with copies of the last; filled when first needed
	count   int       // of the sources before padding
	moments moments
	steps   []potentialStep
	mirrors []mirror
	*memory
	banded   bool // the latest step used the band
	longRows bool // see affordRows
	effort   float64
	first    int // where the latest row began
	images   []boundary.Image
	bells    []signedBell
	rowSpace []float64

	// For summing a vector of rows at a time over evenly spaced sources.
	spacing, density       float64
	free, mirrored         simd.Bells
	norms, variances, sums [simd.Lanes]float64
}

// memory is the largest buffers of a march, which it hands on to a later one.
type memory struct {
	band  band
	jumps jumps
}

var idleMemory = sync.Pool{New: func() any { return new(memory) }}

// Close keeps the buffers, and forgets what they were for.
func (s *stepper) Close() error {
	b, j := &s.band, &s.jumps
	b.sources, b.gain, b.tooLarge = b.sources[:0], 0, false
	j.duration, j.variance, j.reach = 0, 0, 0
	idleMemory.Put(s.memory)
	s.memory = nil
	return nil
}

type signedBell struct {
	simd.Bell
	sign float64
}

func (s *stepper) Times(dst []float64, leg *kernel.Leg) []float64 {
	return gaussstep.Times(dst, s.eq, leg, s.n)
}

func (s *stepper) Fit(slice *grid.Slice, span grid.Span) error {
	scale := span.Scale() * s.narrowing
	if s.eq.Has(kernel.RoughPotential | kernel.RoughRunning | kernel.Mirrors) {
		// The trapezoidal rule would lose half an order at a step, and not converge beside a mirror.
		span.Rough = true
	}
	if span.Rough {
		return slice.Gauss(span, s.width*scale, s.order)
	}
	spacing := scale / s.Gamma
	if s.Delta > 0 {
		spacing *= math.Pow(scale*scale/s.eq.Duration(), s.Delta)
	}
	return slice.Uniform(span, max((span.Hi-span.Lo)/spacing, 4))
}

func (s *stepper) Step(to, from *kernel.Layer, leg *kernel.Leg) error {
	s.leg, s.targets, s.count, s.first = leg, to.Nodes, len(from.Nodes), 0
	if dt := from.Time - to.Time; math.Abs(dt-s.bridge.Duration) > 1e-9*dt {
		s.reach = gaussstep.Reach(s.eq, leg, s.n, dt)
	}
	s.bridge = leg.Bridge(to.Time, from.Time)
	s.findMirrors(to.Time, from.Time)
	s.from, s.sources = from, s.sources[:0]
	s.spacing = (from.Hi - from.Lo) / float64(s.count-1)
	s.density = 1 / s.spacing
	if err := s.moments.prepare(s.eq, leg, to, from.Time); err != nil {
		return err
	}
	if s.eq.Has(kernel.RoughPotential) {
		s.steps = findSteps(s.steps[:0], leg, to.Time, from.Time)
	}
	if s.eq.Has(kernel.Jumps) {
		if err := s.jumps.prepare(s, leg, to.Time, from.Time); err != nil {
			return err
		}
	}
	if err := s.affordRows(to, from); err != nil {
		return err
	}
	s.shared.Step(to, from, leg, s)
	return nil
}

// A row usually has a few dozen entries. Between two very short legs, such as those of a pulse in a boundary, both
// slices of a long step are fine, and its matrix is all but full.
const (
	longRow     = 1000
	entryCost   = 1 // in nanoseconds
	mostEntries = 3e10
)

// affordRows counts the work of a step whose rows are long before it is taken, and refuses one that would take minutes.
func (s *stepper) affordRows(to, from *kernel.Layer) error {
	reached := min(1, 2*s.reach*math.Sqrt(from.Time-to.Time)/(from.Hi-from.Lo))
	row := reached * float64(len(from.Nodes))
	s.longRows = row > longRow
	if !s.longRows {
		return nil
	}
	entries := row * float64(len(to.Nodes))
	if entries > mostEntries {
		return fault.Unsupported("a step would have %.2g entries, since two events lie so close together in time", entries)
	}
	return s.eq.Source.(sealed.Source).ChargeAhead(entryCost * entries)
}

// Effort implements [kernel.Meter].
func (s *stepper) Effort() float64 { return s.effort }

// Law implements [gaussstep.Transition].
func (s *stepper) Law(y float64) (mean, variance float64) { return s.moments.at(y) }

// Apply implements [gaussstep.Transition].
func (s *stepper) Apply(dst, weighted []float64) {
	var first int
	if first, s.banded = s.band.find(s); s.banded {
		s.band.apply(dst, weighted, first)
		s.effort = s.effortOf(bandEffort)
	} else {
		s.applyAfresh(dst, weighted)
		s.effort = s.effortOf(1)
	}
	if s.eq.Has(kernel.Jumps) {
		s.jumps.addTo(dst, weighted)
	}
}

// effortOf adds the jumps to the effort of a step without them.
func (s *stepper) effortOf(calm float64) float64 {
	if !s.eq.Has(kernel.Jumps) {
		return calm
	}
	return 3*calm + s.jumps.effort()/float64(rowCost*s.count)
}

func (s *stepper) applyAfresh(dst, weighted []float64) {
	even := !s.from.Rough && !s.eq.Has(kernel.RoughPotential)
	for lo := 0; lo < len(dst); lo += simd.Lanes {
		if s.longRows && s.eq.Err() != nil {
			return // the march reports it
		}
		if hi := min(lo+simd.Lanes, len(dst)); !even || !s.sweep(dst[lo:hi], lo, weighted) {
			s.applyRows(dst, lo, hi, weighted)
		}
	}
}

// applyRows sums rows one at a time, on any nodes.
func (s *stepper) applyRows(dst []float64, lo, hi int, weighted []float64) {
	for i := lo; i < hi; i++ {
		first, end, norm := s.terms(i)
		if len(s.steps) > 0 && s.nearStep(i) {
			s.rowSpace = numeric.Resize(s.rowSpace, end-first)
			s.fill(s.rowSpace, i, first, norm)
			dst[i] = 0
			for j, entry := range s.rowSpace {
				dst[i] += entry * weighted[first+j]
			}
			continue
		}
		nodes, values, sum := s.sources[first:end], weighted[first:end], 0.0
		for _, b := range s.bells {
			sum += b.sign * b.Dot(nodes, values)
		}
		if dst[i] = norm * sum; len(s.steps) > 0 {
			dst[i] *= s.sojourn(s.targets[i], s.bells[0].Mean)
		}
		for _, m := range s.mirrors {
			dst[i] += s.reflected(m, i, weighted)
		}
	}
}

// terms writes row i as norm times a sum of Gaussians, left in s.bells, and returns
// the band of sources on which it is not negligible, a whole number of vectors wide.
func (s *stepper) terms(i int) (first, end int, norm float64) {
	x := s.targets[i]
	mean, deviation, inverse := s.moments.of(i, x)
	reach := s.reach * deviation
	first, end = s.window(mean-reach, mean+reach)
	free := simd.Bell{Mean: mean, Scale: inverse * inverse / 2}
	s.bells = append(s.bells[:0], signedBell{free, 1})
	if !s.NoBridge && !gaussstep.Clear(&s.bridge, x, mean, reach) {
		s.images = s.bridge.Images(s.images[:0], x)
		for _, image := range s.images {
			b := gaussstep.Reflect(free, image)
			gap := b.Mean - min(max(b.Mean, s.sources[first]), s.sources[end-1])
			if b.Offset-b.Scale*gap*gap > -s.reach*s.reach/2 {
				s.bells = append(s.bells, signedBell{b, image.Sign})
			}
		}
	}
	return first, end, inverse / math.Sqrt(2*math.Pi)
}

// window returns the sources between two points, a whole number of vectors of them.
func (s *stepper) window(lo, hi float64) (first, end int) {
	nodes := s.from.Nodes
	if len(s.sources) == 0 {
		s.sources = numeric.Resize(s.sources, len(nodes)+simd.Lanes)
		for j := copy(s.sources, nodes); j < len(s.sources); j++ {
			s.sources[j] = nodes[len(nodes)-1]
		}
	}
	first = s.first
	for first > 0 && nodes[first-1] >= lo {
		first--
	}
	for first < len(nodes)-1 && nodes[first] < lo {
		first++
	}
	for end = first + simd.Lanes; end < len(nodes) && nodes[end] <= hi; {
		end += simd.Lanes
	}
	s.first = first
	return first, end
}

// fill writes out the row whose terms were just computed, from source number first.
func (s *stepper) fill(row []float64, i, first int, norm float64) {
	clear(row)
	nodes := s.sources[first : first+len(row)]
	for _, b := range s.bells {
		b.AddTo(row, nodes, norm*b.sign)
	}
	if len(s.steps) > 0 {
		for j, y := range nodes {
			row[j] *= s.sojourn(s.targets[i], y)
		}
	}
}
