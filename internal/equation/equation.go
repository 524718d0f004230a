package equation

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/kernel"
)

// Equation is a problem with its domain cut and its legs laid.
type Equation struct {
	setting
	sealed.Mark
	Legs []Leg
	// View is the equation as a kernel is shown it.
	View    kernel.Equation
	Purpose Purpose
	// Payoff is the value at the end of the last leg, before its event, and Shape its breaks.
	Payoff func(y float64) float64
	Shape  fn.Shape
	// CuspPower is the least p of a boundary that reaches some time T like |t − T|^p, if that is ½ or less, and otherwise 0.
	// The error of even steps may then fall as slowly as n⁻ᵖ.
	CuspPower float64
	// Ahead has, for a forward equation, the same legs in forward time.
	Ahead *Equation

	cutError float64
}

var _ sealed.Source = (*Equation)(nil)

// Purpose is what a march is for, which decides how the legs and cuts are laid.
type Purpose int

// The purposes.
const (
	ForValue Purpose = iota
	ForSurface
	ForRebates // the plain value, which a knock-in is paid
	forDensity
)

// Equation cuts the domain and lays the legs.
func (r *Reduced) Equation(aim domain.Aim, purpose Purpose) (eq *Equation, err error) {
	err = r.tap.During(func() error {
		eq, err = r.equation(aim, purpose)
		return err
	})
	return eq, err
}

func (r *Reduced) equation(aim domain.Aim, purpose Purpose) (*Equation, error) {
	cuts, err := r.Survey.Cut(aim)
	if err != nil {
		return nil, err
	}
	eq := &Equation{setting: setting{Reduced: r, Tol: aim.Tol, Size: aim.Size, Cuts: cuts}, Purpose: purpose, cutError: cuts.Error}
	lay := newLayout(eq, 1)
	if lay.classify(); r.Problem.exercisable() {
		lay.scanClaim()
	}
	if err := lay.layLegs(aim); err != nil || eq.Err() != nil {
		return nil, cmp.Or(eq.Err(), err)
	}
	if r.Problem.Origin != nil {
		if err := lay.checkOrigin(); err != nil {
			return nil, err
		}
	}
	if err := lay.scanPayoff(); err != nil || eq.Err() != nil {
		return nil, cmp.Or(eq.Err(), err)
	}
	if eq.flag(kernel.JumpWalls, eq.Has(kernel.Jumps|kernel.LevyJumps) && eq.Has(kernel.Walls)); eq.Has(kernel.JumpWalls) {
		if _, finite := eq.Jump(); !finite {
			return nil, fault.Unsupported("it cannot take continuous monitoring with infinitely many jumps, or with no Brownian part; give discrete dates, such as monitoring = 250")
		}
	}
	lay.finish()
	return eq, nil
}

// finish gives each leg its event, and makes the view for a kernel.
func (lay *layout) finish() {
	legs := lay.Legs
	lay.duration = legs[len(legs)-1].T1 - legs[0].T0
	lay.View = kernel.Equation{Legs: make([]kernel.Leg, len(legs)), Tol: lay.Tol, MinSteps: lay.minSteps, Features: lay.features, Source: lay.Equation}
	clocked := len(legs) > 3 && !lay.reversed && lay.Unit.Clock(legs[1].Stop) != legs[1].Stop
	for i := range legs {
		leg := &legs[i]
		if clocked {
			lay.stops[0], lay.stops[1] = append(lay.stops[0], leg.T1), append(lay.stops[1], leg.Stop)
		}
		leg.Index, leg.Equals, leg.entry, leg.Event = i, 0, &lay.gates[i], lay.eventAfter(i)
		leg.showAs(&lay.View.Legs[i])
		if leg.View.Steady = lay.autonomous && leg.stands(); i > 0 && leg.repeats(&legs[i-1]) {
			leg.View.Repeats = legs[i-1].View.Repeats + 1
			if first := &legs[i-1-legs[i-1].Equals]; math.Abs(leg.T1-leg.T0-(first.T1-first.T0)) <= Roundoff*lay.duration {
				leg.Equals = legs[i-1].Equals + 1
			}
		}
	}
	lay.deepenTraps()
}

// classify sets the features that do not depend on the legs.
func (lay *layout) classify() {
	p := lay.Problem
	lay.flag(kernel.American, p.American)
	lay.flag(kernel.ExerciseDates, len(p.ExerciseDates) > 0)
	lay.flag(kernel.CashDividends, p.fall() > 0)
	lay.flag(kernel.Dates, len(p.Dates) > 0 && lay.Bounded() || !lay.Bounded() && !p.American && lay.Has(kernel.ExerciseDates|kernel.CashDividends))
	lay.flag(kernel.StateDrift, !lay.Unit.Additive())
	lay.flag(kernel.Jumps, lay.Unit.Jumps().Rate > 0)
	lay.flag(kernel.SecondFactor, lay.Second != nil)
	lay.flag(kernel.LevyJumps, lay.Unit.Levy() != nil)
	lay.flag(kernel.Overshoot, lay.Bounded() && (p.Rebates[0].ReadsX() || p.Rebates[1].ReadsX()))
	lay.flag(kernel.StatePotential, p.Potential.ReadsX())
	lay.flag(kernel.StatePotential|kernel.ComplexPotential, !p.PotentialImag.IsZero())
	lay.flag(kernel.Running, !p.Running.IsZero())
	lay.flag(kernel.StateRunning, p.Running.ReadsX())
	lay.flag(kernel.ManyStarts, lay.starts != [2]float64{})
	lay.flag(kernel.StateRebates, lay.plainPayoff.IsSet())
	lay.flag(kernel.SingularStart, lay.onset > 0 && lay.Has(kernel.StateDrift|kernel.StatePotential|kernel.Running))
}

// scanPayoff finds the payoff's breaks, unless every path leaves before the horizon.
func (lay *layout) scanPayoff() error {
	if lay.Payoff != nil {
		return nil
	}
	p := lay.Problem
	last, gate := &lay.Legs[len(lay.Legs)-1], lay.gates[len(lay.Legs)]
	d := p.dropAt(p.Horizon)
	state := func(y float64) float64 { return d.after(lay.Unit.FromUnit(last.End, y)) }
	discount := lay.Discount(p.Horizon)
	lay.Payoff = func(y float64) float64 {
		x := state(y)
		return discount * lay.faults.Check("payoff", p.Payoff.At(0, x), math.NaN(), x)
	}
	span := last.Span(last.T1)
	lo, hi := max(span.Lo, gate.Lo), min(span.Hi, gate.Hi)
	for i := 0.5; i < 8; i++ {
		lay.Payoff(lo + (hi-lo)*i/8)
	}
	if lay.Shape = p.Payoff.ScanX(0, state, lo, hi); lay.Shape.Irregular {
		return fault.Invalid("payoff", "is too irregular to integrate between x = %.6g and %.6g; simplify it", state(lo), state(hi))
	}
	if d != 0 {
		kinks := lay.kinksOf(d, last)
		lay.Shape.Breaks, lay.Shape.Knots = slices.Sorted(slices.Values(append(kinks, lay.Shape.Breaks...))), slices.Sorted(slices.Values(append(kinks, lay.Shape.Knots...)))
	}
	return nil
}

// Guessed reports that some leg ends at a cut whose error is only an estimate.
func (eq *Equation) Guessed() bool {
	return !eq.Survey.Certain() && slices.ContainsFunc(eq.Legs, func(l Leg) bool { return !l.LowerWall || !l.UpperWall })
}

// Beside is a point just above the start. A start on a step of the potential takes
// its second derivative from there.
func (eq *Equation) Beside() float64 { return 1e-13 * math.Sqrt(eq.Problem.Horizon) }

// ExtraCost is what the coefficients cost at one node in a step, beyond simple formulas.
func (eq *Equation) ExtraCost() (cost float64) {
	for _, f := range [...]*fn.Func{&eq.Survey.Drift, &eq.Problem.Potential, &eq.Problem.PotentialImag, &eq.Problem.Running} {
		if f.ReadsX() && (f != &eq.Survey.Drift || !eq.Affine()) {
			cost += 4 * max(0, f.Cost()-10)
		}
	}
	if eq.Survey.Vol.ReadsX() {
		cost += 120 // of inverting the chart
	}
	if eq.reversed && eq.Has(kernel.StateDrift) {
		cost = 4 * (cost + 25)
	}
	return cost
}
