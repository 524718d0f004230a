package lattice

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/smoothing"
)

// stepper carries the smoothed data through one leg at a time. Node j is at
// origin(t) + j·spacing; the origin follows the drift, which leaves the heat equation.
type stepper struct {
	Scheme
	eq *kernel.Equation
	n  int

	leg             *kernel.Leg
	steps, done     int
	spacing         float64
	base            float64 // the position of node 0, less the drift
	smooth          []float64
	scratch         []float64
	tails           []smoothing.Tail
	exact           *kernel.Data // not nil in a leg that is integrated exactly
	walls           walls
	holder          holder
	rewards, points []float64 // half of what a step earns at each node, at the time reached; and room
}

func (s *stepper) origin(t float64) float64 {
	if s.Shifted {
		return s.base
	}
	return s.base + s.eq.Mean(t)
}

func (s *stepper) count(leg *kernel.Leg) int {
	i, _ := slices.BinarySearchFunc(s.eq.Legs, leg.T1, func(l kernel.Leg, t float64) int { return cmp.Compare(l.T1, t) })
	return int(substeps(s.eq, i, s.n))
}

// Times returns to the core only as often as it wants layers, or needs to be able to
// cancel; the steps in between are taken inside Step.
func (s *stepper) Times(dst []float64, leg *kernel.Leg) []float64 {
	steps := s.count(leg)
	visits := min(steps, max(s.eq.MinSteps, steps/2048))
	if s.eq.Has(kernel.American) {
		visits = min(steps, max(visits, 64)) // for the exercise boundary
	}
	for k := range visits {
		dst = append(dst, leg.T0+(leg.T1-leg.T0)*float64(k*steps/visits)/float64(steps))
	}
	return append(dst, leg.T1)
}

func (s *stepper) Load(to *kernel.Layer, data *kernel.Data, leg *kernel.Leg) error {
	s.leg, s.steps, s.done, s.base = leg, s.count(leg), 0, 0
	s.spacing = math.Sqrt((leg.T1 - leg.T0) / float64(s.steps) / (2 * s.lambda()))
	if s.Shifted {
		s.straddle(data.Gate)
	}
	lo, hi := math.Inf(1), math.Inf(-1)
	samples, pad := 2, 3.0
	if leg.LowerWall || leg.UpperWall {
		samples = min(s.steps, 4096)
	}
	for _, t := range leg.Even(s.scratch[:0], samples) {
		span := leg.Span(t)
		lo, hi = min(lo, span.Lo-s.origin(t)), max(hi, span.Hi-s.origin(t))
	}
	first, last := math.Floor(lo/s.spacing-pad), math.Ceil(hi/s.spacing+pad)
	if !(last-first < grid.MaxNodes) {
		return fault.Unsupported("the lattice would need %.3g nodes, and the limit is %d", last-first, grid.MaxNodes)
	}
	s.base += first * s.spacing
	size := int(last-first) + 1
	s.smooth, s.scratch = numeric.Resize(s.smooth, size), numeric.Resize(s.scratch, size)

	s.exact, s.tails, s.walls = nil, s.tails[:0], walls{}
	if data.Inner == nil && s.eq.Has(kernel.Dates) && len(s.eq.Legs) > 1 && !s.Shifted && !s.eq.Has(kernel.Running|kernel.American) {
		s.exact = data
	} else {
		s.split(data)
		s.walls = s.wallsAfter(0)
		s.findRewards(0)
	}
	return s.Fit(&to.Slice, leg.Span(leg.T1))
}

// straddle places the nodes so that the ends of the gate fall midway between two. It
// adjusts the spacing to fit a second end or, with only one, to put a node on the start.
func (s *stepper) straddle(gate grid.Gate) {
	// A barrier that no path reaches is as good as absent.
	span := s.leg.Span(s.leg.T1)
	if gate.Lo < span.Lo || gate.Lo > span.Hi {
		gate.Lo = math.Inf(-1)
	}
	if gate.Hi > span.Hi || gate.Hi < span.Lo {
		gate.Hi = math.Inf(1)
	}
	edge := gate.Lo
	if math.IsInf(edge, 0) {
		edge = gate.Hi
	}
	if math.IsInf(edge, 0) {
		return
	}
	distance, offset := gate.Hi-gate.Lo, 0.0
	if math.IsInf(distance, 0) {
		distance, offset = math.Abs(edge), 0.5
	}
	cells := math.Round(distance/s.spacing-offset) + offset
	if ratio := cells * s.spacing / distance; s.lambda()*ratio*ratio > 0.45 {
		cells-- // the nearest fit would be unstable
	}
	if cells >= 1 {
		s.spacing = distance / cells
	}
	s.base = edge + s.spacing/2
}

func (s *stepper) Fit(slice *grid.Slice, span grid.Span) error {
	if span.LoWall || span.HiWall {
		return slice.Uniform(span, max((span.Hi-span.Lo)/s.spacing, 8))
	}
	cells := float64(len(s.smooth) - 1)
	span.Lo = s.origin(span.Time)
	span.Hi = span.Lo + cells*s.spacing
	return slice.Uniform(span, cells)
}

func (s *stepper) Step(to, _ *kernel.Layer, leg *kernel.Leg) error {
	elapsed := leg.T1 - to.Time
	if s.exact != nil {
		s.integrate(to, elapsed)
		return nil
	}
	walled := leg.LowerWall || leg.UpperWall
	target, last := int(math.Round(elapsed/(leg.T1-leg.T0)*float64(s.steps))), len(s.smooth)-1
	// At the outermost nodes, out of any path's reach, only the tails move.
	creep := func(j int) float64 {
		y := s.origin(leg.T1) + float64(j)*s.spacing
		return (s.evolvedTails(y, elapsed) - s.evolvedTails(y, leg.T1-s.time(s.done))) / float64(target-s.done)
	}
	for bottom, top := creep(0), creep(last); s.done < target; s.done++ {
		first, end := 1, last
		if walled {
			first, end = s.extend()
		}
		s.earn(s.smooth)
		s.scratch[0], s.scratch[last] = s.smooth[0]+bottom, s.smooth[last]+top
		if first < end {
			taps := s.taps()
			clear(s.scratch[first:end])
			simd.Correlate(s.scratch[first:end], s.smooth[first-1:], taps[:])
		}
		s.findRewards(s.done + 1)
		if s.earn(s.scratch); s.eq.Has(kernel.American) {
			s.project(s.scratch, s.done+1, first, end)
		}
		s.smooth, s.scratch = s.scratch, s.smooth
	}
	s.holder.time = to.Time
	shift := s.origin(leg.T1) - s.origin(to.Time)
	for j, y := range to.Nodes {
		if walled {
			to.Re[j] = s.between((y-s.origin(to.Time))/s.spacing, 6)
		} else {
			to.Re[j] = s.smooth[j]
		}
		to.Re[j] -= s.evolvedTails(y+shift, elapsed)
	}
	return nil
}

// time returns the time after the given number of steps back from the end of the leg.
func (s *stepper) time(steps int) float64 {
	return s.leg.T1 - (s.leg.T1-s.leg.T0)*float64(steps)/float64(s.steps)
}

// taps returns the chances of moving down, staying and moving up.
func (s *stepper) taps() [3]float64 {
	if !s.Shifted {
		return [3]float64{s.lambda(), 1 - 2*s.lambda(), s.lambda()}
	}
	t0, t1 := s.time(s.done+1), s.time(s.done)
	mean := (s.eq.Mean(t1) - s.eq.Mean(t0)) / s.spacing
	move := (t1-t0)/(s.spacing*s.spacing) + mean*mean
	return [3]float64{(move - mean) / 2, 1 - move, (move + mean) / 2}
}

func (s *stepper) evolvedTails(y, elapsed float64) (sum float64) {
	for _, tail := range s.tails {
		sum += tail.Evolved(y, elapsed)
	}
	return sum
}
