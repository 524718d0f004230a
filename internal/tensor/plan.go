// Package tensor lays the grid of an equation with a second factor: the boundary-fitted axis times another. It also has the
// spectral method on that grid, with Galerkin elements along the first axis and collocation along the second.
package tensor

import (
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// supported are the features that a kernel on this grid takes.
const supported = kernel.SecondFactor | kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.ManyStarts | kernel.Running | kernel.StateRunning | kernel.RoughRunning |
	kernel.Mirrors | kernel.ExerciseDates | kernel.CashDividends | kernel.Overshoot

// Require says why no kernel on this grid takes an equation.
func Require(eq *kernel.Equation) error {
	if lacked := eq.Features &^ supported; lacked != 0 {
		return fault.Unsupported("it cannot take %v together with %v", kernel.SecondFactor, lacked&-lacked)
	}
	return nil
}

// Plan is that of the spectral method.
func Plan(eq *kernel.Equation) (kernel.Plan, error) {
	plan := kernel.Plan{Levels: []int{3, 4, 6, 8, 12, 16, 24, 32, 48}, Gain: 10, Concurrent: true}
	if eq.Tol < 1e-7 {
		plan.Levels = plan.Levels[2:]
	} else if eq.Tol < 3e-5 {
		plan.Levels = plan.Levels[1:]
	}
	if eq.Has(kernel.ExerciseDates) || eq.Factor().Root && eq.Factor().Power < 1 && independence(eq) < 0.55 {
		plan.Gain = 2.5 // the solution stays rough, and coarse levels may agree by luck
	}
	plan.Cost = func(n int) float64 { return 500 + 3*math.Pow(float64(resolve(eq, n).nodes), 2) }
	return plan, Require(eq)
}

// resolution is what n stands for.
type resolution struct {
	degree, nodes int
	Grading
	crowding, narrowing float64 // see gaussAxis
}

// resolve makes each part finer at every level of the plan, so that the change between two shows all their errors.
func resolve(eq *kernel.Equation, n int) resolution {
	x, f := float64(n), eq.Factor()
	r := resolution{degree: int(min(math.Round(2.7*math.Log2(x)+1.8), maxDegree)), nodes: 4 * int(min(math.Round(1.1*math.Pow(x, 0.72)), 24))}
	shrink := min(1, math.Pow(8/x, 0.3)) / math.Sqrt(max(eq.Depth()/10, 1))
	r.Grading = Grading{Corner: 6 * math.Pow(x, -3.2), Break: 0.5 * shrink, Bulk: 1.4 * shrink, Growth: math.Sqrt(shrink)}
	if r.crowding = 0.3 * min(max(math.Exp((14-float64(r.nodes))/6), math.Sqrt(f.Brief), 1e-4), 1); !f.Root {
		if r.nodes -= 4; eq.Has(kernel.ExerciseDates) {
			r.nodes = min(2*r.nodes+4, 96) // the exercise boundary runs steeply across this axis
		}
	}
	// A narrow weight leaves the last node where paths are as rare as the error is small. Beyond it the solution is extrapolated,
	// which will not do if exercise has made it rough there, or if a mirror feeds it, or if the law is close to normal.
	if r.narrowing = min(max(0.15, min(0.25, independence(eq)/2.5), f.Score(0)/7), 1); eq.Has(kernel.ExerciseDates|kernel.Mirrors) || !f.Root {
		r.narrowing = 1
	}
	r.degree, r.nodes = max(r.degree, 3), max(r.nodes, 4)
	return r
}
