package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Times crowds the steps toward the end of the leg, where the data are rough, and less
// so toward its beginning, where the density is. It adds some for every knot.
func (m *mesh) Times(dst []float64, leg *kernel.Leg) []float64 {
	if m.stands(leg) {
		return leg.Even(dst, max((m.evenSteps(leg)-1)/maxSubsteps+1, int(math.Ceil(m.dueToKeep()))))
	}
	length := leg.T1 - leg.T0
	graded := float64(m.n) * max(math.Sqrt(length/m.eq.Duration()), 0.5)
	graded = max(graded, m.dueToKeep())
	even, speed := m.dueByDepth(leg), leg.Speed()
	if jumps(m.eq) {
		// Or the iteration for the jumps would converge slowly.
		even += leg.Jumps((leg.T0+leg.T1)/2) * length * (0.5 + float64(m.n)/40)
	}
	// A fast wall drags a thin layer along, which changes all the while.
	graded *= min(max(1, math.Sqrt(speed*math.Sqrt(length)/1.7)), 2)
	knots, due := m.dueByKnots(leg, speed)
	// An exercise boundary leaves the end of the leg like a square root, and the discount must be followed while it matters.
	fading := m.fading(leg)
	fresh := func(share float64) float64 {
		if !m.eq.Has(kernel.American) {
			return 0
		}
		return float64(m.n) * (1.5*(math.Pow(1+1e-11, 0.2)-math.Pow(1+1e-11-share, 0.2)) + math.Log1p(fading*share/4))
	}
	// count is how many steps are due before time t, which lies just before knot i.
	count := func(t float64, i int) float64 {
		share := (t - leg.T0) / length
		return graded*(0.5*(1-math.Sqrt(1-share))+0.3*share+0.2*math.Sqrt(share)) + even*share + fresh(share) +
			due[i-1] + (due[i]-due[i-1])*(t-knots[i-1])/(knots[i]-knots[i-1])
	}
	total, i := count(leg.T1, len(knots)-1), 1
	steps := math.Ceil(total)
	dst = append(dst, leg.T0)
	for k := 1.0; k < steps; k++ {
		next, previous := total*k/steps, dst[len(dst)-1]
		for i < len(knots)-1 && !(count(knots[i], i) >= next) {
			i++
		}
		from := max(previous, knots[i-1])
		t := numeric.Root(func(t float64) float64 { return count(t, i) - next }, from, knots[i], count(from, i)-next, count(knots[i], i)-next, 1e-13*(knots[i]-from))
		if t > previous && t < leg.T1 {
			dst = append(dst, t)
		}
	}
	return append(dst, leg.T1)
}

// fading returns by how many factors of e an American claim falls through a leg, beyond the first few.
func (m *mesh) fading(leg *kernel.Leg) float64 {
	var sums [2]float64
	for i := 0; i < 2 && m.eq.Has(kernel.American); i++ {
		span, claims := leg.Span(leg.T0), make([]float64, 9)
		leg.Claim(claims, [2]float64{leg.T0, leg.T1}[i], numeric.Even(span.Lo, span.Hi, 8))
		sums[i] = floats.Norm(claims, 1) + 1e-300
	}
	if sums[0] > 50*sums[1] {
		return math.Log(sums[0] / (50 * sums[1]))
	}
	return 0
}

// stands reports a leg in which all steps are alike, so that one system serves them.
func (m *mesh) stands(leg *kernel.Leg) bool {
	return leg.Steady && len(leg.Knots) == 0 && m.decadesBesideEdge(leg) == 0 && !m.eq.Has(kernel.American) && !jumps(m.eq)
}

// dueToKeep returns the steps that a leg needs for interpolating between its layers, if they are kept.
func (m *mesh) dueToKeep() float64 {
	if m.eq.MinSteps <= 1 {
		return 0
	}
	return float64(m.eq.MinSteps*m.n) / 8
}

// maxSubsteps is the most even steps that one call of Step takes.
const maxSubsteps = 64

// evenSteps returns the number of steps in a leg that stands. They cost little, and there must
// be enough for the roughness of the data to die down.
func (m *mesh) evenSteps(leg *kernel.Leg) int { return m.n + m.n/2 + int(m.dueByDepth(leg)) }

// dueByDepth returns the steps that are due where the solution falls by many orders, as it does at a steady rate.
func (m *mesh) dueByDepth(leg *kernel.Leg) float64 {
	return excessDepth(m.eq) * float64(m.n) / 12 * (leg.T1 - leg.T0) / m.eq.Duration()
}

// dueByKnots returns times through the leg, and the steps that are due by each for resolving
// the coefficients and for keeping up with a fast wall.
func (m *mesh) dueByKnots(leg *kernel.Leg, speed float64) (knots, due []float64) {
	knots = slices.Concat([]float64{leg.T0}, leg.Knots, []float64{leg.T1})
	knots = numeric.Edges(leg.T0, leg.T1, knots, numeric.Toward(leg.T1, leg.T0, 0.1, m.decadesBesideEdge(leg)))
	perKnot := float64(m.n) / 8 * float64(len(knots)-2) / float64(len(knots)-1)
	due = make([]float64, len(knots))
	deviation := math.Sqrt(m.eq.Duration())
	for i := 1; i < len(knots); i++ {
		due[i] = due[i-1] + perKnot
		if len(knots) > 2 && speed*deviation > 10 {
			before, after := m.anchorsAt(nil, leg, knots[i-1]), m.anchorsAt(nil, leg, knots[i])
			stretch := math.Abs(after[len(after)-1] - after[0] - before[len(before)-1] + before[0])
			due[i] += float64(m.n) / 8 * min(stretch/deviation, 16)
		}
	}
	return knots, due
}

// decadesBesideEdge returns by how many factors of ten the steps must shrink toward a payoff that
// breaks close to a singular edge. A long first step would magnify the rounding of so sharp a feature.
func (m *mesh) decadesBesideEdge(leg *kernel.Leg) int {
	if !m.eq.Has(kernel.SingularEdge) || leg.T1 != m.eq.Legs[len(m.eq.Legs)-1].T1 {
		return 0
	}
	lower, upper := leg.Poles(leg.T1)
	nearest := math.Inf(1)
	for _, y := range m.eq.Terminal().Breaks {
		if y > lower && y < upper {
			nearest = min(nearest, y-lower, upper-y)
		}
	}
	return int(min(max(math.Log10((leg.T1-leg.T0)/(nearest*nearest))-2, 0), 13))
}
