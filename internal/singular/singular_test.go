package singular_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/singular"
)

func ExampleSearch() {
	vol := fn.OfX(func(x float64) float64 { return math.Sqrt(x * (1 - x)) })
	point := singular.Search{Start: 0.3, Scale: 0.5, Horizon: 1}.Vol(vol, 1)
	// 1 − 1e-40 is not a float.
	fmt.Printf("%g %.3f %.3g\n", point.X, point.Power, point.At(0, -1e-40))
	// Output: 1 0.500 1e-20
}

func TestPointsAreFoundWithoutHints(t *testing.T) {
	search := singular.Search{Start: 1, Scale: 0.2, Horizon: 1}
	for name, c := range map[string]struct {
		f                   func(x float64) float64
		pole                bool
		direction, x, power float64
	}{
		"a root":       {math.Sqrt, false, -1, 0, 0.5},
		"a shift":      {func(x float64) float64 { return 0.6 * (x + 0.03) }, false, -1, -0.03, 1},
		"a cusp":       {func(x float64) float64 { return math.Pow(math.Abs(x-2.7), 0.75) }, false, 1, 2.7, 0.75},
		"a blow-up":    {func(x float64) float64 { return 1 / math.Sqrt(x) }, false, -1, 0, -0.5},
		"rounding":     {func(x float64) float64 { return math.Sqrt(0.7 - 0.3*x) }, false, 1, 7.0 / 3, 0.5},
		"a pole":       {func(x float64) float64 { return 1/(x-0.3) - x }, true, -1, 0.3, -1},
		"an even pole": {func(x float64) float64 { return 1 / ((x - 5) * (x - 5)) }, true, 1, 5, -2},
	} {
		find := search.Vol
		if c.pole {
			find = search.Pole
		}
		if p := find(fn.OfX(c.f), c.direction); p == nil || math.Abs(p.X-c.x) > 1e-14 || math.Abs(p.Power-c.power) > 1e-6 {
			t.Errorf("%s: got %+v", name, p)
		}
	}
}

func TestRegularFunctionsHaveNone(t *testing.T) {
	search := singular.Search{Start: 1, Scale: 0.2, Horizon: 1}
	dip := fn.OfX(func(x float64) float64 { return 1e-3 + x*x })
	step := fn.OfX(func(x float64) float64 { return math.Copysign(1, x) })
	for _, direction := range []float64{-1, 1} {
		if search.Vol(dip, direction) != nil || search.Pole(step, direction) != nil || search.Pole(fn.OfX(math.Sin), direction) != nil {
			t.Errorf("found one in direction %g", direction)
		}
	}
}
