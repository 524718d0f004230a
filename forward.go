package corridor

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// forwardEquation returns the equation of the killed density. In negated time it is a
// backward equation with drift −μ and potential ∂μ/∂y, so any kernel can march it.
// Its payoff is the density a moment after the start, which is known.
func (r *reduced) forwardEquation(aim domain.Aim) (*Equation, error) {
	ahead, err := r.equation(aim, forDensity)
	if err != nil {
		return nil, err
	}
	if breaks, _ := r.unit.Times(); r.unit.Moves() && len(breaks) > 0 {
		return nil, fault.Unsupported("it cannot give the density when a vol that depends on x has a kink or jump in t")
	}
	if slices.ContainsFunc(ahead.cuts.Endings[:], func(e *domain.Ending) bool { return e != nil && e.Changes() }) {
		return nil, fault.Unsupported("it cannot give the density when a singular point keeps paths at some times and frees them at others")
	}
	if len(ahead.Legs) < 2 {
		return nil, fault.Unsupported("every path leaves at once, so there is no density to follow")
	}
	eq := &Equation{Tol: aim.Tol, MinSteps: ahead.MinSteps, reduced: r, purpose: forDensity, features: ahead.features,
		cuts: ahead.cuts, cutError: ahead.cutError, reversed: true, ahead: ahead}
	eq.flag(StatePotential, ahead.Has(StateDrift))
	eq.flag(RoughFlux, ahead.Has(RoughDrift|SingularEdge))
	for i := len(ahead.Legs) - 1; i > 0; i-- {
		leg := ahead.Legs[i]
		leg.eq, leg.index, leg.T0, leg.T1, leg.Knots = eq, len(eq.Legs), -leg.T1, -leg.T0, slices.Clone(leg.Knots)
		slices.Reverse(leg.Knots)
		for k := range leg.Knots {
			leg.Knots[k] *= -1
		}
		eq.Legs, eq.gates = append(eq.Legs, leg), append(eq.gates, ahead.gates[i+1])
	}
	eq.gates = append(eq.gates, ahead.gates[1])
	for i := 1; i < len(eq.Legs); i++ {
		gate := eq.narrow(eq.gates[i], &eq.Legs[i-1], &eq.Legs[i])
		gate.Lo, gate.Hi = max(gate.Lo, eq.gates[i].Lo), min(gate.Hi, eq.gates[i].Hi)
		eq.gates[i] = gate
	}
	first := &ahead.Legs[0]
	span := first.Span(first.T1)
	eq.payoff = first.earlyDensity(first.T1)
	eq.shape = fn.Shape{Knots: numeric.Even(span.Lo, span.Hi, int(min(4096, 1+(span.Hi-span.Lo)/math.Sqrt(first.T1)/2)))}
	return eq, eq.Err()
}

// earlyDensity is the killed density at time t in the first leg, taken in one step.
func (l *Leg) earlyDensity(t float64) func(y float64) float64 {
	bridge := l.Bridge(0, t)
	var mixture []process.Normal
	if l.eq.Has(StateDrift) {
		root, drift := math.Sqrt(t), make([]float64, 2)
		l.Drift(drift, t/2, []float64{max(-root, bridge.Lower0), min(root, bridge.Upper0)})
		mixture = []process.Normal{{Weight: 1, Mean: t * (drift[0] + drift[1]) / 2, Variance: t * (1 + root*(drift[1]-drift[0])/2)}}
	} else {
		mixture = l.eq.Increment(0, t, 1e-16)
	}
	return func(y float64) (density float64) {
		for _, c := range mixture {
			density += c.Weight * numeric.Gaussian(y-c.Mean, c.Variance)
		}
		return density * bridge.Survival(0, y)
	}
}

// headStart returns how often to quarter the first leg before one step is exact.
func (lay *layout) headStart(end float64) (depth int) {
	for depth = 1; depth < 60; depth++ {
		if end /= 4; lay.clearUntil(end) && lay.steadyUntil(end) {
			break
		}
	}
	return depth
}

// clearUntil reports that no path can have come near a wall.
func (lay *layout) clearUntil(end float64) bool {
	if len(lay.problem.Dates) > 0 || !lay.problem.Watches(0) {
		return true
	}
	for _, t := range numeric.Even(0, end, 8) {
		lower, upper := lay.boundaries(t, t)
		centre := lay.unit.Mean(t)
		if lay.Has(StateDrift) {
			centre = 0
		}
		if !(min(centre-lower, upper-centre) > 9*math.Sqrt(lay.unit.Clock(end))) {
			return false
		}
	}
	return true
}

// steadyUntil reports that a drift in y has had no time to bend the law.
func (lay *layout) steadyUntil(end float64) bool {
	if !lay.Has(StateDrift) {
		return true
	}
	deviation := math.Sqrt(lay.unit.Clock(end))
	drift := func(t, z float64) float64 {
		drift, _ := lay.unit.TryDrift(t, z*deviation)
		return drift * deviation
	}
	// The first step allows for the slope, so only the square of that counts.
	slope := math.Abs(drift(end/2, 8)-drift(end/2, -8)) / 16
	bend := math.Abs(drift(end/2, 2)+drift(end/2, -2)-2*drift(end/2, 0)) + math.Abs(drift(end/4, 0)+drift(0.75*end, 0)-2*drift(end/2, 0))
	kink := math.Abs(drift(end/2, 1) - drift(end/2, -1) - (drift(end/2, 8)-drift(end/2, -8))/8)
	speed := math.Abs(drift(end/2, 0))
	return speed < 0.1 && slope*(slope+speed)+bend+kink < max(min(lay.Tol, 1e-6)/10, 1e-13)
}

// hug draws the cuts of an early leg in around the start, where the density is narrow.
func (lay *layout) hug(leg *Leg) {
	reach, cuts := (leg.cuts.Sigmas+0.5)*math.Sqrt(leg.T1), &leg.cuts
	switch {
	case lay.Has(Jumps):
	case !lay.Has(StateDrift):
		if 2.5*reach < cuts.Hi-cuts.Lo {
			cuts.Lo, cuts.Hi, cuts.Centre = -reach, reach, lay.unit.Mean
		}
	case leg.end < lay.problem.Horizon/16:
		lo, hi := cuts.At(leg.end)
		lower, upper := math.Inf(-1), math.Inf(1)
		if len(lay.problem.Dates) == 0 && lay.problem.Watches(leg.end) {
			lower, upper = lay.boundaries(leg.end, leg.end)
		}
		// Only while the drift has had no time to carry paths outward.
		outward := func(y float64) float64 {
			drift, _ := lay.unit.TryDrift(leg.end, min(max(y, lo, lower), hi, upper))
			return math.Copysign(1, y) * drift * leg.T1
		}
		for side, sign := range [2]float64{-1, 1} {
			if far := 1.5 * reach * sign; cuts.Centre == nil && sign*far < sign*[2]float64{lo, hi}[side] &&
				max(outward(far), outward(far/2), outward(far/8)) < reach/2 {
				*[2]*float64{&cuts.Lo, &cuts.Hi}[side], cuts.Endings[side] = far, nil
			}
		}
		if cuts.Centre != nil && max(outward(reach), outward(-reach)) < reach/2 && lo < -1.5*reach && hi > 1.5*reach {
			cuts.Lo, cuts.Hi, cuts.Centre = -1.5*reach, 1.5*reach, nil
		}
	}
}
