package march

import (
	"math"
	"slices"

	"github.com/corridor/corridor/kernel"
)

// brink watches the exercise boundary that is nearest to the start. Where the holder stops at once, every coarse
// level gives exactly the payoff, so only the movement of that boundary can show that they may all be wrong.
type brink struct {
	places []float64
	// straddles reports that the start may yet turn out to be on either side, so that gamma could be either side's.
	straddles bool
}

// doubt returns what the holder might gain by waiting, were the boundary off by twice its latest moves.
func (b *brink) doubt(m *march) float64 {
	leg, end := &m.eq.Legs[0], math.Inf(1)
	for _, r := range m.earliest() {
		for _, x := range [2]float64{r.From, r.To} {
			if y := m.eq.Unit.ToUnit(leg.Begin, x); !math.IsInf(x, 0) && math.Abs(y) < math.Abs(end) {
				end = y
			}
		}
	}
	if b.straddles = false; math.IsInf(end, 0) {
		b.places = b.places[:0]
		return 0
	}
	b.places = append(b.places, end)
	recent := b.places[max(0, len(b.places)-3):]
	beyond := 2 * (slices.Max(recent) - slices.Min(recent))
	b.straddles = beyond > math.Abs(end)
	if !b.straddles || !m.stopsAtOnce() {
		return 0
	}
	y, claim := min(max(math.Copysign(beyond, end), m.from.Lo), m.from.Hi), make([]float64, 1)
	leg.Claim(claim, leg.T0, []float64{y})
	return math.Abs(readLayer(m.from, y, realPart) - claim[0])
}

// earliest returns the regions in which an American holder with one start may stop at once.
func (m *march) earliest() []kernel.ExerciseRegion {
	first := len(m.exercised)
	for first > 0 && m.exercised[first-1].Time == 0 && m.eq.Has(kernel.American) && m.eq.Problem.Origin == nil {
		first--
	}
	return m.exercised[first:]
}

func (m *march) stopsAtOnce() bool {
	start := m.eq.Problem.Start
	return slices.ContainsFunc(m.earliest(), func(r kernel.ExerciseRegion) bool { return r.From <= start && start <= r.To })
}
