package markovchain

import (
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/simd"
)

// band is the matrix of a step between dates, kept for as long as the grid stands still.
// Equal panels repeat their rows, so it stores each once and stays in the fastest cache.
type band struct {
	targets, sources []float64
	shift, duration  float64

	width       int
	rows, first []int32 // for each target: where its entries are, and its first source
	entries     []float64
}

// holds makes the matrix that of the current step, if that is worth doing.
func (b *band) holds(s *stepper) bool {
	if !s.from.Rough || len(s.targets) < s.order || len(s.eq.Legs) < 4 || s.count > 1<<18 || s.eq.Has(corridor.StateDrift|corridor.RoughPotential|corridor.Walls) {
		return false
	}
	// Equal steps differ by the rounding of the times at their ends.
	rounding := 1e-15 * s.eq.Duration()
	if math.Abs(b.duration-s.bridge.Duration) > rounding || math.Abs(b.shift-s.moments.shift) > rounding*math.Abs(b.shift)/b.duration ||
		!samePanels(b.targets, s.targets, s.order) || !samePanels(b.sources, s.from.Nodes, s.order) {
		// A grid that stands still has its targets among its sources.
		if _, still := slices.BinarySearch(s.from.Nodes, s.targets[len(s.targets)/2]); !still {
			return false
		}
		b.build(s)
	}
	return true
}

// samePanels compares the first node and the last of every panel.
func samePanels(a, b []float64, order int) bool {
	for i := 0; i < len(a) && len(a) == len(b); i += order {
		if last := min(i+order, len(a)) - 1; a[i] != b[i] || a[last] != b[last] {
			return false
		}
	}
	return len(a) == len(b)
}

func (b *band) build(s *stepper) {
	b.targets, b.sources = append(b.targets[:0], s.targets...), append(b.sources[:0], s.from.Nodes...)
	b.shift, b.duration, b.width = s.moments.shift, s.bridge.Duration, simd.Lanes
	n, norm := len(s.targets), 0.0
	b.rows, b.first = numeric.Resize(b.rows, n), numeric.Resize(b.first, n)
	for i := range n {
		var first, end int
		first, end, norm = s.terms(i)
		b.first[i], b.width = int32(first), max(b.width, end-first)
	}
	size := int32(0)
	for i := range n {
		if b.first[i] = min(b.first[i], int32(len(s.sources)-b.width)); b.repeats(s, i) {
			b.rows[i] = b.rows[i-s.order]
		} else {
			b.rows[i], size = size, size+int32(b.width)
		}
	}
	b.entries = numeric.Resize(b.entries, int(size))
	clear(b.entries)
	next := int32(0)
	for i, row := range b.rows {
		if row == next {
			next += int32(b.width)
			simd.Bell{Mean: s.targets[i] + b.shift, Scale: 1 / (2 * b.duration)}.AddTo(b.entries[row:next], s.sources[b.first[i]:], norm)
		}
	}
}

// repeats reports that row i sees its sources just as the row one panel before does.
func (b *band) repeats(s *stepper, i int) bool {
	if i < s.order {
		return false
	}
	here, before, move := s.sources[b.first[i]:], s.sources[b.first[i-s.order]:], s.targets[i]-s.targets[i-s.order]
	rounding := 1e-15 * max(-s.sources[0], s.sources[s.count-1])
	for k := b.width - 1; k > -s.order; k -= s.order {
		if !(math.Abs(here[max(k, 0)]-before[max(k, 0)]-move) <= rounding) {
			return false
		}
	}
	return true
}
