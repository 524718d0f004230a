// Package dual carries derivatives through a formula, so that a closed form gives its Greeks
// with its value.
package dual

import (
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

// Number is a value with its derivatives in three variables, and its second derivative in the first.
type Number struct{ Value, X, Y, Z, XX float64 }

// Const returns a number that does not vary.
func Const(v float64) Number { return Number{Value: v} }

// Add returns a + b.
func (a Number) Add(b Number) Number {
	return Number{a.Value + b.Value, a.X + b.X, a.Y + b.Y, a.Z + b.Z, a.XX + b.XX}
}

// Sub returns a − b.
func (a Number) Sub(b Number) Number {
	return Number{a.Value - b.Value, a.X - b.X, a.Y - b.Y, a.Z - b.Z, a.XX - b.XX}
}

// Scale returns c·a.
func (a Number) Scale(c float64) Number {
	return Number{c * a.Value, c * a.X, c * a.Y, c * a.Z, c * a.XX}
}

// Mul returns a·b.
func (a Number) Mul(b Number) Number {
	return Number{a.Value * b.Value, a.X*b.Value + a.Value*b.X, a.Y*b.Value + a.Value*b.Y, a.Z*b.Value + a.Value*b.Z,
		a.XX*b.Value + 2*a.X*b.X + a.Value*b.XX}
}

// Abs returns the absolute value of every part, which bounds what rounding does to a sum.
func (a Number) Abs() Number {
	return Number{math.Abs(a.Value), math.Abs(a.X), math.Abs(a.Y), math.Abs(a.Z), math.Abs(a.XX)}
}

// through applies a function, given its value and its first two derivatives at a.
func (a Number) through(value, slope, bend float64) Number {
	return Number{value, slope * a.X, slope * a.Y, slope * a.Z, slope*a.XX + bend*a.X*a.X}
}

// Inverse returns 1/a.
func (a Number) Inverse() Number { v := 1 / a.Value; return a.through(v, -v*v, 2*v*v*v) }

// Sqrt returns √a.
func (a Number) Sqrt() Number { v := math.Sqrt(a.Value); return a.through(v, 0.5/v, -0.25/(v*a.Value)) }

// Exp returns eᵃ.
func (a Number) Exp() Number { v := math.Exp(a.Value); return a.through(v, v, v) }

// Normal returns the standard normal distribution function and density at a, which may be infinite.
func (a Number) Normal() (cdf, pdf Number) {
	z := a.Value
	if math.IsInf(z, 0) {
		return Const(max(0, math.Copysign(1, z))), Number{}
	}
	density := numeric.PDF(z)
	return a.through(numeric.CDF(z), density, -z*density), a.through(density, -z*density, (z*z-1)*density)
}
