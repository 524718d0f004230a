package march

import (
	"math"
	"testing"

	"github.com/corridor/corridor/internal/numeric"
)

// temperedAt interpolates a function through the nodes 0, 1, …, 7.
func temperedAt(f func(float64) float64, x float64) float64 {
	nodes := numeric.Even(0, 7, 7)
	values := make([]float64, len(nodes))
	for i, node := range nodes {
		values[i] = f(node)
	}
	return temper(nodes, values, x, numeric.Taylor(nodes, values, x)[0])
}

func TestTemperingKeepsASmoothPeak(t *testing.T) {
	for _, peak := range []float64{0.5, 3.5, 5.2} {
		wave := func(x float64) float64 { return math.Cos((x - peak) / 3) }
		for x := 0.0; x <= 7; x += 0.25 {
			if got := temperedAt(wave, x); math.Abs(got-wave(x)) > 1e-5 {
				t.Errorf("with a peak at %g, it gives %g at %g; want %g", peak, got, x, wave(x))
			}
		}
	}
}

func TestTemperingKeepsAFrontWithinItsLevels(t *testing.T) {
	// The gentlest front is nearly resolved, so the polynomial stays and may be off by a hundredth of its height.
	for steepness, slack := range map[float64]float64{1: 0.02, 2: 1e-3, 100: 1e-15} {
		for centre := 0.3; centre < 7; centre += 0.5 {
			front := func(x float64) float64 { return math.Erf(steepness * (x - centre)) }
			for x := 0.0; x <= 7; x += 0.25 {
				if got := temperedAt(front, x); math.Abs(got) > 1+slack {
					t.Errorf("a front of steepness %g at %g gives %g at %g", steepness, centre, got, x)
				}
			}
		}
	}
}
