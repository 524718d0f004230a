package freeboundary

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Steps are counted in blocks, each of as many steps as a block of the mesh has cells.
const (
	blocksPerLongLeg = 4   // crowded toward the end of a leg that is as long as all the time before its end
	blocksPerFold    = 1.5 // for each factor of e in the time since the start
	blocksPerKnot    = 0.5
	blocksPerSpread  = 0.1 // for each standard deviation that the mesh travels
	mostEvenBlocks   = 48  // of those, over the whole horizon
)

// Times implements [kernel.Pacer]. Equal steps are taken in
//
//	c(t) = −a·√(T₁ − t) + b·log(t + ℓ²) + e·t + k(t).
//
// The first term follows a free boundary, which leaves the end T₁ of a leg like a square root. The
// second resolves the early times if the start's scale ℓ is small. The third keeps up with a strong
// drift, and k counts the leg's knots.
func (m *mesh) Times(dst []float64, leg *kernel.Leg) []float64 {
	length := leg.T1 - leg.T0
	early := m.scale * m.scale
	crowded := max(1, blocksPerLongLeg*math.Sqrt(length/max(leg.T1, early)))
	knots := numeric.Edges(leg.T0, leg.T1, leg.Knots)
	perKnot := blocksPerKnot * float64(len(knots)-2) / float64(len(knots)-1)
	// Where the mesh follows a strong drift, it is the claim that streams through it.
	travel := math.Abs(leg.Span(leg.T1).Lo+leg.Span(leg.T1).Hi-leg.Span(leg.T0).Lo-leg.Span(leg.T0).Hi) / 2
	even := min(blocksPerSpread*travel/math.Sqrt(m.eq.Duration()), mostEvenBlocks*length/m.eq.Duration())
	count := func(t float64) float64 {
		i := min(numeric.Above(knots, t), len(knots)-1)
		passed := float64(i-1) + (t-knots[i-1])/(knots[i]-knots[i-1])
		toEnd := crowded * (1 - math.Sqrt((leg.T1-t)/length))
		fromStart := blocksPerFold * math.Log1p((t-leg.T0)/(leg.T0+early))
		return toEnd + fromStart + even*(t-leg.T0)/length + perKnot*passed
	}

	total := count(leg.T1)
	steps := max(int(math.Round(total))*m.division, m.eq.MinSteps)
	dst = append(dst, leg.T0)
	previous, knot := leg.T0, 1
	for k := 1; k < steps; k++ {
		due := total * float64(k) / float64(steps)
		miss := func(t float64) float64 { return count(t) - due }
		// Knots may crowd toward a singularity over many orders of magnitude, so each root is sought between two.
		for miss(knots[knot]) < 0 {
			knot++
		}
		from, to := max(previous, knots[knot-1]), knots[knot]
		t := numeric.Root(miss, from, to, miss(from), miss(to), 1e-12*min(from+early, to-from))
		if t > previous && t < leg.T1 {
			dst = append(dst, t)
			previous = t
		}
	}
	return append(dst, leg.T1)
}
