package march

import "math"

// Goal says how hard to work. The fields mean what they do in corridor.Options.
type Goal struct {
	Tol, LocalTol float64
	Relative      bool
	N, MinN, MaxN int
}

// Slack is how many times the tolerance a surface or a law may miss without a warning,
// since neither is extrapolated.
const Slack = 100

// Allows reports whether an error estimate for the value meets the tolerance.
func (o Goal) Allows(estimate, value float64) bool { return estimate <= o.Tol*o.Scale(value) }

// Scale returns the size against which the error of a value is judged.
func (o Goal) Scale(value float64) float64 {
	if o.Relative {
		return math.Abs(value)
	}
	return max(1, math.Abs(value))
}

// Floor is the least size against which the error of a derivative, or of a point of the
// surface, is judged.
func (o Goal) Floor(value float64) float64 {
	if o.Relative {
		return max(math.Abs(value), math.SmallestNonzeroFloat64)
	}
	return 1
}
