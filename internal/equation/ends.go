package equation

import (
	"math"
	"math/cmplx"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

func (l *Leg) Ends(t float64) (ends [2]kernel.End) {
	if !l.eq.Has(kernel.SingularEdge) {
		return ends
	}
	calendar := l.Calendar(t)
	for side := range ends {
		if l.eq.Tilted() && l.Mirrored(side) {
			ends[side] = l.tiltedMirror(side, t)
		}
		if !l.Lumped(side) {
			continue
		}
		lump := l.cuts.Endings[side].Lump(calendar, l.sticks[side])
		ends[side] = kernel.End{Mass: lump.Mass, Leak: lump.Leak}
		switch {
		case l.eq.reversed || lump.Leak == 0:
		case lump.Walled:
			lower, upper := l.eq.Rebates(calendar, side == 0, side == 1)
			ends[side].Value = complex(lower+upper, 0)
		default:
			ends[side].Value = l.stuckValue(side, calendar)
		}
		if l.eq.Problem.American && lump.Leak != 0 {
			ends[side].Value = l.eq.claimOnEdge(ends[side].Value, calendar, l.cuts.Endings[side].X())
		}
	}
	return ends
}

func (l *Leg) Poles(t float64) (lower, upper float64) {
	return l.eq.Survey.Pole(0, l.Calendar(t)), l.eq.Survey.Pole(1, l.Calendar(t))
}

func (l *Leg) Absorbs() (lower, upper bool) {
	forward := l.eq.Forward() && l.eq.Has(kernel.StateDrift)
	return (l.LowerWall || forward) && !l.Mirrored(0), (l.UpperWall || forward) && !l.Mirrored(1)
}

// Mirrored reports a wall that reflects on one side.
func (l *Leg) Mirrored(side int) bool { return l.Walled(side) && l.eq.Problem.Mirrors[side] }

// Walled reports a wall on side 0, the lower, or 1.
func (l *Leg) Walled(side int) bool { return [2]bool{l.LowerWall, l.UpperWall}[side] }

// Lumped reports an end that stops just short of a singular edge.
func (l *Leg) Lumped(side int) bool { return l.cuts.Endings[side] != nil && !l.Walled(side) }

// stuckValue is that of a path that lies on an edge for good at calendar time t.
func (l *Leg) stuckValue(side int, t float64) complex128 {
	if l.stuck == nil {
		return 0
	}
	x, value := l.cuts.Endings[side].X(), l.stuck[side]
	if value != 0 {
		value *= l.decayOnEdge(x, t, l.End)
	}
	if !l.eq.Has(kernel.Running) {
		return value
	}
	for part, unit := range [2]complex128{1, 1i} {
		if part == 0 || l.eq.Has(kernel.ComplexPotential) {
			earned, _ := numeric.Integrate(func(s float64) float64 {
				reward := l.eq.faults.Check("running", l.eq.Problem.Running.At(s, x), s, x)
				return reward * l.eq.Discount(s) * real(l.decayOnEdge(x, t, s)/unit)
			}, numeric.Edges(t, l.End, l.eq.knots), 1e-13)
			value += complex(earned, 0) * unit
		}
	}
	return value
}

// decayOnEdge is the factor that the potential puts on a path that lies at x between two calendar times.
func (l *Leg) decayOnEdge(x, from, to float64) complex128 {
	if !l.eq.Has(kernel.StatePotential) {
		return 1
	}
	p, edges := &l.eq.Problem, numeric.Edges(from, to, l.eq.knots)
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
	return cmplx.Exp(-complex(exposure[0], exposure[1]))
}

// placeEdges notes where a path stays on an edge, and returns the times at which that changes.
func (l *Leg) placeEdges() (changes []float64) {
	for side, ending := range l.cuts.Endings {
		if ending == nil {
			continue
		}
		if l.sticks[side] = ending.Sticks((l.Begin + l.End) / 2); ending.Changes() {
			sign := func(t float64) float64 {
				if ending.Sticks(t) {
					return 1
				}
				return -1
			}
			samples := numeric.Edges(l.Begin, l.End, numeric.Even(l.Begin, l.End, 32), l.calendarKnots())
			changes = append(changes, numeric.Roots(sign, samples, 0)...)
		}
	}
	return changes
}

// SettleStuck finds what a path that lies on an edge is worth at the end of leg i, given the
// first layer of the next. A boundary can knock it like any other.
func (eq *Equation) SettleStuck(i int, inner *kernel.Layer) {
	leg := &eq.Legs[i]
	for side, sticks := range leg.sticks {
		if !sticks || !leg.Lumped(side) || eq.reversed {
			continue
		}
		if leg.stuck == nil {
			leg.stuck = new([2]complex128)
		}
		x, next := leg.cuts.Endings[side].X(), &eq.Legs[min(i+1, len(eq.Legs)-1)]
		switch level := [2]float64{leg.Event.Lo, leg.Event.Hi}[side]; {
		case eq.Knocks(x, leg.Stop):
			leg.stuck[side] = eq.knockedValue(x, leg.Stop)
		case leg.Event.Reflects[side] && float64(2*side-1)*(leg.cuts.Endings[side].At(leg.End)-level) > 0:
			if leg.stuck[side] = complex(eq.Payoff(level), 0); next != leg {
				leg.stuck[side] = complex(inner.At(level))
			}
		case next == leg:
			leg.stuck[side] = complex(eq.Discount(leg.Stop)*eq.paidOnEdge(x), 0)
		case eq.Knocks(x, next.Begin):
			leg.stuck[side] = eq.knockedValue(x, next.Begin)
		case next.sticks[side]:
			leg.stuck[side] = next.stuckValue(side, next.Begin)
		default:
			leg.stuck[side] = complex(inner.At(math.Inf(2*side - 1)))
		}
		switch right := leg.Event.Right; {
		case right != nil && right.Given != nil:
			eq.faults.Fail(fault.Unsupported("it cannot take a knock-in with exercise dates where paths stick at a singular point"))
		case eq.Problem.American || right != nil && !eq.Knocks(x, leg.Stop):
			leg.stuck[side] = eq.claimOnEdge(leg.stuck[side], leg.Stop, x)
		}
	}
}

func (s *setting) claimOnEdge(onward complex128, t, x float64) complex128 {
	return complex(max(real(onward), s.Discount(t)*s.claimAt(x)), 0)
}

// paidOnEdge is the payoff at x, or its limit there.
func (s *setting) paidOnEdge(x float64) float64 {
	paid := s.Problem.Payoff.At(0, x)
	if math.IsNaN(paid) {
		paid = s.Problem.Payoff.At(0, x+math.Copysign(max(1e-15*math.Abs(x), 1e-200), s.Problem.Start-x))
	}
	if !fault.Finite(paid) {
		s.faults.Check("payoff", paid, math.NaN(), x)
	}
	return paid
}

func (s *setting) knockedValue(x, t float64) complex128 {
	lower, _ := s.Problem.Boundaries(t)
	if side := map[bool]int{true: 1}[x > lower]; s.Problem.Rebates[side].ReadsX() {
		return complex(s.rebateAt(side, t, x), 0)
	}
	below, above := s.Rebates(t, x <= lower, x > lower)
	return complex(below+above, 0)
}

// Exits reports an absorbing wall on one side, even if it is too close to an edge to end the domain.
func (l *Leg) Exits(side int) bool {
	return l.Walled(side) && !l.Mirrored(side) || l.Lumped(side) && l.cuts.Endings[side].Lump((l.Begin+l.End)/2, l.sticks[side]).Walled
}

// Slip returns the relative error of a tiny value that is paid between a singular edge and a
// break beside it. It goes as a power of their distance, which y shows only to its own rounding.
// It also covers the last moment of a bridge.
func (eq *Equation) Slip() (slip float64) {
	slip = eq.instantError()
	if !eq.Has(kernel.SingularEdge) || eq.Depth() < 2*ordinaryDepth {
		return slip
	}
	rounding, last := 4e-16, &eq.Legs[len(eq.Legs)-1]
	if eq.Survey.Vol.ReadsX() {
		rounding = 3e-14 // of the chart
	}
	lower, upper := last.Poles(last.T1)
	for _, y := range eq.Shape.Breaks {
		for _, pole := range [2]float64{lower, upper} {
			if nearness := math.Abs(pole / (y - pole)); nearness > math.E && math.Log(nearness) < eq.Depth() {
				slip = max(slip, rounding*nearness*eq.Depth()/math.Log(nearness))
			}
		}
	}
	return slip
}
