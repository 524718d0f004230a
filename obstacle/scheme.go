// Package obstacle values an American claim by finite differences that leave the holder a choice at
// every node, and so guess nothing about where the holder stops.
//
// With τ the time left, g the payoff and A the generator, each step solves the linear
// complementarity problem
//
//	min(∂v/∂τ − A v − f, v − g) = 0
//
// exactly, by policy iteration (Howard 1960). The mesh is graded toward the start and the boundaries,
// and the steps are those of the two-step backward differentiation formula. Both are proportional to
// n, and the error is of order 2. It takes any one-factor diffusion with a real potential, and gives
// about seven digits. It takes no jumps, and gives no exit laws.
package obstacle

import (
	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/freeboundary"
)

// Scheme is the method. It has no settings.
type Scheme struct{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return freeboundary.Kernel{}.Name() }

// Prepare implements [corridor.Scheme].
func (Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	return corridor.Marching(freeboundary.Kernel{}).Prepare(p, o)
}
