package numeric_test

import (
	"math"
	"testing"

	"github.com/corridor/corridor/internal/numeric"
)

func TestPoissonChancesAddUpToOne(t *testing.T) {
	for _, mean := range []float64{0.3, 28, 45, 1e4, 1e6} {
		total, first := 0.0, 0.0
		for n := math.Floor(max(0, mean-10*math.Sqrt(mean))); n < mean+10*math.Sqrt(mean)+20; n++ {
			chance := math.Exp(numeric.LogPoisson(n, mean))
			total, first = total+chance, first+n*chance
		}
		if !(math.Abs(total-1) < 3e-14 && math.Abs(first/mean-1) < 3e-14) {
			t.Errorf("with a mean of %g, the total is 1%+.1e and the mean %.17g", mean, total-1, first)
		}
	}
}
