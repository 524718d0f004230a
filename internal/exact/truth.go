package exact

import "math"

const epsilon = 0x1p-52

// Truth is a reference value with a bound on its own error, which is infinite where nothing is known.
type Truth struct{ Value, Imag, Uncertainty float64 }

var unknown = Truth{Uncertainty: math.Inf(1)}

// Abs returns the modulus.
func (a Truth) Abs() float64 { return math.Hypot(a.Value, a.Imag) }

// Miss returns how far a number lies from the truth, beyond the uncertainty. It is NaN if the number is.
func (a Truth) Miss(re, im float64) float64 {
	return max(0, math.Hypot(re-a.Value, im-a.Imag)-a.Uncertainty)
}

// rounded is the result of a short formula. An exponential loses digits in proportion to its argument.
func rounded(v float64) Truth {
	if v == 0 {
		return Truth{}
	}
	return Truth{Value: v, Uncertainty: 8 * epsilon * math.Abs(v) * (4 + math.Abs(math.Log(math.Abs(v))))}
}

func (a Truth) plus(b Truth) Truth {
	return Truth{a.Value + b.Value, a.Imag + b.Imag, a.Uncertainty + b.Uncertainty}
}

func (a Truth) times(factor float64) Truth {
	return Truth{a.Value * factor, a.Imag * factor, a.Uncertainty * math.Abs(factor)}
}

// weighted multiplies by a positive weight that is itself uncertain.
func (a Truth) weighted(weight Truth) Truth {
	return a.blurred(weight.Uncertainty / weight.Value).times(weight.Value)
}

// blurred adds a relative uncertainty.
func (a Truth) blurred(share float64) Truth {
	a.Uncertainty += share * a.Abs()
	return a
}

// gaussian is the centred normal density.
func gaussian(y, variance float64) float64 {
	return math.Exp(-y*y/(2*variance)) / math.Sqrt(2*math.Pi*variance)
}

// normalMass is the standard normal chance of (lo, hi), taken from the nearer tail.
func normalMass(lo, hi float64) Truth {
	if lo > -hi {
		lo, hi = -hi, -lo
	}
	return rounded(math.Erfc(-hi/math.Sqrt2) / 2).plus(rounded(-math.Erfc(-lo/math.Sqrt2) / 2))
}
