package markovchain

import (
	"math"
	"sort"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
	"github.com/corridor/corridor/kernel"
)

// band is the matrix of a step between dates, kept for as long as the grid stands still. Equal
// panels share one block of it, so a step is a small product of matrices that stays in the fastest cache.
type band struct {
	sources []float64
	order   int
	// A step from x is centred on gain·x plus a shift. The blocks cover the gaps from lo to hi from gain·x.
	gain, lo, hi float64
	blocks       []block
	tooLarge     bool

	// nodes are the sources between ghost panels of no weight, so that the blocks at the
	// ends repeat too. The sources begin at index ghosts.
	nodes, weighted []float64
	ghosts          int

	// Each row is for one source and each column for one target of a panel.
	gaps, entries    simd.Matrix
	shift, deviation float64 // of the entries
	sums             []float64
}

// block serves some neighbouring panels. The first of them takes count nodes from the given one on.
type block struct{ panel, panels, node, count, row int }

// find returns the source at which the current targets begin, building the matrix first if that is worth doing.
func (b *band) find(s *stepper) (first int, ok bool) {
	m, nodes, targets := &s.moments, s.from.Nodes, s.targets
	if b.tooLarge || !s.from.Rough || len(s.eq.Legs) < 4 || s.count > 1<<18 || m.targets != nil || len(targets) < s.order ||
		s.eq.Has(kernel.RoughPotential|kernel.Walls) {
		return 0, false
	}
	// A grid that stands still has its targets among its sources.
	first = max(0, numeric.Above(nodes, targets[0])-1)
	if !samePanels(nodes[first:min(first+len(targets), len(nodes))], targets, s.order) {
		return 0, false
	}
	if m.gain != b.gain {
		if b.gain, b.sources = m.gain, b.sources[:0]; m.gain != 1 {
			return 0, false // unless it stays so for a second step
		}
	}
	reach := s.reach * m.deviation
	lo, hi := m.shift-reach, m.shift+reach
	if lo < b.lo || hi > b.hi || b.hi-b.lo > 1.25*(hi-lo) || !samePanels(b.sources, nodes, s.order) {
		// A little more serves the steps to come, if they differ only a little.
		if b.lo, b.hi = lo-reach/50, hi+reach/50; !b.build(s.from, s.order) {
			return 0, false
		}
	}
	if b.shift != m.shift || b.deviation != m.deviation {
		b.shift, b.deviation = m.shift, m.deviation
		b.entries.Reset(len(b.gaps.Data)/b.gaps.Stride, b.gaps.Stride)
		simd.Bell{Mean: m.shift, Scale: m.inverse * m.inverse / 2}.AddTo(b.entries.Data, b.gaps.Data, m.inverse/math.Sqrt(2*math.Pi))
	}
	return first, true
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
const maxBand = 1 << 23

// build lays the blocks. It reports false if they would be too large.
func (b *band) build(from *kernel.Layer, order int) bool {
	b.sources, b.order, b.blocks, b.deviation = append(b.sources[:0], from.Nodes...), order, b.blocks[:0], 0
	b.addGhosts(from.Lo, from.Hi)
	rows, stride := 0, simd.Pad(order)
	for panel := range len(b.sources) / order {
		targets := b.sources[panel*order:][:order]
		first := min(sort.SearchFloat64s(b.nodes, b.gain*targets[0]+b.lo), len(b.nodes)-1)
		next := block{panel, 1, first, numeric.Above(b.nodes[first:], b.gain*targets[order-1]+b.hi), rows}
		if n := len(b.blocks); n > 0 && b.repeats(&b.blocks[n-1], &next) {
			b.blocks[n-1].panels++
		} else {
			b.blocks, rows = append(b.blocks, next), rows+next.count
		}
	}
	if b.tooLarge = rows*stride > maxBand; b.tooLarge {
		return false
	}
	b.gaps.Reset(rows, stride)
	for _, k := range b.blocks {
		for j, y := range b.nodes[k.node:][:k.count] {
			row := b.gaps.Row(k.row + j)
			for i, x := range b.sources[k.panel*order:][:order] {
				row[i] = y - b.gain*x
			}
			// The spare columns fall on the next panel's sums, and must add nothing.
			for i := order; i < stride; i++ {
				row[i] = math.MaxFloat32
			}
		}
	}
	return true
}

// addGhosts continues the panels at both ends, unless that would widen the band.
func (b *band) addGhosts(lo, hi float64) {
	n := len(b.sources)
	if b.ghosts = 0; n > 2*b.order && hi-lo > b.hi-b.lo && b.gain == 1 {
		b.ghosts = 2 * b.order
	}
	b.nodes = numeric.Resize(b.nodes, n+2*b.ghosts)
	copy(b.nodes[b.ghosts:], b.sources)
	// Each ghost mirrors a source about the end, which keeps them in order.
	for j := range b.ghosts {
		b.nodes[b.ghosts-1-j], b.nodes[b.ghosts+n+j] = 2*lo-b.sources[j], 2*hi-b.sources[n-1-j]
	}
	b.weighted, b.sums = numeric.Resize(b.weighted, len(b.nodes)), numeric.Resize(b.sums, n+simd.Lanes)
	clear(b.weighted)
}

// repeats reports that the next panel sees its sources just as the first panel of a block does.
func (b *band) repeats(k, next *block) bool {
	if b.gain != 1 || next.count != k.count || next.node-k.node != k.panels*b.order {
		return false
	}
	here, before := b.sources[next.panel*b.order:], b.sources[k.panel*b.order:]
	move, rounding := here[0]-before[0], 1e-15*max(-b.nodes[0], b.nodes[len(b.nodes)-1])
	same := math.Abs(here[b.order-1]-before[b.order-1]-move) <= rounding
	for j := k.count - 1; j > -b.order && k.count > 0; j -= b.order {
		same = same && math.Abs(b.nodes[next.node+max(j, 0)]-b.nodes[k.node+max(j, 0)]-move) <= rounding
	}
	return same
}

// apply sums for the targets from the given source on.
func (b *band) apply(dst, weighted []float64, first int) {
	copy(b.weighted[b.ghosts:], weighted[:len(b.sources)])
	copy(dst, b.multiply(first, first+len(dst))[first:])
}

// multiply returns an entry for every source, of which those from first to end are sums of the weighted values.
func (b *band) multiply(first, end int) []float64 {
	lo, hi := first/b.order, (end+b.order-1)/b.order
	clear(b.sums[lo*b.order : hi*b.order+simd.Lanes])
	sums, sources := simd.Matrix{Data: b.sums, Stride: b.order}, simd.Matrix{Data: b.weighted, Stride: b.order}
	for i := range b.blocks {
		k := &b.blocks[i]
		if from, to := max(lo, k.panel), min(hi, k.panel+k.panels); from < to {
			sums.From(from, 0).AddProduct(sources.From(from-k.panel, k.node), b.entries.From(k.row, 0), to-from, k.count, b.entries.Stride)
		}
	}
	return b.sums[:len(b.sources)]
}
