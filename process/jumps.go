package process

import "math"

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
	var mixture []Normal
	for n := math.Floor(max(0, expected-15*math.Sqrt(expected))); ; n++ {
		logFactorial, _ := math.Lgamma(n + 1)
		weight := math.Exp(n*math.Log(expected) - expected - logFactorial)
		if weight*(4+2*math.Sqrt(expected)) >= tol {
			mixture = append(mixture, Normal{base.Weight * weight, base.Mean + n*j.Mean, base.Variance + n*j.Vol*j.Vol})
		} else if n > expected {
			return mixture
		}
	}
}
