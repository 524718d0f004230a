package refine_test

import (
	"fmt"
	"math"

	"github.com/corridor/corridor/internal/refine"
)

// Archimedes' polygons approach π with errors in even powers of their sides.
func ExampleSequence() {
	table := refine.Sequence{Law: refine.Law{Powers: []float64{2, 4, 6, 8}}}
	for n := 6; n <= 96; n *= 2 {
		table.Add(n, float64(n)*math.Sin(math.Pi/float64(n)))
	}
	fmt.Printf("%.11f %t\n", table.Best(), math.Abs(table.Best()-math.Pi) <= table.Estimate(1e-15))
	// Output: 3.14159265359 true
}
