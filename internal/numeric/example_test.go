package numeric_test

import (
	"fmt"
	"math"

	"github.com/corridor/corridor/internal/numeric"
)

func ExampleIntegrate() {
	quarter, _ := numeric.Integrate(func(x float64) float64 { return math.Sqrt(1 - x*x) }, []float64{0, 1}, 1e-13)
	fmt.Printf("%.11f\n", 4*quarter)
	// Output: 3.14159265359
}

func ExampleRoots() {
	fmt.Printf("%.11f\n", numeric.Roots(math.Sin, numeric.Even(1, 7, 6), 0))
	// Output: [3.14159265359 6.28318530718]
}
