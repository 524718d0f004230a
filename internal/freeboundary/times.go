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
)

// Times implements [kernel.Pacer]. Equal steps are taken in
//
//	c(t) = −a·√(T₁ − t) + b·log(t + ℓ²) + k(t).
//
// The first term follows a free boundary, which leaves the end T₁ of a leg like a square root. The
// second resolves the early times if the start's scale ℓ is small, and k counts the leg's knots.
func (m *mesh) Times(dst []float64, leg *kernel.Leg) []float64 {
	length := leg.T1 - leg.T0
	early := m.scale * m.scale
	crowded := max(1, blocksPerLongLeg*math.Sqrt(length/max(leg.T1, early)))
	knots := numeric.Edges(leg.T0, leg.T1, leg.Knots)
	perKnot := blocksPerKnot * float64(len(knots)-2) / float64(len(knots)-1)
	count := func(t float64) float64 {
		i := min(numeric.Above(knots, t), len(knots)-1)
		passed := float64(i-1) + (t-knots[i-1])/(knots[i]-knots[i-1])
		toEnd := crowded * (1 - math.Sqrt((leg.T1-t)/length))
		fromStart := blocksPerFold * math.Log1p((t-leg.T0)/(leg.T0+early))
		return toEnd + fromStart + perKnot*passed
	}

	total := count(leg.T1)
	steps := max(int(math.Round(total))*m.division, m.eq.MinSteps)
	dst = append(dst, leg.T0)
	previous := leg.T0
	for k := 1; k < steps; k++ {
		due := total * float64(k) / float64(steps)
		miss := func(t float64) float64 { return count(t) - due }
		t := numeric.Root(miss, previous, leg.T1, miss(previous), total-due, 1e-12*min(previous+early, leg.T1-previous))
		if t > previous && t < leg.T1 {
			dst = append(dst, t)
			previous = t
		}
	}
	return append(dst, leg.T1)
}
