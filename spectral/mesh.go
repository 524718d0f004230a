package spectral

import (
	"iter"
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

const maxElements = 4000

// mesh places the elements and steps of each leg. The ends of the domain and the
// levels are anchors; between two anchors, element edges keep their proportions.
type mesh struct {
	eq *kernel.Equation
	n  int
	*element

	tiny           bool // some element is so small that its mass is lost beside its stiffness
	marks          []mark
	places         []float64 // of each edge: the anchor before it plus the fraction past that
	anchors, edges []float64
}

// mark is a point at which the solution was rough at some later time.
type mark struct{ y, time float64 }

// Times crowds the steps toward the end of the leg, where the data are rough, and less
// so toward its beginning, where the density is. It adds some for every knot.
func (m *mesh) Times(dst []float64, leg *kernel.Leg) []float64 {
	length := leg.T1 - leg.T0
	graded := float64(m.n) * max(math.Sqrt(length/m.eq.Duration()), 0.5)
	if m.eq.MinSteps > 1 {
		graded = max(graded, float64(m.eq.MinSteps*m.n)/8)
	}
	// Where the solution falls by many orders, it does so at a steady rate.
	even := excessDepth(m.eq) * float64(m.n) / 12 * length / m.eq.Duration()
	knots, due := m.dueByKnots(leg)
	// count is how many steps are due before time t, which lies just before knot i.
	count := func(t float64, i int) float64 {
		share := (t - leg.T0) / length
		return graded*(0.5*(1-math.Sqrt(1-share))+0.3*share+0.2*math.Sqrt(share)) + even*share +
			due[i-1] + (due[i]-due[i-1])*(t-knots[i-1])/(knots[i]-knots[i-1])
	}
	total, i := count(leg.T1, len(knots)-1), 1
	steps := math.Ceil(total)
	dst = append(dst, leg.T0)
	for k := 1.0; k < steps; k++ {
		next, previous := total*k/steps, dst[len(dst)-1]
		for i < len(knots)-1 && !(count(knots[i], i) >= next) {
			i++
		}
		from := max(previous, knots[i-1])
		t := numeric.Root(func(t float64) float64 { return count(t, i) - next }, from, knots[i], count(from, i)-next, count(knots[i], i)-next, 0)
		if t > previous && t < leg.T1 {
			dst = append(dst, t)
		}
	}
	return append(dst, leg.T1)
}

// dueByKnots returns times through the leg, and the steps that are due by each for resolving
// the coefficients and for keeping up with a fast wall.
func (m *mesh) dueByKnots(leg *kernel.Leg) (knots, due []float64) {
	knots = slices.Concat([]float64{leg.T0}, leg.Knots, []float64{leg.T1})
	knots = numeric.Edges(leg.T0, leg.T1, knots, numeric.Toward(leg.T1, leg.T0, 0.1, m.decadesBesideEdge(leg)))
	perKnot := float64(m.n) / 8 * float64(len(knots)-2) / float64(len(knots)-1)
	due = make([]float64, len(knots))
	speed, deviation := leg.Speed(), math.Sqrt(m.eq.Duration())
	for i := 1; i < len(knots); i++ {
		due[i] = due[i-1] + perKnot
		if len(knots) > 2 && speed*deviation > 10 {
			before, after := m.anchorsAt(nil, leg, knots[i-1]), m.anchorsAt(nil, leg, knots[i])
			stretch := math.Abs(after[len(after)-1] - after[0] - before[len(before)-1] + before[0])
			due[i] += float64(m.n) / 8 * min(stretch/deviation, 16)
		}
	}
	return knots, due
}

// decadesBesideEdge returns by how many factors of ten the steps must shrink toward a payoff that
// breaks close to a singular edge. A long first step would magnify the rounding of so sharp a feature.
func (m *mesh) decadesBesideEdge(leg *kernel.Leg) int {
	if !m.eq.Has(kernel.SingularEdge) || leg.T1 != m.eq.Legs[len(m.eq.Legs)-1].T1 {
		return 0
	}
	lower, upper := leg.Poles(leg.T1)
	nearest := math.Inf(1)
	for _, y := range m.eq.Terminal().Breaks {
		if y > lower && y < upper {
			nearest = min(nearest, y-lower, upper-y)
		}
	}
	return int(min(max(math.Log10((leg.T1-leg.T0)/(nearest*nearest))-2, 0), 13))
}

func (m *mesh) anchorsAt(dst []float64, leg *kernel.Leg, t float64) []float64 {
	span := leg.Span(t)
	return append(append(append(dst[:0], span.Lo), leg.Levels(t)...), span.Hi)
}

// edgesOf writes the element edges for the given anchors.
func (m *mesh) edgesOf(dst, anchors []float64) []float64 {
	dst = dst[:0]
	for _, place := range m.places {
		dst = append(dst, position(anchors, place))
	}
	return dst
}

func position(anchors []float64, place float64) float64 {
	i := int(place)
	if float64(i) == place {
		return anchors[i]
	}
	return anchors[i] + (place-float64(i))*(anchors[i+1]-anchors[i])
}

// placeOf is the inverse of position. It reports false outside the anchors.
func placeOf(anchors []float64, y float64) (float64, bool) {
	i := sort.SearchFloat64s(anchors, y)
	if i == 0 || i == len(anchors) {
		return 0, false
	}
	return float64(i-1) + (y-anchors[i-1])/(anchors[i]-anchors[i-1]), true
}

func (m *mesh) Fit(slice *grid.Slice, span grid.Span) error {
	m.anchors = append(append(append(m.anchors[:0], span.Lo), span.Breaks...), span.Hi)
	m.edges = m.edgesOf(m.edges, m.anchors)
	return slice.Elements(span, m.edges, m.size)
}

// feature asks for elements of a given size at a point, which grow with the distance from it.
type feature struct{ y, size, growth float64 }

const growth = 0.7

// features lists where the solution, or the density of the process, has layers in
// this leg, in the geometry of the given anchors.
func (m *mesh) features(leg *kernel.Leg, data *kernel.Data, anchors []float64) (features []feature) {
	const layers = 2.5 // standard deviations to an element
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
	wallSize := min(size, layers/leg.Speed())
	if m.eq.Has(kernel.StateDrift) {
		// The density may be far narrower than a Brownian motion's, or far wider.
		centre, deviation := m.eq.Law(leg.T1)
		add(end, centre, 4*deviation)
		centre, deviation = m.eq.Law(leg.T0)
		add(start, centre, max(4*deviation, 3.5*math.Sqrt(m.eq.Duration())))
		middle := (leg.T0 + leg.T1) / 2
		at := m.anchorsAt(nil, leg, middle)
		for y, size := range driftScales(leg, middle, at) {
			add(at, y, size)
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
		wallSize = min(wallSize, max(layers*math.Sqrt(leg.Knots[0]-leg.T0), wallSize/300))
	}
	if hurry := append(slices.Clone(leg.Knots), leg.T1)[0]; leg.T0 == 0 && m.hurried(hurry, leg) {
		// What goes wrong at a cut so late has no time to die down, so more elements must lie between.
		add(start, 0, max(layers*math.Sqrt(hurry), size/30))
	}
	if leg.LowerWall {
		features = append(features, feature{anchors[0], wallSize, growth})
	}
	if leg.UpperWall {
		features = append(features, feature{anchors[len(anchors)-1], wallSize, growth})
	}
	for i := 1; i < len(anchors)-1; i++ {
		var re, im [2]float64
		nudge := 1e-9 * (end[len(end)-1] - end[0])
		leg.Potential(re[:], im[:], leg.T1, []float64{end[i] - nudge, end[i] + nudge})
		features = append(features, feature{anchors[i], min(size, layers/math.Sqrt(math.Hypot(re[1]-re[0], im[1]-im[0]))), growth})
	}
	return features
}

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
func driftScales(leg *kernel.Leg, t float64, anchors []float64) iter.Seq2[float64, float64] {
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
	if leg.LowerWall && leg.UpperWall && m.eq.Has(kernel.StateDrift) {
		slope = max(slope, depth/width)
	}
	return max(steepest/slope, width/(4+2*depth))
}

// divide chooses the element edges for a leg, where its domain is widest.
func (m *mesh) divide(leg *kernel.Leg, data *kernel.Data) error {
	var anchors []float64
	width := 0.0
	for _, t := range numeric.Even(leg.T0, leg.T1, 4) {
		if at := m.anchorsAt(nil, leg, t); at[len(at)-1]-at[0] > width {
			anchors, width = at, at[len(at)-1]-at[0]
		}
	}
	largest := min(m.largest(leg, width), m.steepSize(leg, width))
	features := m.features(leg, data, anchors)
	shrink := math.Sqrt(max(1, float64(m.n)/fullDegreeAt))
	if steep(m.eq) {
		shrink = math.Sqrt(max(1, float64(m.n)/(8*fullDegreeAt)))
	}
	// Every stretch gains an element at each level, or two levels could share their error there.
	extra := int(math.Ceil(2*math.Log(shrink)/math.Log(1.5) - 0.05))
	if m.eq.MinSteps > 1 {
		// A kept layer is read between the edges too, where it is less accurate.
		shrink *= 2.2
	}
	size := func(y float64) float64 {
		size := largest
		for _, f := range features {
			size = min(size, f.size+f.growth*math.Abs(y-f.y))
		}
		return max(size, 1e-13*min(width, math.Abs(y))) / shrink
	}
	// Galerkin values are far more accurate at an edge, so the start is made one.
	fixed := numeric.Even(0, float64(len(anchors)-1), len(anchors)-1)
	if start, inside := placeOf(m.anchorsAt(nil, leg, leg.T0), 0); inside && leg == &m.eq.Legs[0] {
		if y := position(anchors, start); math.Abs(y-anchors[int(math.Round(start))]) > 1e-3*size(y) {
			fixed = numeric.Edges(0, fixed[len(fixed)-1], fixed, []float64{start})
		}
	}
	// Walk each stretch in sixteenths of the local size, then take evenly spaced strides.
	m.places = append(m.places[:0], 0)
	for i := 1; i < len(fixed); i++ {
		lo, hi := position(anchors, fixed[i-1]), position(anchors, fixed[i])
		walk := []float64{lo}
		for y := lo; y < hi; {
			y += size(y) / 16
			if walk = append(walk, min(y, hi)); len(m.places)+len(walk)/16 > maxElements {
				return fault.Unsupported("it would need more than %d elements", maxElements)
			}
		}
		strides := len(walk) - 1
		elements := max(1, (strides+13)/16) + extra
		for k := 1; k < elements; k++ {
			y := position(walk, float64(k*strides)/float64(elements))
			m.places = append(m.places, fixed[i-1]+(fixed[i]-fixed[i-1])*(y-lo)/(hi-lo))
		}
		m.places = append(m.places, fixed[i])
	}
	m.edges, m.tiny = m.edgesOf(m.edges, anchors), false
	for e := 1; e < len(m.edges); e++ {
		m.tiny = m.tiny || m.edges[e]-m.edges[e-1] < 0.01*math.Sqrt(leg.T1-leg.T0)
	}
	return nil
}
