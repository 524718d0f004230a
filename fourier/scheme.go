// Package fourier steps from date to date under any Lévy model, which it knows only by its characteristic function.
//
// It is a projection method. The value is a polynomial on each of some panels, which shrink toward the barriers
// and kinks. The density of a step comes from Fourier's integral along a bent contour, as a short sum of exponentials,
// so the work does not grow however narrow or singular that density is. n is the number of nodes on a panel. The error
// falls exponentially in it if the density is smooth, and otherwise like a high power.
package fourier

import (
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// Scheme is the Fourier kernel. It has no settings.
type Scheme struct{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return "fourier" }

// Prepare implements [corridor.Scheme].
func (Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return prepareForTail(p, o, prepareKnockOut)
}

// PrepareKnockIn implements [corridor.KnockInScheme].
func (Scheme) PrepareKnockIn(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return prepareForTail(p, o, prepareKnockIn)
}

// preparer marches a problem as it stands.
type preparer func(method, corridor.Problem, corridor.Options) (corridor.Job, error)

func prepareKnockOut(m method, p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return corridor.Marching(m).Prepare(p, o)
}

func prepareKnockIn(m method, p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return corridor.Marching(m).(corridor.KnockInScheme).PrepareKnockIn(p, o)
}

type method struct {
	Scheme
	// growth is the rate in y at which the payoff is known to grow upward, or 0.
	growth float64
}

const supported = kernel.Dates | kernel.Jumps | kernel.LevyJumps | kernel.ManyStarts | kernel.Running | kernel.StateRebates |
	kernel.Overshoot | kernel.ExerciseDates | kernel.CashDividends

func (method) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	if eq.Has(kernel.American) {
		return kernel.Plan{}, fault.Unsupported("it cannot take American exercise; give a count of exercise dates")
	} else if err := eq.Require(supported); err != nil {
		return kernel.Plan{}, err
	}
	// Its errors are shares of the largest values, and not of each.
	if eq.Tol > 0 && eq.Depth() > 16+math.Log(eq.Tol/1e-16)*3 {
		return kernel.Plan{}, fault.Unsupported("its rounding would swamp so rare a value")
	}
	plan := kernel.Plan{Concurrent: true, Cost: func(int) float64 { return 100 }}
	first := int(3.5 - 0.85*math.Log10(max(eq.Tol, 1e-13)))
	// Long legs have wide panels, on which the error falls unevenly.
	longLegs := len(eq.Legs) > 1 && len(eq.Legs) < leastRun
	if longLegs || eq.Has(kernel.ExerciseDates|kernel.CashDividends) || singular(eq) {
		// Two levels may then agree by luck.
		plan.Gain, first = 4, first-1
	}
	for order := max(first, 6); order <= numeric.MaxStencil; order += 2 + order/8 {
		plan.Levels = append(plan.Levels, order)
	}
	if eq.Tol > 0 {
		eq.MinSteps = min(eq.MinSteps, 2) // a time between the layers costs only one step
	}
	return plan, nil
}

// singular reports a density of the shortest step that is not smooth.
func singular(eq *kernel.Equation) bool {
	shortest := &eq.Legs[0]
	for i := range eq.Legs {
		if leg := &eq.Legs[i]; leg.T1-leg.T0 < shortest.T1-shortest.T0 {
			shortest = leg
		}
	}
	return convolve.Width(eq.Change(shortest.T0, shortest.T1), 1e-4*math.Sqrt(eq.Duration())) == 0
}

func (m method) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	order := min(max(n, 2), numeric.MaxStencil)
	steepest := convolve.Steepest(eq)
	steepest[1] = max(steepest[1], m.growth)
	return &stepper{mesh: mesh{eq: eq, order: order, steepest: steepest}, basis: convolve.NewBasis(order)}
}
