package greeks

import (
	"math"
	"testing"

	"github.com/corridor/corridor/internal/numeric"
)

func TestAnUnresolvedSliverIsCountedOrRefused(t *testing.T) {
	for _, c := range []struct {
		from, to float64 // where the integrand is NaN
		refused  bool
	}{{0, 0, false}, {0, 0.01, false}, {0, 0.1, false}, {0, 0.2, true}, {0.5, 0.6, true}} {
		f := func(u float64) float64 {
			if u > c.from && u < c.to {
				return math.NaN()
			}
			return math.Exp(-3 * u)
		}
		got := integrateFromHorizon(f, numeric.Even(0, 1, 50), 1, 1)
		miss := math.Abs(got.value + math.Expm1(-3)/3)
		if c.refused != math.IsNaN(got.value) || !c.refused && !(miss <= got.estimate && got.estimate < 1e-3) {
			t.Errorf("NaN on (%g, %g) gave %+v, off by %g", c.from, c.to, got, miss)
		}
	}
}
