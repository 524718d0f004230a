package equation

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// ForwardEquation returns the equation of the killed density. In negated time it is a
// backward equation with drift −μ and potential ∂μ/∂y, so any kernel can march it.
// Its payoff is the density a moment after the start, which is known.
func (r *Reduced) ForwardEquation(aim domain.Aim) (*Equation, error) {
	ahead, err := r.Equation(aim, forDensity)
	if err != nil {
		return nil, err
	}
	if breaks, _ := r.Unit.Times(); r.Unit.Moves() && len(breaks) > 0 {
		return nil, fault.Unsupported("it cannot give the density when a vol that depends on x has a kink or jump in t")
	}
	if slices.ContainsFunc(ahead.Cuts.Endings[:], func(e *domain.Ending) bool { return e != nil && e.Changes() }) {
		return nil, fault.Unsupported("it cannot give the density when a singular point keeps paths at some times and frees them at others")
	}
	if len(ahead.Legs) < 2 {
		return nil, fault.Unsupported("every path leaves at once, so there is no density to follow")
	}
	eq := &Equation{setting: setting{Reduced: r, Tol: aim.Tol, Cuts: ahead.Cuts, features: ahead.features, reversed: true},
		Purpose: forDensity, Ahead: ahead, cutError: ahead.cutError}
	eq.flag(kernel.StatePotential, ahead.Has(kernel.StateDrift))
	eq.flag(kernel.RoughFlux, ahead.Has(kernel.RoughDrift|kernel.SingularEdge))
	lay := newLayout(eq, ahead.View.MinSteps)
	lay.reverse(ahead.Legs[1:])
	lay.finish()
	first := &ahead.Legs[0]
	span := first.Span(first.T1)
	eq.Payoff = first.EarlyDensity(first.T1)
	eq.Shape = fn.Shape{Knots: numeric.Even(span.Lo, span.Hi, int(min(4096, 1+(span.Hi-span.Lo)/math.Sqrt(first.T1)/2)))}
	return eq, eq.Err()
}

// reverse lays the given legs in negated time.
func (lay *layout) reverse(legs []Leg) {
	for _, leg := range slices.Backward(legs) {
		leg.eq, leg.T0, leg.T1, leg.Knots = &lay.setting, -leg.T1, -leg.T0, slices.Clone(leg.Knots)
		slices.Reverse(leg.Knots)
		for k := range leg.Knots {
			leg.Knots[k] *= -1
		}
		gate := leg.Event.Gate
		if n := len(lay.Legs); n > 0 {
			gate = lay.narrow(gate, &lay.Legs[n-1], &leg)
			gate.Lo, gate.Hi = max(gate.Lo, leg.Event.Lo), min(gate.Hi, leg.Event.Hi)
		}
		lay.Legs, lay.gates = append(lay.Legs, leg), append(lay.gates, gate)
	}
	lay.gates = append(lay.gates, *legs[0].entry)
}

// EarlyDensity is the killed density at time t in the first leg, taken in one step.
func (l *Leg) EarlyDensity(t float64) func(y float64) float64 {
	bridge := l.View.Bridge(0, t)
	var mixture []process.Normal
	if l.eq.Has(kernel.StateDrift) {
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
	if len(lay.Problem.Dates) > 0 || !lay.Problem.Watches(0) {
		return true
	}
	for _, t := range numeric.Even(0, end, 8) {
		lower, upper := lay.boundaries(t, t)
		centre := lay.Unit.Mean(t)
		if lay.Has(kernel.StateDrift) {
			centre = 0
		}
		if !(min(centre-lower, upper-centre) > 9*math.Sqrt(lay.Unit.Clock(end))) {
			return false
		}
	}
	return true
}

// steadyUntil reports that a drift in y has had no time to bend the law.
func (lay *layout) steadyUntil(end float64) bool {
	if !lay.Has(kernel.StateDrift) {
		return true
	}
	deviation := math.Sqrt(lay.Unit.Clock(end))
	drift := func(t, z float64) float64 {
		drift, _ := lay.Unit.TryDrift(t, z*deviation)
		return drift * deviation
	}
	// The first step allows for the slope, so only the square of that counts.
	slope := math.Abs(drift(end/2, 8)-drift(end/2, -8)) / 16
	bend := math.Abs(drift(end/2, 2)+drift(end/2, -2)-2*drift(end/2, 0)) + math.Abs(drift(end/4, 0)+drift(0.75*end, 0)-2*drift(end/2, 0))
	kink := math.Abs(drift(end/2, 1) - drift(end/2, -1) - (drift(end/2, 8)-drift(end/2, -8))/8)
	speed := math.Abs(drift(end/2, 0))
	return speed < 0.1 && slope*(slope+speed)+bend+kink < max(min(lay.Tol, 1e-4)/10, 1e-13)
}

// hug draws the cuts of an early leg in around the start, where the density is narrow.
func (lay *layout) hug(leg *Leg) {
	reach, cuts := (leg.cuts.Sigmas+0.5)*math.Sqrt(leg.T1), new(*leg.cuts)
	leg.cuts = cuts
	switch {
	case lay.Has(kernel.Jumps):
	case !lay.Has(kernel.StateDrift):
		if drifted := lay.Unit.Mean(leg.End); 2.5*reach >= cuts.Hi-cuts.Lo {
			break
		} else if lay.autonomous && math.Abs(drifted) < reach/4 {
			cuts.Lo, cuts.Hi, cuts.Centre = min(drifted, 0)-reach, max(drifted, 0)+reach, nil
		} else {
			cuts.Lo, cuts.Hi, cuts.Centre = -reach, reach, lay.Unit.Mean
		}
	case leg.End < lay.Problem.Horizon/16:
		lo, hi := cuts.At(leg.End)
		lower, upper := math.Inf(-1), math.Inf(1)
		if len(lay.Problem.Dates) == 0 && lay.Problem.Watches(leg.End) {
			lower, upper = lay.boundaries(leg.End, leg.End)
		}
		// Only while the drift has had no time to carry paths outward.
		outward := func(y float64) float64 {
			drift, _ := lay.Unit.TryDrift(leg.End, min(max(y, lo, lower), hi, upper))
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
