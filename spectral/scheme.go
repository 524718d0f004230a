// Package spectral solves the equation by Galerkin elements of high degree that move
// with the boundaries, and the five-stage Radau IIA method in time (order 9, stiffly
// accurate; Hairer and Wanner 1996).
//
// An element ends at each kink or jump of a coefficient, elements and steps shrink
// toward each barrier, date and corner, and rough data are projected exactly. n sets
// the time steps, and the degree grows with it; the error falls faster than any power
// that can be measured in double precision. It takes every one-factor diffusion. While
// the operator stands still it is factored once, and repeated dates share one matrix.
package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/convolve"
	"github.com/corridor/corridor/internal/numeraire"
	"github.com/corridor/corridor/internal/tensor"
	"github.com/corridor/corridor/kernel"
)

// Scheme is the spectral element method. It has no settings.
type Scheme struct{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return "spectral" }

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return numeraire.PrepareForSmile(p, o, corridor.Marching(method{s}).Prepare)
}

// PrepareKnockIn implements [corridor.KnockInScheme].
func (s Scheme) PrepareKnockIn(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return corridor.Marching(method{s}).(corridor.KnockInScheme).PrepareKnockIn(p, o)
}

type method struct{ Scheme }

const (
	stages    = 5
	maxDegree = 16
	// fullDegreeAt is the n beyond which elements shrink instead of gaining degree.
	fullDegreeAt = 24
)

// degree grows with n. Where the solution is steep, the elements are so small that it
// grows more slowly, and the steps decide the error.
func degree(eq *kernel.Equation, n int) int {
	if eq.Has(kernel.American) {
		return int(min(max(math.Round(3*math.Log2(float64(n))+1), 2), maxDegree))
	}
	if steep(eq) {
		return int(min(max(math.Round(1.75*math.Log2(float64(n))+2.2), 2), maxDegree))
	}
	return int(min(max(math.Round(3.86*math.Log2(float64(n))-1.65), 2), maxDegree))
}

// excessDepth is by how many factors of e the solution falls more than an ordinary one does.
func excessDepth(eq *kernel.Equation) float64 { return max(0, eq.Depth()-12) }

func steep(eq *kernel.Equation) bool { return excessDepth(eq) > 25 && !eq.Has(kernel.SingularEdge) }

const supported = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.StateDrift | kernel.RoughDrift |
	kernel.StatePotential | kernel.RoughPotential | kernel.ComplexPotential | kernel.SingularEdge |
	kernel.SingularStart | kernel.StateRebates | kernel.RoughFlux | kernel.ManyStarts |
	kernel.Running | kernel.StateRunning | kernel.RoughRunning | kernel.Mirrors | kernel.PointMasses |
	kernel.ExerciseDates | kernel.CashDividends | kernel.American | kernel.PinnedClaim | kernel.Overshoot |
	kernel.Jumps | kernel.LevyJumps | kernel.JumpWalls

func (method) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	if eq.Has(kernel.SecondFactor) {
		return tensor.Plan(eq)
	}
	plan := kernel.Plan{Levels: []int{3, 4, 6, 8, 12, 16, 24, 36, 54, 80, 120, 180, 270, 400}, Gain: 30, Concurrent: true}
	// The second level must be about as good as the tolerance asks, for the third to show it.
	if eq.Tol < 1e-7 {
		plan.Levels = plan.Levels[2:]
	} else if eq.Tol < 3e-5 || excessDepth(eq) > 0 || eq.MinSteps > 1 || len(eq.Legs) > 8 && !eq.Has(kernel.Dates) {
		plan.Levels = plan.Levels[1:]
	}
	plan.Cost = func(n int) float64 {
		cost := 50 * float64(degree(eq, n))
		if eq.Has(kernel.ComplexPotential) {
			cost *= 4
		}
		return cost
	}
	if eq.Has(kernel.American) {
		plan.Gain, plan.Levels = 8, plan.Levels[:slices.Index(plan.Levels, 120)]
	}
	if jumps(eq) {
		plan.Gain = 12
	}
	return plan, cmp.Or(eq.Require(supported), convolve.Require(eq))
}

func (method) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	if eq.Has(kernel.SecondFactor) {
		return tensor.NewStepper(eq, n)
	}
	if eq.Has(kernel.American) {
		return newTracker(eq, n)
	}
	if jumps(eq) {
		return newJumper(eq, n)
	}
	return newStepper(eq, n)
}
