package interval

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// chain encloses f(a), given the values of f and of its derivative on a.
func chain(a Bounds, value, derivative Interval) Bounds {
	return rounded(value, derivative.mul(a.Slope), derivative.magnitude()*a.Noise)
}

// sigmoid encloses an increasing f whose derivative is even, and monotone on either side of 0.
func sigmoid(a Bounds, f, derivative func(float64) float64) Bounds {
	return chain(a, a.Value.through(f), a.Value.abs().through(derivative))
}

// onNonNegative is like chain for an f that is NaN below 0, and so is not monotone across it.
func onNonNegative(a Bounds, f, derivative func(float64) float64) Bounds {
	domain := a.Value.nonNegative()
	b := chain(a, domain.through(f), domain.through(derivative))
	if a.Value.Lo < 0 {
		b.Slope = whole
	}
	return b
}

// Exp encloses exp(a).
func Exp(a Bounds) Bounds {
	value := a.Value.through(math.Exp)
	return chain(a, value, value)
}

// Log encloses log(a).
func Log(a Bounds) Bounds {
	return onNonNegative(a, math.Log, func(v float64) float64 { return 1 / v })
}

// Sqrt encloses √a.
func Sqrt(a Bounds) Bounds {
	return onNonNegative(a, math.Sqrt, func(v float64) float64 { return 0.5 / math.Sqrt(v) })
}

// Pow encloses a to the power b.
func Pow(a, b Bounds) Bounds {
	if !b.Value.isPoint() || b.Slope != point(0) {
		if a.Value.Lo < 0 && b.Value.meets(0, 1) {
			return stepped(whole)
		}
		return Exp(Mul(b, Log(a)))
	}
	p := b.Value.Lo
	power := func(v float64) float64 { return math.Pow(v, p) }
	derivative := func(v float64) float64 { return p * math.Pow(v, p-1) }
	switch {
	case p == 0:
		return Constant(1)
	case p != math.Floor(p):
		return onNonNegative(a, power, derivative)
	case p < 0:
		return Div(Constant(1), Pow(a, Neg(b)))
	case math.Mod(p, 2) == 0:
		return chain(a, a.Value.abs().through(power), a.Value.through(derivative))
	}
	return sigmoid(a, power, derivative)
}

// Abs encloses |a|.
func Abs(a Bounds) Bounds {
	switch {
	case a.Value.Lo >= 0:
		return a
	case a.Value.Hi <= 0:
		return Neg(a)
	}
	return chain(a, a.Value.abs(), Interval{-1, 1})
}

// wave returns the values on a of a sine or cosine that has a crest at the given phase.
func wave(a Interval, f func(float64) float64, crest float64) Interval {
	if a.isPoint() || a.IsEmpty() {
		return a.through(f)
	}
	if a.Hi-a.Lo >= 2*math.Pi {
		return Interval{-1, 1}
	}
	value := a.through(f)
	if a.meets(crest, 2*math.Pi) {
		value.Hi = 1
	}
	if a.meets(crest+math.Pi, 2*math.Pi) {
		value.Lo = -1
	}
	return value
}

// Sin encloses sin(a).
func Sin(a Bounds) Bounds {
	return chain(a, wave(a.Value, math.Sin, math.Pi/2), wave(a.Value, math.Cos, 0))
}

// Cos encloses cos(a).
func Cos(a Bounds) Bounds {
	return chain(a, wave(a.Value, math.Cos, 0), wave(a.Value, math.Sin, math.Pi/2).neg())
}

// Tan encloses tan(a).
func Tan(a Bounds) Bounds {
	if wave(a.Value, math.Cos, 0).Holds(0) {
		return stepped(whole)
	}
	value := a.Value.through(math.Tan)
	return chain(a, value, value.abs().through(func(v float64) float64 { return 1 + v*v }))
}

// Atan encloses atan(a).
func Atan(a Bounds) Bounds {
	return sigmoid(a, math.Atan, func(v float64) float64 { return 1 / (1 + v*v) })
}

// Sinh encloses sinh(a).
func Sinh(a Bounds) Bounds { return sigmoid(a, math.Sinh, math.Cosh) }

// Cosh encloses cosh(a).
func Cosh(a Bounds) Bounds {
	return chain(a, a.Value.abs().through(math.Cosh), a.Value.through(math.Sinh))
}

// Tanh encloses tanh(a).
func Tanh(a Bounds) Bounds {
	return sigmoid(a, math.Tanh, func(v float64) float64 { return math.Pow(math.Cosh(v), -2) })
}

// Asinh encloses asinh(a).
func Asinh(a Bounds) Bounds {
	return sigmoid(a, math.Asinh, func(v float64) float64 { return 1 / math.Hypot(1, v) })
}

// Erf encloses erf(a).
func Erf(a Bounds) Bounds {
	return sigmoid(a, math.Erf, func(v float64) float64 { return 2 / math.SqrtPi * math.Exp(-v*v) })
}

// NormCDF encloses the standard normal distribution function of a.
func NormCDF(a Bounds) Bounds { return sigmoid(a, numeric.CDF, numeric.PDF) }

// Floor encloses ⌊a⌋.
func Floor(a Bounds) Bounds { return stepped(a.Value.through(math.Floor)) }

// Sign encloses the sign of a.
func Sign(a Bounds) Bounds { return stepped(a.Value.through(Signum)) }

// Signum returns −1, 0, 1 or NaN.
func Signum(v float64) float64 {
	if v == 0 || math.IsNaN(v) {
		return math.Abs(v)
	}
	return math.Copysign(1, v)
}

// Gamma encloses Γ(a).
func Gamma(a Bounds) Bounds {
	lo, hi := a.Value.Lo, a.Value.Hi
	if a.Value.IsEmpty() {
		return a
	}
	if math.Ceil(lo) <= min(hi, 0) {
		return stepped(whole)
	}
	// Between poles log|Γ| is convex, so its slope ψ increases and it lies above its tangents.
	psi, value := a.Value.through(digamma), a.Value.through(math.Gamma)
	if psi.Holds(0) {
		value = value.hull(point(math.Gamma(lo) * math.Exp(psi.Lo*(hi-lo))))
	}
	return chain(a, value, value.mul(psi))
}

// digamma returns Γ′/Γ, to about ten digits.
func digamma(v float64) (psi float64) {
	if v < 0 {
		return digamma(1-v) - math.Pi/math.Tan(math.Pi*v)
	}
	for ; v < 12; v++ {
		psi -= 1 / v
	}
	w := 1 / (v * v)
	return psi + math.Log(v) - 0.5/v - w*(1.0/12-w*(1.0/120-w/252))
}
