// Package fdm is the θ-scheme of finite differences, in coordinates that move with
// the boundaries and with each kink or jump of a coefficient.
//
// n is the number of time steps: between dates under discrete monitoring, and in all
// otherwise. The nodes grow in proportion. Crank-Nicolson has order 2, which survives
// rough payoffs because they are projected rather than sampled, and because the first
// steps after each are implicit (Rannacher 1984). Any other θ has order 1. With a second
// factor the steps alternate between the axes; see [Splitting].
package fdm

import (
	"cmp"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/settings"
	"github.com/corridor/corridor/kernel"
)

// Scheme is the θ-scheme. The zero value is Crank-Nicolson with a damped start.
type Scheme struct {
	// Theta is the weight of the implicit part: new(0.0) is the explicit scheme and
	// new(1.0) the implicit one. Nil means ½. Below ½ the nodes thin out as stability
	// requires.
	Theta *float64
	// NoDamping leaves out the implicit steps at the start, so that rough data ring.
	NoDamping bool
	// Splitting is used with a second factor. For [HundsdorferVerwer], a nil Theta then means ½ + √3/6.
	Splitting Splitting
}

// Name implements [corridor.Scheme].
func (s Scheme) Name() string {
	return string(settings.Name("fdm").With(s.Theta != nil, "theta", settings.Format(s.theta())).With(s.NoDamping, "damping", "off").
		With(s.Splitting != 0, "splitting", s.Splitting.String()))
}

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if err := cmp.Or(fault.Within("theta", s.theta(), 0, 1), fault.Count("splitting", int(s.Splitting), 0, int(Douglas))); err != nil {
		return nil, err
	}
	return corridor.Marching(method{s}).Prepare(p, o)
}

// PrepareKnockIn implements [corridor.KnockInScheme].
func (s Scheme) PrepareKnockIn(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if err := fault.Within("theta", s.theta(), 0, 1); err != nil {
		return nil, err
	}
	return corridor.Marching(method{s}).(corridor.KnockInScheme).PrepareKnockIn(p, o)
}

func (s Scheme) theta() float64 {
	if s.Theta == nil {
		return 0.5
	}
	return *s.Theta
}

type method struct{ Scheme }

func (k method) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	if eq.Has(kernel.SecondFactor) {
		return k.planSplitting(eq)
	}
	plan := kernel.Plan{Powers: []float64{2, 3, 4}, Gain: 24, Levels: eq.Doubling(8, 1<<15), Concurrent: true}
	switch theta := k.theta(); {
	case theta < 0.5:
		plan.Powers, plan.Gain, plan.Levels = nil, 2, eq.Doubling(32, 1<<22)
	case theta > 0.5:
		plan.Powers, plan.Gain = []float64{1, 2, 3}, 12
	case k.NoDamping:
		plan.Powers, plan.Gain = nil, 1
	}
	if eq.Has(kernel.American) {
		// The error depends on where the exercise boundary falls between the nodes.
		plan.Powers, plan.Gain, plan.Levels = plan.Powers[:min(1, len(plan.Powers))], min(plan.Gain, 2), eq.Doubling(32, 1<<15)
	}
	plan.Cost = func(n int) float64 {
		if eq.Has(kernel.American) {
			return 80
		}
		if eq.Has(kernel.StateDrift | kernel.StatePotential | kernel.Running) {
			return 40
		}
		return 12 + 400/math.Max(float64(n), 1)
	}
	for i := 0; i < len(eq.Legs) && eq.Has(kernel.Jumps|kernel.LevyJumps); i++ {
		// The term of the jumps is explicit, so a step must hold less than one.
		leg := &eq.Legs[i]
		for len(plan.Levels) > 0 && 1.5*leg.Jumps((leg.T0+leg.T1)/2)*(leg.T1-leg.T0) > float64(leg.Steps(plan.Levels[0])) {
			plan.Levels = plan.Levels[1:]
		}
		plan.Cost = func(n int) float64 { return 250 + 2000/float64(n) }
	}
	if err := convolve.Require(eq); err != nil {
		return plan, err
	}
	return plan, eq.Require(kernel.Jumps | kernel.LevyJumps | kernel.JumpWalls | kernel.Overshoot | kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.StateDrift | kernel.RoughDrift |
		kernel.StatePotential | kernel.RoughPotential | kernel.ComplexPotential | kernel.StateRebates | kernel.ManyStarts |
		kernel.Running | kernel.StateRunning | kernel.RoughRunning | kernel.Mirrors |
		kernel.ExerciseDates | kernel.CashDividends | kernel.American | kernel.PinnedClaim)
}

func (k method) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	base := layout{Scheme: k.Scheme, eq: eq, n: n}
	if eq.Has(kernel.SecondFactor) {
		return newSplitter(base)
	}
	if eq.Has(kernel.Jumps | kernel.LevyJumps) {
		return newJumper(base)
	}
	if eq.Has(kernel.American) {
		return &obstacle{stepper: stepper[float64]{layout: base, field: numeric.Reals{}}}
	}
	if eq.Has(kernel.ComplexPotential) {
		return &stepper[complex128]{layout: base, field: numeric.Complexes{}}
	}
	return &stepper[float64]{layout: base, field: numeric.Reals{}}
}
