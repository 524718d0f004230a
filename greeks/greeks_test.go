package greeks_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

func TestCases(t *testing.T) {
	for _, with := range []struct {
		scheme     corridor.Scheme
		tol, slack float64
	}{{schemes.Auto{}, 1e-8, 1e-6}, {spectral.Scheme{}, 1e-8, 1e-6}, {markovchain.Scheme{}, 1e-6, 1e-4}, {fdm.Scheme{}, 1e-5, 1e-3}} {
		for i, c := range cases.Load(t, "greeks") {
			if testing.Short() && i != 4 {
				continue
			}
			t.Run(with.scheme.Name()+"/"+c.ID, func(t *testing.T) {
				t.Parallel()
				result, g, err := greeks.Solve(t.Context(), c.Problem, with.scheme, corridor.Options{Tol: with.tol})
				if err != nil {
					t.Fatal(err)
				}
				c.Judge(t, result, with.tol)
				for name, want := range c.Greeks {
					got := map[string]float64{"delta": g.Delta, "gamma": g.Gamma, "vega": g.Vega, "rho": g.Rho, "theta": g.Theta}[name]
					cases.Near(t, name, got, want, with.slack*max(1, math.Abs(want)))
				}
			})
		}
	}
}

// Below a level b, Brownian motion survives with probability 2Φ(b) − 1.
func TestDerivativeNeverCrossesTheBoundary(t *testing.T) {
	level := func(b float64) (corridor.Problem, error) {
		return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(b)}, nil
	}
	for _, b := range []float64{1, 1e-2, 1e-5} {
		got, _, err := greeks.Derivative(t.Context(), level, b, schemes.Auto{}, corridor.Options{Tol: 1e-9})
		if err != nil {
			t.Fatal(err)
		}
		cases.Near(t, fmt.Sprint("the derivative at ", b), got, math.Sqrt(2/math.Pi)*math.Exp(-b*b/2), 1e-6)
	}
}

// Daniels' solution is a sum of images of the start at 0, so no bump has a closed form.
// Raising the boundary is the same as lowering the start.
func TestAutoLeavesAClosedFormThatBumpsBreak(t *testing.T) {
	p, o := cases.Get(t, "continuous/daniels").Problem, corridor.Options{Tol: 1e-8}
	_, g, err := greeks.Solve(t.Context(), p, schemes.Auto{}, o)
	if err != nil {
		t.Fatal(err)
	}
	raised := func(h float64) (corridor.Problem, error) { q := p; q.Upper = p.Upper.Plus(h); return q, nil }
	slope, _, err := greeks.Derivative(t.Context(), raised, 0, schemes.Auto{}, o)
	if cases.Near(t, "delta", g.Delta, -slope, 1e-6); err != nil || !(slope > 0.5) {
		t.Errorf("the slope is %g, %v", slope, err)
	}
}

// BenchmarkCost reports the time for all five Greeks over that of a plain solve.
func BenchmarkCost(b *testing.B) {
	for _, id := range []string{"greeks/curved", "greeks/discrete", "greeks/double-no-touch"} {
		p, o := cases.Get(b, id).Problem, corridor.Options{Tol: 1e-8}
		b.Run(id, func(b *testing.B) {
			var one, all time.Duration
			for b.Loop() {
				one += cases.Solve(b, p, schemes.Auto{}, o).Elapsed
				start := time.Now()
				if _, _, err := greeks.Solve(b.Context(), p, schemes.Auto{}, o); err != nil {
					b.Fatal(err)
				}
				all += time.Since(start)
			}
			b.ReportMetric(float64(all)/float64(one), "solves")
		})
	}
}

// With no barrier, these are the Greeks of Black and Scholes.
func ExampleSolve() {
	p := corridor.Problem{Model: process.GBM{Vol: fn.Const(0.2), Rate: fn.Const(0.05)}, Start: 100, Horizon: 1, Payoff: fn.Call(100)}
	_, g, err := greeks.Solve(context.Background(), p, schemes.Auto{}, corridor.Options{Tol: 1e-8})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("delta %.4f gamma %.4f vega %.3f rho %.3f theta %.3f\n", g.Delta, g.Gamma, g.Vega, g.Rho, g.Theta)
	// Output: delta 0.6368 gamma 0.0188 vega 37.524 rho 53.232 theta -6.414
}

// A large start beside a barrier leaves differences few digits. The values are from the images in 70 digits.
func TestThetaBesideABarrierAtALargeStart(t *testing.T) {
	for text, want := range map[string]float64{
		`"rate": -0.01, "vol": 0.2, "horizon": 1, "payoff": "abs(x-29242.213365829324)", "lower": 39992.00079994667`: 3.766828210,
		`"vol": 0.001, "horizon": "1/365", "payoff": "call(40000)", "lower": 39999.997906304365, "rebate": 2`:        -1.9634154,
	} {
		p := cases.Parse(t, `{"model": "gbm", "dividend": -0.02, "start": 40000, `+text+`}`)
		_, g, err := greeks.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{Tol: 1e-7})
		if err != nil {
			t.Fatal(err)
		}
		cases.Near(t, "theta", g.Theta, want, 3*g.ErrorEstimate*math.Abs(want)+1e-7)
	}
}
