package corridor

import (
	"math"
	"math/cmplx"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
)

// End is the condition at an end of the domain that stops just short of a singular edge.
// With n the inward direction and τ the time left,
//
//	½ ∂v/∂n = Mass·(∂v/∂τ + V·v) + Leak·(v − Value).
//
// At a wall or an ordinary cut it is zero.
type End struct {
	Mass, Leak float64
	Value      complex128
}

// Ends returns the conditions at the lower and the upper end. Only an equation with
// [SingularEdge] has any.
func (l *Leg) Ends(t float64) (ends [2]End) {
	if !l.eq.Has(SingularEdge) {
		return ends
	}
	calendar := l.calendar(t)
	for side := range ends {
		if !l.lumped(side) {
			continue
		}
		lump := l.cuts.Endings[side].Lump(calendar, l.sticks[side])
		ends[side] = End{Mass: lump.Mass, Leak: lump.Leak}
		switch {
		case l.eq.reversed || lump.Leak == 0:
		case lump.Walled:
			lower, upper := l.eq.rebates(calendar, side == 0, side == 1)
			ends[side].Value = complex(lower+upper, 0)
		default:
			ends[side].Value = l.stuckValue(side, calendar)
		}
	}
	return ends
}

// Poles returns the y of the singular edges beyond the two ends, or infinities. The
// solution varies on the scale of its distance from one.
func (l *Leg) Poles(t float64) (lower, upper float64) {
	return l.eq.survey.Pole(0, l.calendar(t)), l.eq.survey.Pole(1, l.calendar(t))
}

// Absorbs reports the ends at which the value must be held to [Leg.Rebates]: the walls
// and, in a [Equation.Forward] equation, the cuts, where reflection would make mass.
func (l *Leg) Absorbs() (lower, upper bool) {
	forward := l.eq.reversed && l.eq.Has(StateDrift)
	return l.LowerWall || forward, l.UpperWall || forward
}

func (l *Leg) walled(side int) bool { return [2]bool{l.LowerWall, l.UpperWall}[side] }
func (l *Leg) lumped(side int) bool { return l.cuts.Endings[side] != nil && !l.walled(side) }

// stuckValue is that of a path that lies on an edge for good at calendar time t.
func (l *Leg) stuckValue(side int, t float64) complex128 {
	p := &l.eq.problem
	if l.stuck[side] == 0 || !l.eq.Has(StatePotential) {
		return l.stuck[side]
	}
	x := l.cuts.Endings[side].X()
	edges := numeric.Edges(t, l.end, l.eq.knots)
	var exposure [2]float64
	for part, f := range [2]func(t, x float64) float64{p.Potential.At, p.PotentialImag.At} {
		if part == 1 || p.Potential.ReadsX() {
			exposure[part], _ = numeric.Integrate(func(t float64) float64 { return f(t, x) }, edges, 1e-13)
		}
	}
	if math.IsInf(exposure[0], 1) {
		return 0
	}
	l.eq.faults.Check("potential", exposure[0]+exposure[1], math.NaN(), x)
	return l.stuck[side] * cmplx.Exp(-complex(exposure[0], exposure[1]))
}

// placeEdges notes where a path stays on an edge, and returns the times at which that changes.
func (l *Leg) placeEdges() (changes []float64) {
	for side, ending := range l.cuts.Endings {
		if ending == nil {
			continue
		}
		if l.sticks[side] = ending.Sticks((l.begin + l.end) / 2); ending.Changes() {
			sign := func(t float64) float64 {
				if ending.Sticks(t) {
					return 1
				}
				return -1
			}
			samples := numeric.Edges(l.begin, l.end, numeric.Even(l.begin, l.end, 32), l.eq.knotsIn(l))
			changes = append(changes, numeric.Roots(sign, samples, 0)...)
		}
	}
	return changes
}

// settleStuck finds what a path that lies on an edge is worth at the end of leg i, given the
// first layer of the next. A boundary can knock it like any other.
func (eq *Equation) settleStuck(i int, inner *Layer) {
	leg := &eq.Legs[i]
	for side, sticks := range leg.sticks {
		if !sticks || !leg.lumped(side) || eq.reversed {
			continue
		}
		switch x, next := leg.cuts.Endings[side].X(), &eq.Legs[min(i+1, len(eq.Legs)-1)]; {
		case eq.knocks(x, leg.stop):
			leg.stuck[side] = eq.knockedValue(x, leg.stop)
		case next == leg:
			leg.stuck[side] = complex(eq.discount(leg.stop)*eq.paidOnEdge(x), 0)
		case eq.knocks(x, next.begin):
			leg.stuck[side] = eq.knockedValue(x, next.begin)
		case next.sticks[side]:
			leg.stuck[side] = next.stuckValue(side, next.begin)
		default:
			leg.stuck[side] = complex(inner.At(math.Inf(2*side - 1)))
		}
	}
}

// paidOnEdge is the payoff at x, or its limit there.
func (eq *Equation) paidOnEdge(x float64) float64 {
	paid := eq.problem.Payoff.At(0, x)
	if math.IsNaN(paid) {
		paid = eq.problem.Payoff.At(0, x+math.Copysign(max(1e-15*math.Abs(x), 1e-200), eq.problem.Start-x))
	}
	if !fault.Finite(paid) {
		eq.faults.Check("payoff", paid, math.NaN(), x)
	}
	return paid
}

// knocks reports whether a path at x is found outside at calendar time t.
func (r *reduced) knocks(x, t float64) bool {
	if len(r.problem.Dates) > 0 && !r.isDate(t) || !r.problem.Watches(t) {
		return false
	}
	lower, upper := r.problem.Boundaries(t)
	return x <= lower || x >= upper
}

func (eq *Equation) knockedValue(x, t float64) complex128 {
	lower, _ := eq.problem.Boundaries(t)
	below, above := eq.rebates(t, x <= lower, x > lower)
	return complex(below+above, 0)
}
