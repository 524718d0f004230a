package process

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// Jumps is a Poisson stream of normal jumps.
type Jumps struct{ Rate, Mean, Vol float64 }

// Normal is one component of a mixture of normal laws.
type Normal struct{ Weight, Mean, Variance float64 }

// Mixture returns the law of base plus the jumps that arrive in the given time, as
// one component for each number of jumps. It leaves out the numbers whose
// probabilities add up to less than tol.
func (j Jumps) Mixture(base Normal, duration, tol float64) []Normal {
	expected := j.Rate * duration
	if expected <= 0 {
		return []Normal{base}
	}
	tol = max(tol, 1e-300)
	// The chance of falling this many deviations short is below tol·exp(−10), by Chernoff's bound.
	deviations := math.Sqrt(2 * (10 - math.Log(min(tol, 1))))
	var mixture []Normal
	for n := math.Floor(max(0, expected-deviations*math.Sqrt(expected))); ; n++ {
		weight := math.Exp(numeric.LogPoisson(n, expected))
		if weight*(4+2*math.Sqrt(expected)) >= tol {
			mixture = append(mixture, Normal{base.Weight * weight, base.Mean + n*j.Mean, base.Variance + n*j.Vol*j.Vol})
		} else if n > expected {
			return mixture
		}
	}
}
