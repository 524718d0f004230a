package reference_test

import (
	"fmt"
	"log"

	"github.com/corridor/corridor/internal/testkit/reference"
)

// An American put that is knocked out at 115.
func ExampleSolve() {
	const rate, strike = 0.05, 100
	problem := reference.Problem{
		Geometric: true,
		Drift:     reference.Const(rate),
		Vol:       reference.Const(0.25),
		Potential: reference.Const(rate),
		Start:     100,
		Horizon:   1,
		Payoff:    reference.OfX(func(x float64) float64 { return max(strike-x, 0) }, strike),
		Upper:     reference.Boundary{Level: reference.Const(115)},
		American:  true,
	}
	result, err := reference.Solve(problem, reference.Options{Tol: 1e-5, Work: 1e7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.3f, uncertain by less than 1e-4: %t\n", real(result.Value), result.Uncertainty < 1e-4)
	// Output: 6.598, uncertain by less than 1e-4: true
}
