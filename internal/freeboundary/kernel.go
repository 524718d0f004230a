// Package freeboundary solves for an American claim without guessing where the holder stops.
//
// With τ the time left, g the claim and A the generator of [kernel.Equation], the value solves the
// linear complementarity problem
//
//	min(∂v/∂τ − A v − f, v − g) = 0.
//
// Space is discretised by linear elements with lumped masses, on a graded mesh that moves with the
// walls, and time by the two-step backward differentiation formula (BDF2) on graded steps. The
// problem of each step is then solved exactly, by policy iteration (Howard 1960). The error is of
// order 2 in n, to which both the steps and the cells are proportional.
//
// The holder has the choice at every node, so the method cannot lose or invent an exercise interval.
// That makes it the check of a method that tracks free boundaries, for which a [Policy] can bind the holder.
// It takes no jumps, no second factor and no forward equation.
package freeboundary

import (
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// Kernel is the method. Its zero value leaves the holder a free choice everywhere.
type Kernel struct {
	// Policy, if not nil, binds the holder everywhere but beside its free boundaries.
	Policy *Policy
}

// Name implements [kernel.Kernel].
func (Kernel) Name() string { return "obstacle" }

const supported = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.Mirrors | kernel.Overshoot |
	kernel.StateDrift | kernel.RoughDrift | kernel.StatePotential | kernel.RoughPotential |
	kernel.Running | kernel.StateRunning | kernel.RoughRunning |
	kernel.SingularEdge | kernel.SingularStart | kernel.StateRebates | kernel.ManyStarts |
	kernel.ExerciseDates | kernel.CashDividends | kernel.American | kernel.PinnedClaim

const (
	coarsestLevel = 32
	finestLevel   = 1 << 14
	// trustedGain is the most by which a level is trusted to shrink the extrapolated error. What
	// extrapolation leaves depends on where the free boundary falls between the nodes. On average
	// it falls by about 6, but two levels may agree by luck.
	trustedGain = 2
	// stillCost and movingCost are the nanoseconds for a node and a step, measured on a put with a
	// flat barrier and with a curved one.
	stillCost  = 25
	movingCost = 70
)

// Plan implements [kernel.Kernel].
func (Kernel) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	if eq.Legs[0].T0 < 0 {
		return kernel.Plan{}, fault.Unsupported("it cannot follow a density forward, as exit laws need")
	}
	plan := kernel.Plan{
		Levels:     grid.Doubling(coarsestLevel, finestLevel),
		Powers:     []float64{2},
		Gain:       trustedGain,
		Cost:       func(int) float64 { return stillCost },
		Concurrent: true,
	}
	return plan, eq.Require(supported)
}

// Stepper implements [kernel.Kernel].
func (k Kernel) Stepper(eq *kernel.Equation, n int) kernel.Stepper {
	return &stepper{
		mesh:   mesh{eq: eq, division: (n + 3) / 4, scale: startScale(eq)},
		policy: k.Policy,
	}
}
