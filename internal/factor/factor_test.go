package factor_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/corridor/corridor/internal/factor"
	"github.com/corridor/corridor/process"
)

// With no reversion and no correlation, Riccati's equation gives a tangent, and the second moment explodes at π/√2.
func ExampleExplosion() {
	fmt.Printf("%.6f %.6f\n", factor.Explosion(process.Variance{Start: 0.04, Vol: 1}, 2), math.Pi/math.Sqrt2)
	// Output: 2.221441 2.221441
}

func TestCumulantSolvesRiccatisEquation(t *testing.T) {
	for _, v := range []process.Variance{{Start: 0.04, Reversion: 1.5, Mean: 0.06, Vol: 0.6, Correlation: -0.7}, {Start: 0.1, Reversion: 0.2, Mean: 0.1, Vol: 0.9, Correlation: 0.6},
		{Start: 0.04, Reversion: 2, Mean: 0.09, Vol: 1e-9}, {Start: 0.04}} {
		for _, p := range []complex128{0.5 + 7i, 1.05 + 0.3i, -0.4 + 20i, -0.5} {
			const steps, horizon = 20000, 3.0
			slope := func(b complex128) complex128 {
				return p*(p-1)/2 - (complex(v.Reversion, 0)-complex(v.Correlation*v.Vol, 0)*p)*b + complex(v.Vol*v.Vol/2, 0)*b*b
			}
			var b, integral complex128
			for range steps {
				middle := b + horizon/steps/2*slope(b)
				b, integral = b+horizon/steps*slope(middle), integral+horizon/steps*middle
			}
			want := complex(v.Start, 0)*b + complex(v.Reversion*v.Mean, 0)*integral
			if got := factor.Cumulant(v, p, horizon); !(cmplx.Abs(got-want) < 1e-7*cmplx.Abs(want)) {
				t.Errorf("%+v at %g: got %g, want %g", v, p, got, want)
			}
		}
	}
}
