package numeric

import (
	"math"
	"math/cmplx"
)

// Log1p returns log(1 + a), with its digits when a is small.
func Log1p(a complex128) complex128 {
	x, y := real(a), imag(a)
	if math.Abs(x)+math.Abs(y) > 0.5 {
		return cmplx.Log(1 + a)
	}
	return complex(math.Log1p(x*(2+x)+y*y)/2, math.Atan2(y, 1+x))
}
