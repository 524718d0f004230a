package kernel

import (
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/sealed"
	"github.com/corridor/corridor/process"
)

// Equation is a problem as a kernel sees it:
//
//	∂v/∂t + μ ∂v/∂y + ½ ∂²v/∂y² − V v + f = 0,
//
// to be solved backward to the start, y = 0. Times are on the clock of
// [process.Unit] and need not begin at 0. Discounting that does not depend on the
// state is already folded into the payoff, the rebates and the running reward f.
//
// An Equation serves one solve and is not safe for concurrent use.
type Equation struct {
	// Legs divide the time into stretches on which everything is smooth.
	Legs []Leg
	// Tol is the tolerance asked for, or 0 for a run at a fixed n.
	Tol float64
	// MinSteps is the fewest steps that a [Pacer] should take in a leg. It exceeds 1
	// when every layer is being kept.
	MinSteps int
	// Features are all that the equation contains.
	Features Feature

	Source
}

// Source is what an [Equation] knows of the problem behind it. Only this module implements it.
type Source interface {
	// Terminal returns the data at the end of the last leg.
	Terminal() *Data

	// Starts returns the least and the greatest y at which the value is wanted. Both are 0 without [ManyStarts].
	Starts() (lo, hi float64)

	// Mean returns the integral of μ up to time t, from an arbitrary origin. It is NaN
	// with [StateDrift].
	Mean(t float64) float64
	// Increment returns the law of the change in y between two times, as a mixture that
	// misses less than tol of the probability. It does not apply with [StateDrift].
	Increment(t0, t1, tol float64) []process.Normal
	// Change returns the same law by its characteristic function, with any kind of jumps. With [LevyJumps] it alone
	// is right, and the diffusion may be less than ½ ∂²v/∂y², unless Jump has a rate.
	Change(t0, t1 float64) process.Spectrum
	// Jump returns the law of one jump, and reports whether there are finitely many.
	Jump() (law process.Spectrum, finite bool)
	// Factor describes a [SecondFactor].
	Factor() Factor
	// Affine reports that μ is known to be a straight line in y at every time.
	Affine() bool
	// Law returns about the centre and the standard deviation of y at time t, boundaries aside.
	Law(t float64) (centre, deviation float64)

	// CutError bounds the error from cutting the domain short.
	CutError() float64
	// Reach returns how many standard deviations a step of length dt must cover, for the
	// part missed in the given number of steps to stay within CutError.
	Reach(steps int, dt float64) float64
	// Depth returns by how many factors of e the solution may have to fall, from where most is
	// paid to the start, with its relative accuracy intact. It is below 10 unless the paths
	// that matter are rare.
	Depth() float64

	// Forward reports that the solution is a density, in negated time. Then V is −∂μ/∂y, so
	// the equation is also the conservation law ∂v/∂t + ∂(μv + ½ ∂v/∂y)/∂y = 0.
	Forward() bool
	// Local turns v and its first two derivatives in y at the start into derivatives in
	// the problem's own variables. It returns nil if y is a trigger asset.
	Local(v complex128, slope, curvature float64) *Local
	// Err returns the first bad value that a coefficient has given. The marching loop
	// checks it after every step. During a march it also reports that the context has ended, so a step
	// that may take long should check it, and return.
	Err() error

	sealed.Interface
}

// Local holds the derivatives of the real part of the value at the start.
type Local struct {
	// Delta and Gamma are ∂v/∂x and ∂²v/∂x². Theta is ∂v/∂t, or NaN with jumps.
	Delta, Gamma, Theta float64
	// ErrorEstimate is the largest of their errors, each over max(1, its size). Under a
	// relative tolerance, the size of the value takes the place of 1.
	ErrorEstimate float64
}

// Has reports whether the equation has any of the features.
func (eq *Equation) Has(f Feature) bool { return eq.Features.Has(f) }

// Require returns an error that names a feature outside the supported set, if the
// equation has one. List what a kernel supports: later releases may add features.
func (eq *Equation) Require(supported Feature) error { return eq.Features.Require(supported) }

// Duration returns the time from the first leg to the last.
func (eq *Equation) Duration() float64 {
	if len(eq.Legs) == 0 {
		return 0
	}
	return eq.Legs[len(eq.Legs)-1].T1 - eq.Legs[0].T0
}

// Doubling returns the levels first, 2·first, … up to last, leaving out those whose
// equal steps would stride over a feature of a boundary or coefficient, or over rare paths.
func (eq *Equation) Doubling(first, last int) []int {
	if len(eq.Legs) == 0 {
		return grid.Doubling(first, last)
	}
	for i := range eq.Legs {
		leg := &eq.Legs[i]
		// Knots crowd toward a singular end without marking anything to be missed.
		margin := (leg.T1 - leg.T0) / 16
		for k := 3; k < len(leg.Knots); k++ {
			a, b := leg.Knots[k-3], leg.Knots[k]
			for a > leg.T0+margin && b < leg.T1-margin && (leg.T1-leg.T0)/float64(leg.Steps(first)) > b-a && 8*first <= last {
				first *= 2
			}
		}
	}
	// Until a step is short beside the rarity of the paths that matter, it may miss them all.
	for depth := eq.Depth(); depth > 12 && float64(len(eq.Legs)*eq.Legs[0].Steps(first)) < 2*depth && first <= last; {
		first *= 2
	}
	return grid.Doubling(first, last)
}
