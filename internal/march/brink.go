package march

import (
	"math"
	"slices"

	"github.com/corridor/corridor/kernel"
)

// brink watches the exercise boundary beside a start at which the holder stops at once. Every coarse level then
// gives exactly the payoff, so only the movement of that boundary can show that they may all be wrong.
type brink struct{ places []float64 }

// doubt returns what the holder might gain by waiting, were the boundary off by twice its latest moves.
func (b *brink) doubt(m *march) float64 {
	region, stops := m.stopsAtOnce()
	if !stops {
		b.places = b.places[:0]
		return 0
	}
	leg := &m.eq.Legs[0]
	lo, hi := m.eq.Unit.ToUnit(leg.Begin, region.From), m.eq.Unit.ToUnit(leg.Begin, region.To)
	end := hi
	if -lo < hi {
		end = lo
	}
	b.places = append(b.places, end)
	recent := b.places[max(0, len(b.places)-3):]
	beyond := 2 * (slices.Max(recent) - slices.Min(recent))
	if !(beyond > math.Abs(end)) || math.IsInf(end, 0) {
		return 0
	}
	y, claim := min(max(math.Copysign(beyond, end), m.from.Lo), m.from.Hi), make([]float64, 1)
	leg.Claim(claim, leg.T0, []float64{y})
	return math.Abs(readLayer(m.from, y, realPart) - claim[0])
}

// stopsAtOnce returns the region of exercise that holds the start, if there is one.
func (m *march) stopsAtOnce() (region kernel.ExerciseRegion, stops bool) {
	start := m.eq.Problem.Start
	for _, r := range slices.Backward(m.exercised) {
		if r.Time > 0 || !m.eq.Has(kernel.American) || m.eq.Problem.Origin != nil {
			break
		} else if r.From <= start && start <= r.To {
			return r, true
		}
	}
	return region, false
}
