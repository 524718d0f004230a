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
	for anchor := range len(last.anchors) - 1 {
		shares := last.shares(anchor, data.Breaks)
		if leg.T0 == 0 {
			shares = append(shares, first.shares(anchor, []float64{0})...)
		}
		fixed := slices.CompactFunc(numeric.Edges(0, 1, shares), func(a, b float64) bool { return math.Abs(a-b) < 1e-11 })
		width := func(share float64) float64 {
			return min(first.width(anchor, share), middle.width(anchor, share), last.width(anchor, share))
		}
		for i := 1; i < len(fixed); i++ {
			var shares []float64
			switch from, to := fixed[i-1], fixed[i]; {
			case anchor == 0 && i == 1 && !leg.LowerWall:
				shares = gradeToCut(to, from, width)[1:]
				slices.Reverse(shares)
			case anchor == len(last.anchors)-2 && i == len(fixed)-1 && !leg.UpperWall:
				shares = gradeToCut(from, to, width)
				shares = shares[:len(shares)-1]
			default:
				shares = gradeBetween(from, to, width)
			}
			for _, share := range shares {
				m.places = append(m.places, place{anchor, share})
			}
		}
		if len(m.places) > maxBlocks {
			return fault.Unsupported("it would need more than %d blocks of cells", maxBlocks)
		}
	}
	m.cells = numeric.Resize(m.cells, len(m.places))
	numeric.Fill(m.cells, float64(m.division))
	return nil
}

// strides is the number in which the width of a block is paced out.
const strides = 8

// pace walks from one point to another, in either direction, and returns where each stride ends.
func pace(from, to float64, width func(float64) float64) []float64 {
	walk := []float64{from}
	for at := from; at != to && len(walk) < strides*maxBlocks; {
		if stride := max(width(at)/strides, 1e-15); stride < math.Abs(to-at) {
			at += math.Copysign(stride, to-at)
		} else {
			at = to
		}
		walk = append(walk, at)
	}
	return walk
}

// gradeBetween returns the left ends of blocks that fill an interval, each about as wide as asked.
func gradeBetween(from, to float64, width func(float64) float64) []float64 {
	walk := pace(from, to, width)
	taken := len(walk) - 1
	ends := make([]float64, max(1, (taken+strides/2)/strides))
	for k := range ends {
		whole, part := math.Modf(float64(k*taken) / float64(len(ends)))
		i := int(whole)
		ends[k] = walk[i] + part*(walk[i+1]-walk[i])
	}
	return ends
}

// gradeToCut returns the edges of blocks from a point out to a cut, both included. The last block takes what is
// left over, so that the others stay where they are if a finer level moves the cut.
func gradeToCut(from, cut float64, width func(float64) float64) []float64 {
	walk := pace(from, cut, width)
	edges := []float64{from}
	for i := strides; i+strides/2 < len(walk); i += strides {
		edges = append(edges, walk[i])
	}
	return append(edges, cut)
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
			addLayer(y, max(min(diffused, m.layerWidth(leg, t, y)), thinnestLayer*diffused))
		}
	}
	// Beside a singular edge, the solution varies on the scale of the distance from it.
	lowerPole, upperPole := leg.Poles(t)
	add(span.Lo, span.Lo-lowerPole)
	add(span.Hi, upperPole-span.Hi)
	return s
}

// layerWidth returns that of the boundary layer which the drift or the discount keeps up at an anchor.
func (m *mesh) layerWidth(leg *kernel.Leg, t, y float64) float64 {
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
