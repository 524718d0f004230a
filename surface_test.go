package corridor_test

import (
	"errors"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

// forKernels runs a check on each kernel's result, with the error that it should stay within.
func forKernels(t *testing.T, p corridor.Problem, o corridor.Options, check func(*testing.T, corridor.Result, float64)) {
	for _, s := range kernels {
		t.Run(s.Name(), func(t *testing.T) {
			if s.Name() != "spectral" && s.Name() != "markovchain" {
				skipIfShort(t)
			}
			t.Parallel()
			o, slack := o, 1e-3
			if o.Tol = 1e-5; s.Name() == "spectral" {
				o.Tol, slack = 1e-8, 1e-6
			}
			check(t, cases.Solve(t, p, s, o), slack)
		})
	}
}

func TestSurfaceIsTheReflectionFormula(t *testing.T) {
	p := belowOne()
	p.Potential = fn.Const(0.3)
	forKernels(t, p, corridor.Options{Surface: true}, func(t *testing.T, r corridor.Result, slack float64) {
		for _, time := range []float64{0, 0.21, 0.5, 0.77} {
			for _, x := range []float64{-1.5, 0, 0.6, 0.97} {
				deviation, discount := math.Sqrt(1-time), math.Exp(-0.3*(1-time))
				cases.Near(t, "v", r.Surface.At(time, x), discount*(2*cdf((1-x)/deviation)-1), slack)
				cases.Near(t, "its slope", r.Surface.Slope(time, x), -discount*2*pdf((1-x)/deviation)/deviation, 10*slack)
			}
		}
		if r.Surface.At(0.5, 2) != 0 || !math.IsNaN(r.Surface.At(1.5, 0)) || !math.IsNaN(r.Surface.At(0.5, -100)) {
			t.Error("want 0 past the boundary, and NaN where nothing was computed")
		}
	})
}

func TestSurfaceOfAKnockIn(t *testing.T) {
	p := belowOne()
	p.KnockIn = true
	forKernels(t, p, corridor.Options{Surface: true}, func(t *testing.T, r corridor.Result, slack float64) {
		cases.Near(t, "v", r.Surface.At(0.36, 0.2), 2*cdf(-1), slack)
	})
}

func TestLawsAreTheInverseGaussian(t *testing.T) {
	const drift = 0.4
	p := belowOne()
	p.Model, p.Payoff, p.Potential = process.Brownian{Drift: fn.Const(drift)}, fn.Call(0), fn.Const(2)
	forKernels(t, p, corridor.Options{Laws: true}, func(t *testing.T, r corridor.Result, slack float64) {
		for k, time := range r.Laws.Times {
			root := math.Sqrt(time)
			want := cdf((drift*time-1)/root) + math.Exp(2*drift)*cdf((-drift*time-1)/root)
			cases.Near(t, "the upper exit", r.Laws.ExitUpper[k], want, slack)
			cases.Near(t, "the lower exit", r.Laws.ExitLower[k], 0, slack)
			cases.Near(t, "survival", r.Laws.Survival[k], 1-want, slack)
		}
		for _, time := range []float64{0.3, 0.55, 0.9} {
			root := math.Sqrt(time)
			_, upper := r.Laws.ExitDensity(time)
			cases.Near(t, "the exit density", upper, pdf((1-drift*time)/root)/(time*root), 10*slack)
			for _, x := range []float64{-1, 0.1, 0.8} {
				cases.Near(t, "the killed density", r.Laws.Density(time, x), (pdf((x-drift*time)/root)-math.Exp(2*drift)*pdf((x-2-drift*time)/root))/root, slack)
			}
		}
	})
}

// Optional stopping: a martingale leaves (−1, 2) by the top one time in three.
func TestExitsSplitBySide(t *testing.T) {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 30, Lower: fn.Const(-1), Upper: fn.Const(2)}
	forKernels(t, p, corridor.Options{Laws: true}, func(t *testing.T, r corridor.Result, slack float64) {
		last := len(r.Laws.Times) - 1
		cases.Near(t, "the upper exit", r.Laws.ExitUpper[last], 1.0/3, slack)
		cases.Near(t, "the lower exit", r.Laws.ExitLower[last], 2.0/3, slack)
	})
}

func TestLawsOnDatesAreSparreAndersens(t *testing.T) {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 4, Lower: fn.Const(0), Dates: []float64{1, 2, 3, 4}}
	forKernels(t, p, corridor.Options{Laws: true}, func(t *testing.T, r corridor.Result, slack float64) {
		if !r.Laws.Discrete || len(r.Laws.Times) != 5 {
			t.Fatalf("the times are %v", r.Laws.Times)
		}
		for k, want := range []float64{1, 1.0 / 2, 3.0 / 8, 5.0 / 16, 35.0 / 128} {
			cases.Near(t, "survival", r.Laws.Survival[k], want, slack)
			cases.Near(t, "the lower exit", r.Laws.ExitLower[k], 1-want, slack)
		}
	})
}

// Started at 1 and killed at 0, an Ornstein-Uhlenbeck process is Brownian motion on the
// clock (e²ᵗ − 1)/2.
func TestLawsWithStateDrift(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 1, "drift": "-x", "lower": 0}`)
	laws := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-8, Laws: true}).Laws
	for k, time := range laws.Times {
		cases.Near(t, "survival", laws.Survival[k], 2*cdf(1/math.Sqrt(math.Expm1(2*time)/2))-1, 1e-7)
	}
}

func TestAFormulaHasNoSurface(t *testing.T) {
	if _, err := corridor.Solve(t.Context(), belowOne(), analytic.Scheme{}, corridor.Options{Surface: true}); !errors.Is(err, corridor.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}

// The payoff of a call does not meet the rebate at an upper barrier. A coarse grid cannot resolve that corner, and
// an interpolant must not make more of it than the nodes do.
func TestASurfaceDoesNotOvershootAtACorner(t *testing.T) {
	const most = 35 // the payoff at the barrier, which by the maximum principle no value exceeds
	p := cases.Parse(t, `{"model": "gbm", "start": 100, "rate": 0.05, "vol": 0.2, "horizon": 1,
		"payoff": "call(100)", "lower": 80, "upper": 135}`)
	for _, s := range kernels {
		for _, n := range []int{8, 16} {
			surface := cases.Solve(t, p, s, corridor.Options{N: n, Surface: true}).Surface
			// A coarse scheme may itself dip below 0 at a node.
			least := 0.0
			for _, time := range surface.Times() {
				for _, x := range surface.Nodes(time) {
					least = min(least, surface.At(time, x))
				}
			}
			for time := 0.75; time < 1; time += 1.0 / 128 {
				for x := 80.25; x < 135; x += 0.5 {
					if v := surface.At(time, x); !(v >= least-1e-3 && v <= most) {
						t.Fatalf("%s at n = %d gives %g at t = %g, x = %g", s.Name(), n, v, time, x)
					}
				}
			}
		}
	}
}

func TestASurfaceNearACornerIsCloseToTheSeries(t *testing.T) {
	const time, x = 0.969, 133.25
	market := analytic.Market{Spot: x, Rate: 0.05, Vol: 0.2}
	option := analytic.Option{Strike: 100, Maturity: 1 - time}
	want, _, err := market.Barrier(option, analytic.Barriers{Lower: 80, Upper: 135})
	if err != nil {
		t.Fatal(err)
	}
	p := cases.Parse(t, `{"model": "gbm", "start": 100, "rate": 0.05, "vol": 0.2, "horizon": 1,
		"payoff": "call(100)", "lower": 80, "upper": 135}`)
	surface := cases.Solve(t, p, fdm.Scheme{}, corridor.Options{N: 16, Surface: true}).Surface
	// The node beside x is too high by a half, and the value between it and the barrier may be as well.
	cases.Near(t, "v", surface.At(time, x), want, want/2)
}
