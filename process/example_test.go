package process_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/cmplx"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

// This is the Meixner model (Schoutens 2002). A rebate of x leaves the value of the asset as it is.
func ExampleLevy() {
	const a, b, d = 0.3, -1.2, 0.5
	// Unlike the logarithm of cosh itself, this has no branch cut where the real part is positive.
	logCosh := func(z complex128) complex128 { return z + cmplx.Log((1+cmplx.Exp(-2*z))/2) }
	meixner := process.LevyJumps{
		Exponent: func(u complex128) complex128 { return 2 * d * (logCosh(-b*0.5i) - logCosh((a*u-b*1i)/2)) },
		Down:     (math.Pi + b) / a, Up: (math.Pi - b) / a,
	}
	asset := fn.OfX(func(x float64) float64 { return x })
	p := corridor.Problem{
		Model: process.Levy{Jumps: meixner, Rate: fn.Const(0.05)},
		Start: 100, Horizon: 1, Payoff: asset, Rebate: asset, Lower: fn.Const(85), Dates: corridor.EvenDates(12, 1),
	}
	result, err := corridor.Solve(context.Background(), p, schemes.Auto{}, corridor.Options{Tol: 1e-10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.7f by %s\n", result.Value, result.Scheme)
	// Output: 100.0000000 by fourier
}
