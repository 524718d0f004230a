package corridor

import (
	"math"

	"github.com/corridor/corridor/internal/march"
)

// Laws describes where the process is and when it leaves. These are probabilities:
// the payoff, rebates, potential and discounting play no part.
//
// The methods of nil Laws, and of Laws that no solve has returned, give NaN.
type Laws struct {
	// Times increase from 0. Under discrete monitoring the others are the dates and
	// the horizon. They stop early if every path has left.
	Times []float64
	// Survival is the chance of not having left by each time.
	Survival []float64
	// ExitLower and ExitUpper are the chances of having left through that side.
	ExitLower, ExitUpper []float64
	// Discrete reports that exits happen on the Times alone.
	Discrete bool
	// ErrorEstimate bounds the error of those chances, and that of each density over its peak.
	// It is the largest of three: the change at the last refinement, the mass that the flux
	// does not account for, and the gap to the backward solve. It is NaN at a fixed n.
	ErrorEstimate float64

	kept *march.Laws
}

func newLaws(l *march.Laws) *Laws {
	return &Laws{l.Times, l.Survival, l.ExitLower, l.ExitUpper, l.Discrete, l.ErrorEstimate, l}
}

func (l *Laws) isEmpty() bool { return l == nil || l.kept == nil }

// Density returns the density at x, at time t, of the paths that have not left. On
// a monitoring date it is the density just before. It is NaN outside the Times, and
// in the last sliver beside a singular point.
func (l *Laws) Density(t, x float64) float64 {
	if l.isEmpty() {
		return math.NaN()
	}
	return l.kept.Density(t, x)
}

// ExitDensity returns the density of the exit time through each side under
// continuous monitoring. It is NaN outside the Times.
func (l *Laws) ExitDensity(t float64) (lower, upper float64) {
	if l.isEmpty() {
		return math.NaN(), math.NaN()
	}
	return l.kept.ExitDensity(t)
}

// Range returns the x between which nearly all the density lies at time t: the
// boundaries, or where it falls below a millionth of its peak.
func (l *Laws) Range(t float64) (lo, hi float64) {
	if l.isEmpty() {
		return math.NaN(), math.NaN()
	}
	return l.kept.Range(t)
}
