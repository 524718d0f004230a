package spectral

import (
	"math"
	"slices"
	"sort"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/convolve"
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

	smallest       float64 // element
	marks          []mark
	jumps          *convolve.Jumps // nil without any
	places         []float64       // of each edge: the anchor before it plus the fraction past that
	anchors, edges []float64
}

// mark is a point at which the solution was rough at some later time.
type mark struct{ y, time float64 }

func (m *mesh) elements() int { return len(m.places) - 1 }

func (m *mesh) anchorsAt(dst []float64, leg *kernel.Leg, t float64) []float64 {
	span := leg.Span(t)
	levels := leg.Levels(t)
	return append(append(append(slices.Grow(dst[:0], len(levels)+2), span.Lo), levels...), span.Hi)
}

// edgesOf writes the element edges for the given anchors.
func (m *mesh) edgesOf(dst, anchors []float64) []float64 {
	dst = slices.Grow(dst[:0], len(m.places))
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

// widest returns the anchors at the time when the domain is widest. A stretch that is far longer at another
// time is drawn out to that length, so that it gets enough elements.
func (m *mesh) widest(leg *kernel.Leg) (anchors []float64) {
	var all [5][]float64
	for k, t := range numeric.Even(leg.T0, leg.T1, len(all)-1) {
		at := m.anchorsAt(nil, leg, t)
		if all[k] = at; k == 0 || at[len(at)-1]-at[0] > anchors[len(at)-1]-anchors[0] {
			anchors = at
		}
	}
	for i := len(anchors) - 1; i > 0 && len(anchors) > 2; i-- {
		own, longest := anchors[i]-anchors[i-1], 0.0
		for _, at := range all {
			longest = max(longest, at[i]-at[i-1])
		}
		for j := i; j < len(anchors) && longest > 1.5*own; j++ {
			anchors[j] += longest - own
		}
	}
	return anchors
}

// divide chooses the element edges for a leg. If the leg stands for a run
// of dates, gap is the shortest time between two of them, and otherwise it is 0.
func (m *mesh) divide(leg *kernel.Leg, data *kernel.Data, gap float64) error {
	anchors := m.widest(leg)
	width := anchors[len(anchors)-1] - anchors[0]
	largest := min(m.largest(leg, width), m.steepSize(leg, width))
	features := m.features(leg, data, anchors)
	fixed := numeric.Even(0, float64(len(anchors)-1), len(anchors)-1)
	for _, level := range [2]float64{data.Lo, data.Hi} {
		if place, inside := placeOf(anchors, level); inside && gap > 0 {
			features = append(features, feature{level, layers * math.Sqrt(gap), growth})
			fixed = fix(fixed, anchors, place, 1e-13*width)
		}
	}
	if gap > 0 && m.eq.MinSteps > 1 {
		// The first layers of the run are read too, while the data are still sharp.
		sharp := data.Breaks
		if centre, _ := m.eq.Law(leg.T1); m.eq.Forward() {
			sharp = []float64{centre}
		}
		for _, y := range sharp {
			features = append(features, feature{y, layers * math.Sqrt(gap), growth})
		}
	}
	shrink := math.Sqrt(max(1, float64(m.n)/fullDegreeAt))
	if steep(m.eq) {
		shrink = math.Sqrt(max(1, float64(m.n)/(8*fullDegreeAt)))
	}
	// Every stretch gains an element at each level, or two levels could share their error there.
	extra := int(math.Ceil(2*math.Log(shrink)/math.Log(1.5) - 0.05))
	if m.eq.MinSteps > 1 {
		// A kept layer is read between the edges too, where it is less accurate.
		shrink *= 2.2
	} else if m.eq.Has(kernel.ManyStarts) && leg.T0 == 0 {
		shrink *= 1.6
	}
	size := func(y float64) float64 {
		size := largest
		for _, f := range features {
			if own := f.size + f.growth*math.Abs(y-f.y); own < size {
				size = own
			}
		}
		return max(size, 1e-13*min(width, math.Abs(y))) / shrink
	}
	// Galerkin values are far more accurate at an edge, so the start is made one.
	if start, inside := placeOf(m.anchorsAt(nil, leg, leg.T0), 0); inside && leg.T0 == m.eq.Legs[0].T0 {
		fixed = fix(fixed, anchors, start, 1e-3*size(position(anchors, start)))
	}
	// Walk each stretch in sixteenths of the local size, then take evenly spaced strides.
	m.places = append(slices.Grow(m.places[:0], 16), 0)
	walk := make([]float64, 0, 128)
	for i := 1; i < len(fixed); i++ {
		lo, hi := position(anchors, fixed[i-1]), position(anchors, fixed[i])
		walk = append(walk[:0], lo)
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
	m.edges, m.smallest = m.edgesOf(m.edges, anchors), width
	for e := range m.elements() {
		m.smallest = min(m.smallest, m.edges[e+1]-m.edges[e])
	}
	return nil
}

// fix adds a place to those at which an element must end, unless one is within the given distance.
func fix(fixed, anchors []float64, place, distance float64) []float64 {
	y := position(anchors, place)
	if slices.ContainsFunc(fixed, func(other float64) bool { return math.Abs(position(anchors, other)-y) <= distance }) {
		return fixed
	}
	return slices.Insert(fixed, sort.SearchFloat64s(fixed, place), place)
}
