package markovchain

import (
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/numeric"
)

// band is the matrix of a step, kept for as long as the grid stands still.
type band struct {
	targets, sources []float64
	shift, duration  float64

	built   bool
	width   int
	first   []int32
	entries []float64
}

// holds reports whether the matrix is that of the current step. It is built when a
// step repeats for the first time.
func (b *band) holds(s *stepper) bool {
	if s.eq.Has(corridor.StateDrift | corridor.RoughPotential | corridor.Walls) {
		return false
	}
	// Equal steps differ by the rounding of the times at their ends.
	rounding := 1e-15 * s.eq.Duration()
	same := math.Abs(b.duration-s.bridge.Duration) <= rounding &&
		math.Abs(b.shift-s.moments.shift) <= rounding*math.Abs(b.shift)/b.duration &&
		slices.Equal(b.targets, s.targets) && slices.Equal(b.sources, s.sources)
	if !same {
		b.targets, b.sources = append(b.targets[:0], s.targets...), append(b.sources[:0], s.sources...)
		b.shift, b.duration, b.built = s.moments.shift, s.bridge.Duration, false
		return false
	}
	if !b.built {
		b.build(s)
	}
	return true
}

func (b *band) build(s *stepper) {
	b.built, b.width = true, 0
	for i := range s.targets {
		first, end, _ := s.terms(i)
		b.width = max(b.width, end-first)
	}
	b.first, b.entries = numeric.Resize(b.first, len(s.targets)), numeric.Resize(b.entries, len(s.targets)*b.width)
	for i := range s.targets {
		first, _, norm := s.terms(i)
		first = min(first, len(s.sources)-b.width)
		b.first[i] = int32(first)
		s.fill(b.entries[i*b.width:(i+1)*b.width], i, first, norm)
	}
}
