package montecarlo_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/montecarlo"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

func within(t *testing.T, c cases.Case, s montecarlo.Scheme, paths int) {
	t.Helper()
	if r := cases.Solve(t, c.Problem, s, corridor.Options{N: paths}); !(c.Error(r) < 4*r.ErrorEstimate) {
		t.Errorf("%s: %g ± %g, want %g", c.ID, r.Value, r.ErrorEstimate, c.Value)
	}
}

func TestCasesOfEveryModel(t *testing.T) {
	for i, c := range cases.Load(t, "continuous", "feynman-kac", "step", "discrete", "jumps", "two-factor") {
		if !testing.Short() || i%10 == 0 {
			within(t, c, montecarlo.Scheme{Steps: 48}, 8192)
		}
	}
}

// These have no published value, so simulation checks the scheme that auto picks.
func TestAgreesOnTwoFactorProblems(t *testing.T) {
	if testing.Short() {
		t.Skip()
	}
	const vasicek = `"model": "gbm-vasicek", "start": 100, "vol": 0.2, "rate": 0.02, "rate_mean": 0.06, "rate_reversion": 0.2, "rate_vol": 0.06, "horizon": 2`
	const external = `"model": "gbm", "start": 100, "vol": 0.3, "rate": 0.03, "horizon": 1, "trigger_start": 10, "trigger_vol": 0.2, "correlation": -0.7`
	for _, keys := range []string{
		vasicek + `, "correlation": 0.7, "payoff": "call(100)"`,
		vasicek + `, "correlation": -0.8, "lower": "80 + 4*t", "rebate": 5, "payoff": "call(100)"`,
		vasicek + `, "correlation": 0.5, "lower": 70, "upper": 150, "rebate_upper": 10, "payoff": "put(110)"`,
		external + `, "lower": 8, "upper": "13 - t^2", "payoff": "put(100)"`,
		external + `, "upper": 11, "monitoring": 6, "knock": "in", "payoff": "put(100)"`,
		`"model": "gbm", "start": 100, "vol": 0.3, "rate": 0.03, "horizon": 1, "occupation_above": 105, "payoff": "max(x*tau - 30, 0)"`,
	} {
		p := cases.Parse(t, "{"+keys+"}")
		within(t, cases.Case{ID: keys, Problem: p, Value: cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-7}).Value}, montecarlo.Scheme{Steps: 32}, 200_000)
	}
}

// Jumps of size zero change nothing, but every one of them cuts a step.
func TestContinuousMonitoringWithJumps(t *testing.T) {
	c := cases.Get(t, "continuous/down-out-call-95")
	gbm := c.Problem.Model.(process.GBM)
	c.Problem.Model = process.Merton{Vol: gbm.Vol, Rate: gbm.Rate, JumpRate: 20}
	within(t, c, montecarlo.Scheme{}, 100_000)
}

func TestWorkersLeaveNoTrace(t *testing.T) {
	p := cases.Get(t, "jumps/merton-double-rebate").Problem
	run := func(seed uint64, workers int) corridor.Result {
		return cases.Solve(t, p, montecarlo.Scheme{Seed: seed, Workers: workers}, corridor.Options{N: 15_000})
	}
	one := run(5, 1)
	for _, workers := range []int{2, 7} {
		if other := run(5, workers); other.Value != one.Value || other.ErrorEstimate != one.ErrorEstimate {
			t.Errorf("%d workers gave %v, one gave %v", workers, other.Value, one.Value)
		}
	}
	if run(6, 1).Value == one.Value {
		t.Error("another seed gave the same value")
	}
}

func TestStandardErrorIsHonest(t *testing.T) {
	c := cases.Get(t, "continuous/down-out-call-95")
	var scores []float64
	for seed := range uint64(200) {
		r := cases.Solve(t, c.Problem, montecarlo.Scheme{Seed: seed}, corridor.Options{N: 4096})
		scores = append(scores, (r.Value-c.Value)/r.ErrorEstimate)
	}
	mean, deviation := stat.MeanStdDev(scores, nil)
	cases.Near(t, "the mean score", mean, 0, 0.25)
	cases.Near(t, "the spread of the scores", deviation, 1, 0.15)
}

func Example() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Linear(1, 0.5)}
	result, err := corridor.Solve(context.Background(), p, montecarlo.Scheme{Seed: 1, Steps: 1}, corridor.Options{N: 100_000})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f, within four standard errors: %t\n", result.Value, math.Abs(result.Value-0.8196882) < 4*result.ErrorEstimate)
	// Output: 0.82, within four standard errors: true
}

func TestStepsTooLongForTheDriftAreRefused(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": -1, "horizon": 1e6, "drift": "x - x^3", "vol": 0.14, "upper": 1}`)
	if r, err := corridor.Solve(t.Context(), p, montecarlo.Scheme{}, corridor.Options{Tol: 1e-2}); !errors.Is(err, corridor.ErrUnsupported) {
		t.Errorf("got %g, %v", r.Value, err)
	}
}

// With next to no noise the standard error vanishes, and only the bias of the steps is left.
func TestAToleranceCountsTheBias(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 1, "drift": "-x", "vol": 1e-6, "payoff": "x"}`)
	r, _ := corridor.Solve(t.Context(), p, montecarlo.Scheme{Steps: 4}, corridor.Options{Tol: 1e-3})
	cases.Near(t, "the mean", r.Value, math.Exp(-1), r.ErrorEstimate)
}

func TestWithoutTheBridgeTheBiasHasOrderOneHalf(t *testing.T) {
	// A symmetric walk stays below its start for m steps with chance C(2m, m)/4ᵐ ≈ 1/√(πm) (Sparre Andersen 1953).
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1e-9)}
	for steps, want := range map[int]float64{4: 70.0 / 256, 16: 601080390.0 / (1 << 32)} {
		r := cases.Solve(t, p, montecarlo.Scheme{NoBridge: true, Steps: steps}, corridor.Options{N: 40000})
		if cases.Near(t, "the chance", r.Value, want, 4*r.ErrorEstimate); len(r.Warnings) == 0 {
			t.Error("it does not warn of the bias")
		}
	}
	if r, err := corridor.Solve(t.Context(), p, montecarlo.Scheme{NoBridge: true, Steps: 16}, corridor.Options{Tol: 1e-5}); err == nil || r.ErrorEstimate < r.Value {
		t.Errorf("a bias of %g has the estimate %g, and gave %v", r.Value, r.ErrorEstimate, err)
	}
}
