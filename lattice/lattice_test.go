package lattice_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/lattice"
)

// Package gallery checks tables 5.1 to 5.3 of the thesis.

func TestCases(t *testing.T) {
	cases.Check(t, lattice.Scheme{}, 1e-6, "discrete")
	cases.Check(t, lattice.Scheme{}, 1e-4, "continuous")
}

func TestOrdersOnTheWeeklyDoubleBarrier(t *testing.T) {
	c, ns := cases.Get(t, "discrete/double-out-weekly"), []int{8, 16, 32, 64, 128}
	for i, want := range []float64{1.4e-4, 2.0e-5, 1.7e-6, 2.2e-7, 1.3e-8} {
		cases.Near(t, fmt.Sprint("the error at n = ", ns[i]), c.Error(cases.Solve(t, c.Problem, lattice.Scheme{}, corridor.Options{N: ns[i]})), want, want/20)
	}
	if order := c.Order(t, lattice.Scheme{}, ns...); order < 2 {
		t.Errorf("the default has order %.2f, want at least 2", order)
	}
	for _, degree := range []int{0, 1, 3} {
		s := lattice.Scheme{Degree: new(degree), Lambda: 1.0 / 3}
		cases.Near(t, "the order of "+s.Name(), c.Order(t, s, ns...), 1, 0.1)
	}
	for _, n := range append(ns, 256) {
		if miss := c.Error(cases.Solve(t, c.Problem, lattice.Scheme{Degree: new(-1), Lambda: 1.0 / 3}, corridor.Options{N: n})); miss < 1e-3 {
			t.Errorf("without smoothing the error at n = %d is %.1e, want above 1e-3", n, miss)
		}
	}
}

func TestShiftedTreeHasOrderOne(t *testing.T) {
	cases.Near(t, "the order", cases.Get(t, "discrete/down-out-call-m4").Order(t, lattice.Scheme{Shifted: true}, 64, 126, 310, 577), 1, 0.05)
}

func TestOrderSurvivesKinksJumpsAndCurves(t *testing.T) {
	// E[|W − 0.3|] + P(W > −0.47) in closed form.
	cdf := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	rough := cases.Case{Problem: cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "payoff": "abs(x - 0.3) + (x > -0.47)"}`),
		Value: 2*math.Exp(-0.045)/math.Sqrt(2*math.Pi) + 0.3*(2*cdf(0.3)-1) + cdf(0.47)}
	cases.Near(t, "a piecewise linear payoff, which is all tail", cases.Solve(t, rough.Problem, lattice.Scheme{}, corridor.Options{N: 32}).Value, rough.Value, 1e-13)
	for i, c := range []cases.Case{cases.Get(t, "continuous/daniels"), cases.Get(t, "continuous/square-root"), cases.Get(t, "hard/digital")} {
		if order := c.Order(t, lattice.Scheme{}, 32, 64, 128, 256, 512, 1024, 2048); order < 1.9 {
			t.Errorf("problem %d has order %.2f, want at least 2", i, order)
		}
	}
}

func TestUnstableLambdaIsRefused(t *testing.T) {
	err := corridor.Check(cases.Get(t, "continuous/daniels").Problem, lattice.Scheme{Lambda: 0.51}, corridor.Options{})
	if !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), "unstable") {
		t.Errorf("got %v", err)
	}
}

// By Sparre Andersen's theorem, a symmetric walk stays positive for three steps with
// probability 5/16.
func ExampleScheme_WienerMeasure() {
	var cylinder []lattice.Interval
	for _, t := range []float64{1, 2, 3} {
		cylinder = append(cylinder, lattice.Interval{Time: t, Lower: 0, Upper: math.Inf(1)})
	}
	result, err := lattice.Scheme{}.WienerMeasure(context.Background(), cylinder, corridor.Options{Tol: 1e-7})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", result.Value)
	// Output: 0.312500
}
