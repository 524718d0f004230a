package freeboundary

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// mesh divides a leg into blocks that do not depend on n, and each block into equal cells. Doubling n
// therefore halves every cell, as Richardson extrapolation requires.
//
// The ends of the domain and the levels of a leg are its anchors. The edge of a block keeps its
// share of the way between two anchors, so the mesh moves with them.
type mesh struct {
	eq *kernel.Equation
	// division is the number of cells in a block.
	division int
	// scale is the length on which the solution varies around the start; see [startScale].
	scale float64

	places       []place
	edges, cells []float64
}

// place is a point that lies a share of the way from one anchor to the next.
type place struct {
	anchor int
	share  float64
}

// focus asks for blocks of a given width at a point. They widen with the distance from it.
type focus struct{ y, width float64 }

// snapshot is the anchors and the foci of a leg at one time.
type snapshot struct {
	anchors []float64
	foci    []focus
}

// These balance the errors in space and time on an American put.
const (
	blockShare  = 0.5 // the width of a block at a focus, over the length on which the solution varies there
	blockGrowth = 0.3 // the width that a block gains with each unit of distance from a focus
)

const (
	maxBlocks = 20_000
	// thinnestLayer bounds the grading toward a wall, as a share of the spread of the paths in a leg.
	thinnestLayer = 1e-4
)

func anchorsOf(span grid.Span, levels []float64) []float64 {
	return slices.Concat([]float64{span.Lo}, levels, []float64{span.Hi})
}

// Fit implements [kernel.Stepper].
func (m *mesh) Fit(slice *grid.Slice, span grid.Span) error {
	anchors := anchorsOf(span, span.Breaks)
	m.edges = m.edges[:0]
	for _, p := range m.places {
		from, to := anchors[p.anchor], anchors[p.anchor+1]
		m.edges = append(m.edges, from+p.share*(to-from))
	}
	m.edges = append(m.edges, span.Hi)
	return slice.Segments(span, m.edges, m.cells)
}

// divide lays the blocks of a leg. Each break of the data falls on an edge, and so does the start.
func (m *mesh) divide(leg *kernel.Leg, data *kernel.Data) error {
	first := m.snapshot(leg, leg.T0, []float64{leg.Entry().Lo, leg.Entry().Hi})
	middle := m.snapshot(leg, (leg.T0+leg.T1)/2, nil)
	last := m.snapshot(leg, leg.T1, data.Breaks)
	if data.Inner == nil {
		last.foci = append(last.foci, narrowFeatures(data.Knots, m.scale)...)
	}

	m.places = m.places[:0]
	stretches := len(last.anchors) - 1
	for anchor := range stretches {
		required := last.shares(anchor, data.Breaks)
		if leg.T0 == 0 {
			required = append(required, first.shares(anchor, []float64{0})...)
		}
		width := func(share float64) float64 {
			return min(first.width(anchor, share), middle.width(anchor, share), last.width(anchor, share))
		}
		cutBelow := anchor == 0 && !leg.LowerWall
		cutAbove := anchor == stretches-1 && !leg.UpperWall
		for _, share := range gradeStretch(required, cutBelow, cutAbove, width) {
			m.places = append(m.places, place{anchor, share})
		}
		if len(m.places) >= maxBlocks {
			return fault.Unsupported("it would need more than %d blocks of cells", maxBlocks)
		}
	}
	m.cells = numeric.Resize(m.cells, len(m.places))
	numeric.Fill(m.cells, float64(m.division))
	return nil
}

// snapshot lists where the paths are at a time, and where the solution has layers: at the anchors,
// and at the given points where it, or the density of the paths, is rough.
func (m *mesh) snapshot(leg *kernel.Leg, t float64, rough []float64) snapshot {
	span := leg.Span(t)
	s := snapshot{anchors: anchorsOf(span, leg.Levels(t))}
	add := func(y, length float64) {
		s.foci = append(s.foci, focus{min(max(y, span.Lo), span.Hi), blockShare * length})
	}

	centre, deviation := m.eq.Law(t)
	spread := max(m.scale, min(deviation, math.Sqrt(t), (span.Hi-span.Lo)/2))
	lowest, highest := m.eq.Starts()
	for _, start := range numeric.Even(lowest, highest, 1+int(min((highest-lowest)/spread, 1000))) {
		add(start+centre, spread)
		if start > span.Lo && start < span.Hi {
			add(start, spread)
		}
	}

	// A layer that few paths come to is resolved less finely.
	diffused := math.Sqrt(leg.T1 - leg.T0)
	_, finalDeviation := m.eq.Law(m.eq.Duration())
	addLayer := func(y, length float64) {
		score := max(min(centre, 0)+lowest-y, y-max(centre, 0)-highest, 0) / finalDeviation
		rarity := max(score*score/2-m.eq.Depth(), 0)
		add(y, length*math.Exp(min(rarity/4, 100)))
	}
	for _, y := range rough {
		if y > span.Lo && y < span.Hi {
			addLayer(y, diffused)
		}
	}
	for i, y := range s.anchors {
		isCut := i == 0 && !leg.LowerWall || i == len(s.anchors)-1 && !leg.UpperWall
		if !isCut {
			addLayer(y, max(min(diffused, m.layerWidth(leg, y)), thinnestLayer*diffused))
		}
	}
	// Beside a singular edge, the solution varies on the scale of the distance from it.
	lowerPole, upperPole := leg.Poles(t)
	add(span.Lo, span.Lo-lowerPole)
	add(span.Hi, upperPole-span.Hi)
	return s
}

// layerWidth returns that of the boundary layer which the drift or the discount keeps up at an anchor.
func (m *mesh) layerWidth(leg *kernel.Leg, y float64) float64 {
	var drift, potential [1]float64
	middle := (leg.T0 + leg.T1) / 2
	span := leg.Span(middle)
	point := []float64{min(max(y, span.Lo), span.Hi)}
	leg.Drift(drift[:], middle, point)
	leg.Potential(potential[:], nil, middle, point)
	rate := potential[0] + (logDiscount(m.eq, leg.T0)-logDiscount(m.eq, middle))/(middle-leg.T0)
	if !fault.Finite(rate) {
		rate = 0 // the discount has underflowed, so nothing that is paid then counts
	}
	return 1 / max(math.Abs(drift[0]), leg.Speed(), math.Sqrt(math.Abs(rate)))
}

// narrowFeatures returns foci where the knots of a payoff crowd, as at a sharp but smooth peak.
func narrowFeatures(knots []float64, scale float64) (foci []focus) {
	const crowd = 3 // intervals between knots
	for k := crowd; k < len(knots); k++ {
		if width := knots[k] - knots[k-crowd]; width > 0 && width < blockShare*scale {
			foci = append(foci, focus{knots[k-1], max(width, thinnestLayer*scale)})
		}
	}
	return foci
}

// width returns that of a block at a place, as a share of the way between its two anchors.
func (s snapshot) width(anchor int, share float64) float64 {
	from, to := s.anchors[anchor], s.anchors[anchor+1]
	y := from + share*(to-from)
	width := math.Inf(1)
	for _, f := range s.foci {
		width = min(width, f.width+blockGrowth*math.Abs(y-f.y))
	}
	return width / math.Abs(to-from)
}

// shares returns how far each point lies along the way from an anchor to the next.
func (s snapshot) shares(anchor int, ys []float64) []float64 {
	from, to := s.anchors[anchor], s.anchors[anchor+1]
	var shares []float64
	for _, y := range ys {
		if y > from && y < to {
			shares = append(shares, (y-from)/(to-from))
		}
	}
	return shares
}
