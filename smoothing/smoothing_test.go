package smoothing_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/corridor/corridor/smoothing"
)

func TestEvolvedIsTheGaussianAverage(t *testing.T) {
	for degree := smoothing.Off; degree <= smoothing.MaxDegree; degree++ {
		for _, gamma := range []float64{-1, 0, 0.1, 10} {
			for _, side := range []smoothing.Side{smoothing.Below, smoothing.Above} {
				tail := smoothing.Smoother{Degree: degree, Gamma: gamma}.Tail(0.4, side, [4]float64{1, -2, 0.5, 3})
				for _, x := range []float64{-1, 0.4, 0.9} {
					want := quad.Fixed(func(u float64) float64 {
						y := 0.4 + float64(side)*u
						return tail.At(y) * math.Exp(-(y-x)*(y-x)/0.6) / math.Sqrt(0.6*math.Pi)
					}, 0, 9, 100, nil, 0)
					if got := tail.Evolved(x, 0.3); math.Abs(got-want) > 1e-11 {
						t.Errorf("degree %d, γ %g, side %d, x %g: %g, want %g", degree, gamma, side, x, got, want)
					}
				}
			}
		}
	}
}

// If the tail matches d derivatives, it parts from the function as the power d+1.
func TestTailContinuesTheFunctionToItsDegree(t *testing.T) {
	cut := func(x float64) float64 {
		if x < 1 {
			return math.Exp(x)
		}
		return 0
	}
	for degree := range smoothing.MaxDegree + 1 {
		tail := smoothing.Smoother{Degree: degree, Gamma: 2}.Cancel(cut, 1, 0.1, smoothing.Above)
		gap := func(h float64) float64 { return tail.At(1+h) - math.Exp(1+h) }
		if order := math.Log2(gap(0.02) / gap(0.01)); math.Abs(order-float64(degree+1)) > 0.05 {
			t.Errorf("degree %d parts with order %.2f", degree, order)
		}
	}
}

// The tail that smooths a unit step evolves into the normal distribution function.
func Example() {
	tail := smoothing.Smoother{Degree: 3}.Tail(0, smoothing.Below, [4]float64{1})
	fmt.Printf("%.4f\n", tail.Evolved(-1, 1))
	// Output: 0.8413
}
