package freeboundary

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/kernel"
)

const (
	// finestScale bounds the grading toward the start, as a share of the spread of the paths.
	finestScale = 1e-7
	// flatClaim is the relative variation of the claim below which finer cells gain next to nothing.
	flatClaim = 1e-3
)

// startScale returns the length ℓ on which the solution may vary around the start, and so the time ℓ²
// in which it may. Ordinarily that is the spread of the paths at the horizon. Under a strong drift or
// over a long horizon it is far less, since the holder's choice is settled early.
func startScale(eq *kernel.Equation) float64 {
	first := &eq.Legs[0]
	_, deviation := eq.Law(eq.Duration())
	span := first.Span(first.T0)
	scale := min(math.Sqrt(eq.Duration()), deviation, (span.Hi-span.Lo)/2)
	if len(eq.Legs) > 1 {
		gate := eq.Legs[1].Entry()
		scale = min(scale, max((gate.Hi-gate.Lo)/2, math.Sqrt(first.T1)))
	}
	finest := finestScale * scale
	for scale > finest && outrunsNoise(eq, scale) && paysUnevenly(eq, scale) {
		scale /= 2
	}
	return scale
}

// outrunsNoise reports that the drift or the discount does more, in the time that the noise takes
// to cover a length, than the noise does.
func outrunsNoise(eq *kernel.Equation, length float64) bool {
	t := length * length
	leg := legAt(eq, t/2)
	span := leg.Span(t / 2)
	start := []float64{min(max(0, span.Lo), span.Hi)}
	var drift, potential [1]float64
	leg.Drift(drift[:], t/2, start)
	leg.Potential(potential[:], nil, t/2, start)
	return math.Abs(drift[0])*length > 1 || math.Abs(potential[0]*t-logDiscount(eq, t)) > 1
}

// paysUnevenly reports that finer cells and steps near the start would gain something: a wall or a break lies
// within a few lengths, or what is paid varies there.
func paysUnevenly(eq *kernel.Equation, length float64) bool {
	leg, reach := &eq.Legs[0], 3*length
	lower, upper := leg.Walls(leg.T0)
	near := func(y float64) bool { return math.Abs(y) < reach }
	if near(lower) || near(upper) || slices.ContainsFunc(leg.Levels(leg.T0), near) {
		return true
	}
	if eq.Has(kernel.StateRunning | kernel.StatePotential) {
		return true
	}
	// What is paid on the way counts mostly until the discount has worn it down.
	paidEarly := eq.Has(kernel.Running|kernel.Dates) && logDiscount(eq, length*length) < -1
	return paidEarly || claimVaries(eq, reach)
}

func claimVaries(eq *kernel.Equation, reach float64) bool {
	if !eq.Has(kernel.American) {
		return false
	}
	leg := &eq.Legs[0]
	span := leg.Span(leg.T0)
	ys := numeric.Even(max(span.Lo, -reach), min(span.Hi, reach), 8)
	claims := make([]float64, len(ys))
	leg.Claim(claims, leg.T0, ys)
	least, most := slices.Min(claims), slices.Max(claims)
	return most-least > flatClaim*max(math.Abs(least), math.Abs(most), typicalClaim(eq))
}

// typicalClaim returns the most that a holder gets who stops at the centre of the paths, at some sampled time.
func typicalClaim(eq *kernel.Equation) (most float64) {
	var claim [1]float64
	for _, t := range numeric.Toward(0, eq.Duration(), 0.5, 8) {
		leg := legAt(eq, t)
		centre, _ := eq.Law(t)
		if span := leg.Span(t); centre > span.Lo && centre < span.Hi {
			leg.Claim(claim[:], t, []float64{centre})
			most = max(most, claim[0])
		}
	}
	return most
}

func legAt(eq *kernel.Equation, t float64) *kernel.Leg {
	for i := range eq.Legs {
		if t < eq.Legs[i].T1 {
			return &eq.Legs[i]
		}
	}
	return &eq.Legs[len(eq.Legs)-1]
}

// logDiscount returns the logarithm of the discount from a time on the clock to the start.
func logDiscount(eq *kernel.Equation, clock float64) float64 {
	source := eq.Source.(sealed.Source)
	return math.Log(source.Discount(source.Calendar(clock)))
}
