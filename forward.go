package corridor

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// forwardEquation returns the equation of the killed density. In negated time it is a
// backward equation with drift −μ and potential ∂μ/∂y, so any kernel can march it.
// Its payoff is the density a moment after the start, which is known.
func forwardEquation(p Problem, o Options) (*Equation, error) {
	p = Problem{Model: p.Model, Start: p.Start, Horizon: p.Horizon, Lower: p.Lower, Upper: p.Upper, Dates: p.Dates, Window: p.Window}
	ahead, err := newEquation(p, o, forDensity)
	if err != nil {
		return nil, err
	}
	if breaks, _ := ahead.unit.Times(); ahead.Has(RoughDrift) || ahead.unit.Moves() && len(breaks) > 0 {
		return nil, fault.Unsupported("it cannot give the density when a drift or vol that depends on x has a kink or jump")
	}
	if len(ahead.Legs) < 2 {
		return nil, fault.Unsupported("every path leaves at once, so there is no density to follow")
	}
	eq := &Equation{Tol: o.Tol, MinSteps: ahead.MinSteps, problem: p, unit: ahead.unit, features: ahead.features,
		discount: ahead.discount, cuts: ahead.cuts, cutError: ahead.cutError, reversed: true, ahead: ahead}
	eq.flag(StatePotential, ahead.Has(StateDrift))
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
func (lay *layout) headStart(end float64) int {
	p := lay.problem
	if lay.Has(StateDrift) {
		return 9
	}
	depth := 1
	for ; depth < 9 && len(p.Dates) == 0 && p.Watches(0); depth++ {
		end /= 4
		clear := true
		for _, t := range numeric.Even(0, end, 8) {
			lower, upper := lay.boundaries(t, t)
			clear = clear && min(lay.unit.Mean(t)-lower, upper-lay.unit.Mean(t)) > 8*math.Sqrt(lay.unit.Clock(end))
		}
		if clear {
			break
		}
	}
	return depth
}

// hug draws the cuts of an early leg in around the start, where the density is narrow.
func (lay *layout) hug(leg *Leg) {
	reach := (leg.cuts.sigmas + 0.5) * math.Sqrt(leg.T1)
	switch {
	case lay.Has(Jumps):
	case !lay.Has(StateDrift):
		if 2.5*reach < leg.cuts.hi-leg.cuts.lo {
			leg.cuts.lo, leg.cuts.hi, leg.cuts.centre = -reach, reach, lay.unit.Mean
		}
	case leg.cuts.centre == nil:
		// Only while the drift has had no time to matter.
		fastest, drift := 0.0, lay.confinedDrift(leg.end)
		for _, y := range numeric.Even(max(-1.5*reach, leg.cuts.lo), min(1.5*reach, leg.cuts.hi), 8) {
			fastest = max(fastest, math.Abs(drift(y)))
		}
		if fastest*leg.end < reach/2 && leg.end < lay.problem.Horizon/16 {
			leg.cuts.lo, leg.cuts.hi = max(leg.cuts.lo, -1.5*reach), min(leg.cuts.hi, 1.5*reach)
		}
	}
}
