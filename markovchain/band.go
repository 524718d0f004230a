package markovchain

import (
	"math"
	"slices"

	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// band is the matrix of a step between dates, kept for as long as the grid stands still.
// Equal panels repeat their rows, so it stores each once and stays in the fastest cache.
type band struct {
	targets, sources []float64
	shift, duration  float64

	// nodes are the sources between ghost panels of no weight, so that the rows at the
	// ends repeat too. The sources begin at index ghosts.
	nodes, weighted []float64
	ghosts          int

	width       int
	rows, first []int32 // for each target: where its entries are, and its first source
	entries     []float64
	tooLarge    bool
}

// find returns the row of the matrix at which the current targets begin, building it
// first if that is worth doing.
func (b *band) find(s *stepper) (row int, ok bool) {
	if b.tooLarge || !s.from.Rough || len(s.eq.Legs) < 4 || s.count > 1<<18 || s.eq.Has(kernel.StateDrift|kernel.RoughPotential|kernel.Walls) {
		return 0, false
	}
	// Equal steps differ by the rounding of the times at their ends.
	rounding := 1e-15 * s.eq.Duration()
	row = numeric.Above(b.targets, s.targets[0]) - 1
	if math.Abs(b.duration-s.bridge.Duration) <= rounding && math.Abs(b.shift-s.moments.shift)*b.duration <= rounding*math.Abs(b.shift) &&
		row >= 0 && samePanels(b.targets[row:min(row+len(s.targets), len(b.targets))], s.targets, s.order) && samePanels(b.sources, s.from.Nodes, s.order) {
		return row, true
	}
	// A grid that stands still has its targets among its sources.
	if _, still := slices.BinarySearch(s.from.Nodes, s.targets[len(s.targets)/2]); !still || len(s.targets) < s.order {
		return 0, false
	}
	return 0, b.build(s)
}

// samePanels compares a node of every panel, and the last.
func samePanels(a, b []float64, order int) bool {
	if len(a) != len(b) {
		return false
	}
	for i := 0; i < len(a); i += order {
		if a[i] != b[i] {
			return false
		}
	}
	return a[len(a)-1] == b[len(a)-1]
}

// maxBand is the most entries that are worth keeping.
const maxBand = 1 << 24

// build reports false, and forgets the matrix, if it would be too large.
func (b *band) build(s *stepper) bool {
	b.targets, b.sources = append(b.targets[:0], s.targets...), append(b.sources[:0], s.from.Nodes...)
	b.shift, b.duration = s.moments.shift, s.bridge.Duration
	n, norm, reach := len(s.targets), 1/math.Sqrt(2*math.Pi*b.duration), s.reach*s.moments.deviation
	b.addGhosts(s.from.Span, s.order, reach)
	b.rows, b.first = numeric.Resize(b.rows, n), numeric.Resize(b.first, n)
	nodes, first, end, widest := b.nodes[:len(b.nodes)-simd.Lanes], 0, 0, 1
	for i, x := range s.targets {
		for first < len(nodes)-1 && nodes[first] < x+b.shift-reach {
			first++
		}
		for end < len(nodes) && nodes[end] <= x+b.shift+reach {
			end++
		}
		b.first[i], widest = int32(first), max(widest, end-first)
	}
	b.width = simd.Pad(widest)
	size := int32(0)
	for i := range n {
		if b.first[i] = min(b.first[i], int32(len(b.nodes)-b.width)); b.repeats(s, i) {
			b.rows[i] = b.rows[i-s.order]
		} else {
			b.rows[i], size = size, size+int32(b.width)
		}
		if size > maxBand {
			b.duration, b.tooLarge = 0, true
			return false
		}
	}
	b.entries = numeric.Resize(b.entries, int(size))
	clear(b.entries)
	next := int32(0)
	for i, row := range b.rows {
		if row == next {
			next += int32(b.width)
			simd.Bell{Mean: s.targets[i] + b.shift, Scale: 1 / (2 * b.duration)}.AddTo(b.entries[row:next], b.nodes[b.first[i]:], norm)
		}
	}
	return true
}

// addGhosts continues the panels at both ends, unless that would widen the band.
func (b *band) addGhosts(span grid.Span, order int, reach float64) {
	n := len(b.sources)
	if b.ghosts = 0; n > 2*order && b.sources[n-1]-b.sources[0] > 2*reach {
		b.ghosts = 2 * order
	}
	b.nodes = numeric.Resize(b.nodes, n+2*b.ghosts+simd.Lanes)
	copy(b.nodes[b.ghosts:], b.sources)
	// Each ghost mirrors a source about the end, which keeps them in order.
	for j := range b.ghosts {
		b.nodes[b.ghosts-1-j], b.nodes[b.ghosts+n+j] = 2*span.Lo-b.sources[j], 2*span.Hi-b.sources[n-1-j]
	}
	for j := n + 2*b.ghosts; j < len(b.nodes); j++ {
		b.nodes[j] = b.nodes[j-1]
	}
	b.weighted = numeric.Resize(b.weighted, len(b.nodes))
	clear(b.weighted)
}

// apply multiplies by the rows from the given one on.
func (b *band) apply(dst, weighted []float64, row int) {
	copy(b.weighted[b.ghosts:], weighted[:len(b.sources)])
	simd.BandMul(dst, b.entries, b.weighted, b.rows[row:], b.first[row:], b.width)
}

// repeats reports that row i sees its sources just as the row one panel before does.
func (b *band) repeats(s *stepper, i int) bool {
	if i < s.order {
		return false
	}
	here, before, move := b.nodes[b.first[i]:], b.nodes[b.first[i-s.order]:], s.targets[i]-s.targets[i-s.order]
	rounding := 1e-15 * max(-b.nodes[0], b.nodes[len(b.nodes)-1])
	for k := b.width - 1; k > -s.order; k -= s.order {
		if !(math.Abs(here[max(k, 0)]-before[max(k, 0)]-move) <= rounding) {
			return false
		}
	}
	return true
}
