package process_test

import (
	"math"
	"testing"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/private"
	"github.com/corridor/corridor/process"
)

// With the vol σ(t)·√(1 + x²) from 0, y is asinh(x)/σ, and Itô's formula gives its drift.
func TestAChartThatMovesMatchesItsFormula(t *testing.T) {
	for name, sigma := range map[string]func(t float64) (value, slope float64){
		"decaying": func(t float64) (float64, float64) { return 0.3 + 0.2*math.Exp(-t), -0.2 * math.Exp(-t) },
		"swinging": func(t float64) (float64, float64) { return 0.5 + 0.3*math.Sin(9*t), 2.7 * math.Cos(9*t) },
	} {
		vol := fn.OfTX(func(t, x float64) float64 { s, _ := sigma(t); return s * math.Hypot(1, x) })
		u, err := process.NewUnit(process.Diffusion{Vol: vol}, 0, 2)
		if err != nil {
			t.Fatal(err)
		}
		ys := numeric.Even(-6, 7, 90)
		drifts, states := make([]float64, len(ys)), make([]float64, len(ys))
		for _, time := range []float64{1.3, 0, 0.01, 0.77, 2} {
			s, slope := sigma(time)
			private.Of(u).Drifts(drifts, time, ys)
			private.Of(u).States(states, time, ys)
			for i, y := range ys {
				x, drift := math.Sinh(s*y), -s*math.Tanh(s*y)/2-y*slope/s
				misses := [...]float64{(states[i] - x) / math.Hypot(1, x), u.ToUnit(time, x) - y, (drifts[i] - drift) / 1e3, (u.Drift(time, y) - drift) / 1e3}
				for k, miss := range misses {
					if !(math.Abs(miss) < 1e-12) {
						t.Fatalf("%s: at t = %g and y = %g, check %d is off by %.1e", name, time, y, k, miss)
					}
				}
			}
		}
	}
}

func TestANewTimeCostsNoValueOfTheVol(t *testing.T) {
	calls := 0
	vol := fn.OfTX(func(t, x float64) float64 { calls++; return (1 + 0.1*t) * math.Hypot(1, x) })
	u, err := process.NewUnit(process.Diffusion{Vol: vol}, 0, 1)
	if err != nil {
		t.Fatal(err)
	}
	u.Drift(0.5, 4)
	before := calls
	for _, time := range numeric.Even(0, 1, 100) {
		u.Drift(time, 3)
	}
	if calls > before {
		t.Errorf("a hundred more times took %d values of the vol", calls-before)
	}
}
