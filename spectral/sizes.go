package spectral

import (
	"iter"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// feature asks for elements of a given size at a point, which grow with the distance from it.
type feature struct{ y, size, growth float64 }

const (
	growth = 0.7
	layers = 2.5 // standard deviations to an element
)

// features lists where the solution, or the density of the process, has layers in
// this leg, in the geometry of the given anchors.
func (m *mesh) features(leg *kernel.Leg, data *kernel.Data, anchors []float64) (features []feature) {
	features = make([]feature, 0, 12)
	for _, y := range data.Breaks {
		m.marks = append(m.marks, mark{y, leg.T1})
	}
	end, start := m.anchorsAt(nil, leg, leg.T1), m.anchorsAt(nil, leg, leg.T0)
	add := func(at []float64, y, size float64) {
		if place, inside := placeOf(at, y); inside {
			features = append(features, feature{position(anchors, place), size, growth})
		}
	}
	for _, mark := range m.marks {
		drifted := 0.0
		if !m.eq.Has(kernel.StateDrift) {
			drifted = m.eq.Mean(mark.time) - m.eq.Mean(leg.T1)
		}
		add(end, mark.y-drifted, layers*math.Sqrt(mark.time-leg.T0))
	}
	m.marks = m.marks[max(0, len(m.marks)-6):]
	size := layers * math.Sqrt(leg.T1-leg.T0)
	add(start, leg.Entry().Lo, size)
	add(start, leg.Entry().Hi, size)
	// The value is read at a point, whose neighbours count for most of the error.
	lo, hi := m.eq.Starts()
	for y, size := lo, 1.5*math.Sqrt(m.eq.Duration()); (leg.T0 == 0 || m.eq.Has(kernel.American)) && y < hi+size; y += size {
		if place, inside := placeOf(start, min(y, hi)); inside {
			features = append(features, feature{position(anchors, place), size, 0.35})
		}
	}
	wallSize := min(size, layers/leg.Speed())
	for k := 0; m.jumps != nil && k <= 4; k++ {
		t := leg.T0 + float64(k)*(leg.T1-leg.T0)/4
		at := m.anchorsAt(nil, leg, t)
		for _, f := range m.jumps.Features(leg.Span(t), nil) {
			add(at, f.Y, max(f.Size, size/30))
		}
		wallSize = min(wallSize, max(m.jumps.Size, size/30))
	}
	if m.eq.Has(kernel.StateDrift) {
		// The density may be far narrower than a Brownian motion's, or far wider.
		centre, deviation := m.eq.Law(leg.T1)
		add(end, centre, 4*deviation)
		centre, deviation = m.eq.Law(leg.T0)
		add(start, centre, max(4*deviation, 3.5*math.Sqrt(m.eq.Duration())))
		middle := (leg.T0 + leg.T1) / 2
		at := m.anchorsAt(nil, leg, middle)
		for y, size := range driftScales(leg, middle, at, m.eq.Affine()) {
			add(at, y, size)
		}
	}
	if m.eq.Has(kernel.StatePotential|kernel.StateRunning) && leg.T0 >= 0 {
		middle := (leg.T0 + leg.T1) / 2
		at := m.anchorsAt(nil, leg, middle)
		for _, piece := range m.sourcePieces(leg, middle, at) {
			add(at, (piece.Lo+piece.Hi)/2, piece.Hi-piece.Lo)
		}
	}
	lower, upper := leg.Poles(leg.T1)
	for side, gap := range [2]float64{end[0] - lower, upper - end[len(end)-1]} {
		rate := towardPole
		if width := end[len(end)-1] - end[0]; gap < width/4 {
			rate = gradingFor(leg, data, end[side*(len(end)-1)], float64(1-2*side)*gap, width)
		}
		features = append(features, feature{anchors[side*(len(anchors)-1)], rate * gap, rate})
	}
	// A wall like √t leaves a thin layer as the leg begins, which would pollute the start.
	if len(leg.Knots) > 0 && leg.Knots[0]-leg.T0 < 1e-3*(leg.T1-leg.T0) {
		wallSize = min(wallSize, max(layers*math.Sqrt(leg.Knots[0]-leg.T0), wallSize*m.cuspGrading()))
	}
	if endsInCusp(leg) {
		wallSize *= m.cuspGrading()
	}
	if hurry := append(slices.Clone(leg.Knots), leg.T1)[0]; leg.T0 == 0 && !m.eq.Has(kernel.American) && m.hurried(hurry, leg) {
		// What goes wrong at a cut so late has no time to die down, so more elements must lie between.
		add(start, 0, max(layers*math.Sqrt(hurry), size/30))
	}
	if m.eq.Has(kernel.American | kernel.ExerciseDates) {
		// A layer at a cut, left unresolved, would send in ripples that the holder takes for gains.
		last := &m.eq.Legs[len(m.eq.Legs)-1]
		for _, y := range [2]float64{anchors[0], anchors[len(anchors)-1]} {
			features = append(features, feature{y, 2 * layers * math.Sqrt(last.T1-min(last.T0, leg.T0)), growth})
		}
	}
	if leg.LowerWall {
		features = append(features, feature{anchors[0], wallSize, growth})
	}
	if leg.UpperWall {
		features = append(features, feature{anchors[len(anchors)-1], wallSize, growth})
	}
	for i := 1; i < len(anchors)-1; i++ {
		var re, im [2]float64
		size := size
		if m.eq.Has(kernel.RoughRunning) {
			// A reward that switches on keeps up a layer against the drift, as a wall does.
			leg.Drift(re[:1], (leg.T0+leg.T1)/2, end[i:i+1])
			size = min(size, max(layers/math.Abs(re[0]), size/100))
		}
		nudge := 1e-9 * (end[len(end)-1] - end[0])
		leg.Potential(re[:], im[:], leg.T1, []float64{end[i] - nudge, end[i] + nudge})
		features = append(features, feature{anchors[i], min(size, layers/math.Sqrt(math.Hypot(re[1]-re[0], im[1]-im[0]))), growth})
	}
	return features
}

// endsInCusp reports a wall that outruns a Lipschitz curve as the leg ends, as (T − t)^p does for p < 1.
// Its boundary layer then grows ever thinner.
func endsInCusp(leg *kernel.Leg) bool {
	length := leg.T1 - leg.T0
	if len(leg.Knots) == 0 || leg.T1-leg.Knots[len(leg.Knots)-1] > 1e-7*length {
		return false
	}
	lower, upper := leg.Walls(leg.T1)
	lowerBefore, upperBefore := leg.Walls(leg.T1 - 1e-8*length)
	moves := func(from, to float64) bool { return math.Abs(to-from) > 1e-7*math.Sqrt(length) }
	return moves(lowerBefore, lower) || moves(upperBefore, upper)
}

// cuspGrading returns by how much the element at a cusp is smaller than at a smooth wall. The error
// is about the width of that element, so it shrinks as fast as the other errors do.
func (m *mesh) cuspGrading() float64 { return max(1e-3*math.Pow(3/float64(m.n), 7), 1e-12) }

// hurried reports that the first leg, or the time before its first knot, is short.
func (m *mesh) hurried(first float64, leg *kernel.Leg) bool {
	if !m.eq.Has(kernel.StateDrift | kernel.StatePotential) {
		first *= 100
	}
	return min(first, leg.T1) < m.eq.Duration()/10
}

// driftScales yields points with the size of element that the drift allows there: for resolving
// it, and for the layer around a point where it changes sign. Over a long horizon, these are
// far smaller than the spread of a Brownian motion.
func driftScales(leg *kernel.Leg, t float64, anchors []float64, straight bool) iter.Seq2[float64, float64] {
	return func(yield func(y, size float64) bool) {
		var point, value [1]float64
		drift := func(y float64) float64 {
			point[0] = y
			leg.Drift(value[:], t, point[:])
			return value[0]
		}
		lo, hi := anchors[0], anchors[len(anchors)-1]
		lower, upper := leg.Poles(t)
		// The mesh is graded toward a pole anyway, and shrinks toward a level.
		inset := 1e-6 * (hi - lo)
		if straight {
			if first, last := drift(lo), drift(hi); first*last < 0 {
				yield(lo+(hi-lo)*first/(first-last), max(4*math.Sqrt((hi-lo)/math.Abs(last-first)), 10*inset))
			}
			return
		}
		edges := numeric.Edges(max(lo, lower+1e3*inset)+inset, min(hi, upper-1e3*inset)-inset, anchors)
		for i := 1; i < len(edges); i++ {
			if edges[i]-edges[i-1] < 4*inset {
				continue
			}
			pieces, _ := numeric.Resolve(drift, []float64{edges[i-1] + inset, edges[i] - inset}, 1e-6, 1/(hi-lo))
			for _, p := range pieces[:min(len(pieces), maxElements/4)] {
				if len(pieces) > 1 && !yield((p.Lo+p.Hi)/2, max(p.Hi-p.Lo, 1e3*inset)) {
					return
				}
				slope := p.Derivative()
				for _, y := range numeric.Roots(p.At, numeric.Even(p.Lo, p.Hi, 8), 1e-3*(p.Hi-p.Lo)) {
					if !yield(y, max(4/math.Sqrt(math.Abs(slope.At(y))), 10*inset)) {
						return
					}
				}
			}
		}
	}
}

// sourcePieces returns the pieces on which a polynomial follows the potential and the running reward, where
// one for a whole stretch between anchors does not. Over a long horizon they are far narrower than the spread
// of the paths, and coarse levels that stride over them could agree by chance.
func (m *mesh) sourcePieces(leg *kernel.Leg, t float64, anchors []float64) (narrow []numeric.Piece) {
	const accuracy = 1e-6
	var point, re, im [1]float64
	sources := []func(y float64) float64{
		func(y float64) float64 {
			point[0] = y
			leg.Potential(re[:], im[:], t, point[:])
			return re[0] + im[0]
		},
		func(y float64) float64 {
			point[0] = y
			leg.Running(re[:], t, point[:])
			return re[0]
		},
	}
	// Only where the paths are, and clear of any singular edge.
	centre, deviation := m.eq.Law(leg.T1)
	first, last := m.eq.Starts()
	lower, upper := leg.Poles(t)
	inset := 1e-6 * (anchors[len(anchors)-1] - anchors[0])
	lo := max(anchors[0], lower+1e4*inset, first+min(centre, 0)-4*deviation)
	hi := min(anchors[len(anchors)-1], upper-1e4*inset, last+max(centre, 0)+4*deviation)
	edges := numeric.Edges(lo, hi, anchors)
	for k, feature := range [2]kernel.Feature{kernel.StatePotential, kernel.StateRunning} {
		for i := 1; i < len(edges) && m.eq.Has(feature); i++ {
			if edges[i]-edges[i-1] < math.Sqrt(m.eq.Duration())/10 {
				continue // its elements are small already
			}
			size := math.Abs(sources[k]((edges[i-1]+edges[i])/2)) + 1e-300
			pieces, _ := numeric.Resolve(sources[k], []float64{edges[i-1] + inset, edges[i] - inset}, accuracy, size)
			if len(pieces) > 1 && len(pieces) < maxElements/40 {
				narrow = append(narrow, pieces...)
			}
		}
	}
	return narrow
}

// towardPole is the size of an element over its distance from a singular edge.
const towardPole = 1.3

// gradingFor returns towardPole, or less for data that lie mostly beside the edge. Their effect
// falls with the distance as the density rises, like a power, and must not be outrun. The end of
// the domain is at y, and gap is the signed way there from the edge.
func gradingFor(leg *kernel.Leg, data *kernel.Data, y, gap, width float64) float64 {
	size := func(y float64) float64 { return math.Hypot(data.At(y)) }
	if !(size(y+gap) > 100*size(y+math.Copysign(width/50, gap))) {
		return towardPole
	}
	drift := []float64{0}
	leg.Drift(drift, leg.T1, []float64{y + gap})
	dimension := 1 + 4*gap*drift[0]
	return min(max(0.8*steepest/max(dimension, 1), 0.05), towardPole)
}

// largest returns the size of an element far from any feature.
func (m *mesh) largest(leg *kernel.Leg, width float64) float64 {
	deviation := math.Sqrt(m.eq.Duration())
	largest := min(3.5*deviation, width/4)
	if leg.LowerWall && leg.UpperWall {
		largest = min(3.5*deviation, width/2)
	}
	if m.eq.Has(kernel.StateDrift) {
		// So wide a domain comes from a drift that spreads the paths, or outweighs the noise.
		largest = max(largest, width/48)
	}
	return largest
}

// steepest is the most factors of e by which the solution may fall across an element. An error
// spreads through the mass matrix by about that much, whatever the degree, and must not outrun it.
const steepest = 3

// steepSize returns the size of an element that the fall of the solution allows, or +Inf.
func (m *mesh) steepSize(leg *kernel.Leg, width float64) float64 {
	depth := excessDepth(m.eq)
	if depth == 0 {
		return math.Inf(1)
	}
	_, deviation := m.eq.Law(m.eq.Legs[len(m.eq.Legs)-1].T1)
	slope := math.Sqrt(2*depth) / min(deviation, math.Sqrt(m.eq.Duration()))
	if leg.LowerWall && leg.UpperWall && m.eq.Has(kernel.StateDrift|kernel.Mirrors) {
		slope = max(slope, depth/width)
	}
	return max(steepest/slope, width/(4+2*depth))
}
