package equation

import (
	"math"
	"slices"

	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/kernel"
)

// ForwardEquation returns the equation of the killed density. In negated time it is a
// backward equation with drift −μ and potential ∂μ/∂y, so any kernel can march it.
// Its payoff is the density a moment after the start, which is known.
func (r *Reduced) ForwardEquation(aim domain.Aim) (*Equation, error) {
	if r.Problem.fall() > 0 {
		return nil, fault.Unsupported("it cannot give exit laws with cash dividends; set a rebate of 1 to get the chance of leaving")
	}
	if err := r.checkDensity(); err != nil {
		return nil, err
	}
	ahead, err := r.Equation(aim, forDensity)
	if err != nil {
		return nil, err
	}
	if ahead.Has(kernel.JumpWalls) {
		return nil, fault.Unsupported("it cannot give exit laws under continuous monitoring with jumps; give dates, or set a rebate of 1 to get the chance of leaving")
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
	eq.features &^= kernel.ManyStarts
	eq.flag(kernel.StatePotential, ahead.Has(kernel.StateDrift) || ahead.Has(kernel.Mirrors) && r.tilt == nil)
	eq.flag(kernel.RoughFlux, ahead.Has(kernel.RoughDrift|kernel.SingularEdge|kernel.Mirrors))
	eq.flag(kernel.PointMasses, r.Problem.Reflects())
	if r.Problem.Reflects() && ahead.Has(kernel.SingularEdge) && (ahead.Has(kernel.Dates) || len(r.breaks) > 2) {
		return nil, fault.Unsupported("it cannot give the density when a mirror may take paths off a singular point")
	}
	if r.tilt != nil {
		if ahead.Has(kernel.RoughDrift|kernel.SingularEdge|kernel.Dates) || ahead.Has(kernel.Mirrors) && len(r.breaks) > 2 {
			return nil, fault.Unsupported("it cannot keep the digits of a tiny chance under a rough drift, or beside a mirror that has corners")
		}
		eq.flag(kernel.StateDrift, true)
		eq.flag(kernel.SingularEdge, ahead.Has(kernel.Mirrors))
	}
	lay := newLayout(eq, ahead.View.MinSteps)
	lay.reverse(ahead.Legs[1:])
	lay.finish()
	first := &ahead.Legs[0]
	eq.Payoff, eq.Shape = first.earlyDensity(first.T1, r.tilt != nil), first.earlyShape()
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

// hug draws the cuts of an early leg in around the start, where the density is narrow.
func (lay *layout) hug(leg *Leg) {
	reach, cuts := (leg.cuts.Sigmas+0.5)*math.Sqrt(leg.T1), new(*leg.cuts)
	leg.cuts = cuts
	switch {
	case lay.Has(kernel.Jumps|kernel.LevyJumps) || lay.Problem.Reflects() && len(lay.dates) > 0 && leg.Begin > lay.dates[0]:
	case lay.tilt != nil:
		lay.tilt.hug(lay, leg)
	case lay.Problem.Origin != nil:
		lay.hugOrigin(leg, reach)
	case !lay.Has(kernel.StateDrift) && !lay.Problem.Reflects():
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
			drift, _ := private.Of(lay.Unit).TryDrift(leg.End, min(max(y, lo, lower), hi, upper))
			return math.Copysign(1, y) * drift * leg.T1
		}
		for side, sign := range [2]float64{-1, 1} {
			if far := 1.5 * reach * sign; cuts.Centre == nil && sign*far < sign*[2]float64{lo, hi}[side] &&
				max(outward(far), outward(far/2), outward(far/8), sign*[2]float64{upper, lower}[side]) < reach/2 {
				*[2]*float64{&cuts.Lo, &cuts.Hi}[side], cuts.Endings[side] = far, nil
			}
		}
		if cuts.Centre != nil && max(outward(reach), outward(-reach)) < reach/2 && lo < -1.5*reach && hi > 1.5*reach {
			cuts.Lo, cuts.Hi, cuts.Centre = -1.5*reach, 1.5*reach, nil
		}
	}
}

// hugOrigin does so around a random start, where the drift is known not to matter.
func (lay *layout) hugOrigin(leg *Leg, reach float64) {
	if cuts := leg.cuts; !lay.Has(kernel.StateDrift) && !lay.Problem.Reflects() && cuts.Centre == nil {
		drifted := lay.drifted(&Leg{T1: leg.T1, End: leg.End, eq: leg.eq}, leg.T1)
		cuts.Lo, cuts.Hi = max(cuts.Lo, lay.starts[0]-drifted-reach), min(cuts.Hi, lay.starts[1]+drifted+reach)
	}
}

// Reversed reports a forward equation, also a tilted one.
func (s *setting) Reversed() bool { return s.reversed }

// Asked says what is to be read off a forward equation.
type Asked struct {
	// Times increase.
	Times []float64
	// Relative keeps the last survivors, however few. Tilted divides the density by that of free paths; see [tilt].
	Relative, Tilted bool
}

// Asking returns the same problem with legs that resolve the laws at the given times.
func (r *Reduced) Asking(asked Asked) *Reduced {
	q := r.derive(func(r *Reduced) (*Reduced, error) { return r.Asking(asked), nil })
	if q.asked = asked; asked.Tilted {
		q.tilt = q.newTilt()
	}
	return q
}

// depthAfter returns how often to quarter the time after a rough one, for the first time that is asked for to lie well clear of it.
func (r *Reduced) depthAfter(from, to float64) int {
	i := numeric.Above(r.asked.Times, from*(1+1e-12))
	if i == len(r.asked.Times) || r.asked.Times[i] > to {
		return 1
	}
	return 3 + int(math.Log((to-from)/(r.asked.Times[i]-from))/math.Log(4))
}

// Rough returns the times at which the laws may have a kink or a jump.
func (r *Reduced) Rough() []float64 { return slices.Concat(r.breaks, r.dates) }

// Score returns how many standard deviations of a Brownian motion one boundary lay from the start when it
// last counted, by calendar time t. It is +Inf if it never has.
func (r *Reduced) Score(side int, t float64) float64 {
	p := &r.Problem
	if t = min(t, p.To); len(p.Dates) > 0 {
		for _, date := range slices.Backward(r.dates[:numeric.Above(r.dates, t*(1+4*Roundoff))]) {
			if score := r.scoreAt(side, date); !math.IsInf(score, 1) {
				return score
			}
		}
		return math.Inf(1)
	}
	if t < p.From {
		return math.Inf(1)
	}
	return r.scoreAt(side, t)
}

func (r *Reduced) scoreAt(side int, t float64) float64 {
	lower, upper := r.Problem.Boundaries(t)
	return float64(2*side-1) * (r.Unit.ToUnit(t, [2]float64{lower, upper}[side]) - r.starts[side]) / math.Sqrt(r.Unit.Clock(t))
}
