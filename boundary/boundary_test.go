package boundary_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/cases"
)

// These are points of Kolmogorov's distribution.
func TestBridgeBetweenFlatLines(t *testing.T) {
	for half, want := range map[float64]float64{0.5: 0.0360547563, 1: 0.7300003283, 1.3580986393: 0.95} {
		b := boundary.Bridge{Duration: 1, Lower0: -half, Lower1: -half, Upper0: half, Upper1: half}
		cases.Near(t, fmt.Sprint("survival within ", half), b.Survival(0, 0), want, 1e-9)
	}
}

// Splitting a step at its middle must not change the chance.
func TestBridgeIsMarkov(t *testing.T) {
	whole := boundary.Bridge{Duration: 1, Lower0: -0.6, Lower1: -0.2, Upper0: 0.5, Upper1: 1.3}
	first := boundary.Bridge{Duration: 0.5, Lower0: -0.6, Lower1: -0.4, Upper0: 0.5, Upper1: 0.9}
	second := boundary.Bridge{Duration: 0.5, Lower0: -0.4, Lower1: -0.2, Upper0: 0.9, Upper1: 1.3}
	split := quad.Fixed(func(z float64) float64 {
		return first.Survival(0.1, z) * second.Survival(z, 0.7) * math.Exp(-2*(z-0.4)*(z-0.4)) / math.Sqrt(math.Pi/2)
	}, -0.4, 0.9, 60, nil, 0)
	cases.Near(t, "survival", whole.Survival(0.1, 0.7), split, 1e-13)
	cases.Near(t, "survival from outside", whole.Survival(0.6, 0.7), 0, 0)
}

func TestTimeAboveIsItsIntegral(t *testing.T) {
	for _, ends := range [][2]float64{{0, 0}, {0.3, 0.5}, {-0.4, 0.2}, {-1, -0.1}, {3, -4}} {
		x, y := ends[0], ends[1]
		want := quad.Fixed(func(angle float64) float64 {
			s := 1 - math.Cos(angle)
			return math.Sin(angle) * math.Erfc(-(x+(y-x)*s/2)/math.Sqrt(s*(2-s))) / 2
		}, 0, math.Pi, 400, nil, 0)
		cases.Near(t, fmt.Sprint("the time from ", x, " to ", y), boundary.TimeAbove(x, y, 2), want, 1e-11)
	}
}

func TestBadLists(t *testing.T) {
	for _, times := range [][]float64{nil, {1}, {1, 0}, {0, math.NaN()}} {
		_, polyline := boundary.Polyline(times, []float64{1, 2})
		_, perDate := boundary.PerDate(times, []float64{1, 2})
		if !errors.Is(polyline, corridor.ErrInvalid) || !errors.Is(perDate, corridor.ErrInvalid) {
			t.Errorf("%v gave %v and %v", times, polyline, perDate)
		}
	}
}

// Under one line the chance is 1 − exp(−2·(gap at the start)·(gap at the end)/duration).
func ExampleBridge() {
	b := boundary.Bridge{Duration: 1, Lower0: math.Inf(-1), Lower1: math.Inf(-1), Upper0: 1, Upper1: 0.5}
	fmt.Printf("%.6f\n", b.Survival(0, 0))
	// Output: 0.632121
}
