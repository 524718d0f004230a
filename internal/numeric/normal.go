// Package numeric holds the one-dimensional tools that gonum lacks: piecewise
// Chebyshev approximation, adaptive quadrature, root bracketing and normal tails
// in logarithms.
package numeric

import "math"

// LogRootTwoPi is log √(2π).
const LogRootTwoPi = 0.91893853320467274178

// PDF is the standard normal density.
func PDF(z float64) float64 { return math.Exp(-z*z/2 - LogRootTwoPi) }

// CDF is the standard normal distribution function.
func CDF(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }

// Gaussian is the density at y of a centred normal law with the given variance.
func Gaussian(y, variance float64) float64 {
	return math.Exp(-y*y/(2*variance)) / math.Sqrt(2*math.Pi*variance)
}

// Mills is CDF(−z)/PDF(z), also where both underflow.
func Mills(z float64) float64 {
	if z < 6 {
		return CDF(-z) / PDF(z)
	}
	fraction := z
	for k := 24.0; k > 0; k-- {
		fraction = z + k/fraction
	}
	return 1 / fraction
}

// LogCDF is log CDF(z), also where CDF underflows.
func LogCDF(z float64) float64 {
	if z > -6 {
		return math.Log(CDF(z))
	}
	return math.Log(Mills(-z)) - z*z/2 - LogRootTwoPi
}
