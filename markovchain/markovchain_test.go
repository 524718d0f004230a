package markovchain_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/process"
)

func TestCases(t *testing.T) {
	cases.Check(t, markovchain.Scheme{}, 1e-7, "continuous", "feynman-kac")
	cases.Check(t, markovchain.Scheme{}, 1e-10, "discrete")
}

func TestOrders(t *testing.T) {
	for _, c := range []struct {
		id           string
		scheme       markovchain.Scheme
		order, slack float64
	}{
		{"continuous/daniels", markovchain.Scheme{}, 2, 0.1},
		{"continuous/daniels", markovchain.Scheme{Gamma: 1.5, Delta: 0.1}, 2, 0.1},
		{"feynman-kac/complex-potential", markovchain.Scheme{}, 2, 0.1},
		{"feynman-kac/hull-white-bond", markovchain.Scheme{}, 2, 0.1},
		{"feynman-kac/double-well", markovchain.Scheme{}, 2, 0.1},
		{"continuous/wavy-upper-exit", markovchain.Scheme{}, 2, 0.1},
		{"continuous/daniels", markovchain.Scheme{NoBridge: true}, 0.5, 0.05},
		{"step/hybrid-step-barrier", markovchain.Scheme{}, 1, 0.03}, // approached from below
		{"step/hybrid-step-barrier", markovchain.Scheme{ExpSojourn: true}, 1.5, 0.1},
	} {
		cases.Near(t, "the order of "+c.scheme.Name()+" on "+c.id, cases.Get(t, c.id).Order(t, c.scheme, 32, 64, 128), c.order, c.slack)
	}
}

// An Ornstein-Uhlenbeck process is a Brownian motion on another clock, where steps are exact.
func TestSubStepsBetweenDates(t *testing.T) {
	changed := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "vol": "exp(t)", "upper": "0.8*exp(t)", "monitoring": 4}`)
	c := cases.Case{ID: "ou", Value: cases.Solve(t, changed, markovchain.Scheme{}, corridor.Options{Tol: 1e-12}).Value, Uncertainty: 1e-12,
		Problem: cases.Parse(t, `{"model": "diffusion", "start": 0, "horizon": 1, "drift": "-x", "upper": 0.8, "monitoring": 4}`)}
	cases.Near(t, "the order", c.Order(t, markovchain.Scheme{}, 4, 8, 16), 2, 0.1)
	c.Judge(t, cases.Solve(t, c.Problem, markovchain.Scheme{}, corridor.Options{Tol: 1e-9}), 1e-9)
}

func TestProductOfMatricesIsTheValue(t *testing.T) {
	for id, n := range map[string]int{"continuous/daniels": 40, "continuous/window": 16, "feynman-kac/complex-potential": 12,
		"feynman-kac/cev-double-barrier": 12, "step/hybrid-step-barrier": 8, "discrete/double-out-weekly": 40, "discrete/down-out-call-95-m25": 150} {
		p := cases.Get(t, id).Problem
		chain, err := markovchain.Scheme{}.Chain(context.Background(), p, n)
		if err != nil {
			t.Fatal(err)
		}
		re, im := chain.Payoff, make([]float64, len(chain.Payoff))
		for k := len(chain.Steps) - 1; k >= 0; k-- {
			step := chain.Steps[k]
			if len(step.Columns) != len(re) {
				t.Fatalf("%s: step %d has %d columns for %d values", id, k, len(step.Columns), len(re))
			}
			nextRe, nextIm, sums := make([]float64, len(step.Rows)), make([]float64, len(step.Rows)), make([]float64, len(step.Rows))
			step.Re.MulVecTo(nextRe, false, re)
			step.Re.MulVecTo(nextIm, false, im)
			if step.Im != nil {
				step.Im.MulVecTo(nextIm, false, re)
				floats.Scale(-1, im)
				step.Im.MulVecTo(nextRe, false, im)
			}
			step.Re.DoNonZero(func(i, _ int, v float64) { sums[i] += v })
			if floats.Max(sums) > 1+1e-10 {
				t.Errorf("%s: a row of step %d sums to %.12f", id, k, floats.Max(sums))
			}
			re, im = nextRe, nextIm
		}
		want := cases.Solve(t, p, markovchain.Scheme{}, corridor.Options{N: n})
		cases.Near(t, id, re[0], want.Value, 1e-12)
		cases.Near(t, id+", imaginary", im[0], want.Imag, 1e-12)
	}
	if _, err := (markovchain.Scheme{}).Chain(context.Background(), cases.Get(t, "continuous/up-in-put-rebate").Problem, 8); !errors.Is(err, corridor.ErrUnsupported) {
		t.Errorf("a knock-in gave %v", err)
	}
}

func TestNoAllocationPerStep(t *testing.T) {
	for _, id := range []string{"continuous/square-root", "continuous/wavy-upper-exit", "feynman-kac/ornstein-uhlenbeck", "feynman-kac/complex-potential"} {
		p := cases.Get(t, id).Problem
		allocations := func(n int) float64 {
			return testing.AllocsPerRun(1, func() { cases.Solve(t, p, markovchain.Scheme{}, corridor.Options{N: n}) })
		}
		// A pool may drop its buffers, and does so at random under the race detector. That only adds, so the least counts.
		const most, tries = 20, 25
		few := min(allocations(64), allocations(64), allocations(64))
		extra := allocations(512) - few
		for try := 1; try < tries && extra > most; try++ {
			extra = min(extra, allocations(512)-few)
		}
		if extra > most {
			t.Errorf("%s: 448 more steps made %.0f more allocations", id, extra)
		}
	}
}

func ExampleScheme_Chain() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: boundary.Daniels()}
	chain, err := markovchain.Scheme{}.Chain(context.Background(), p, 16)
	if err != nil {
		log.Fatal(err)
	}
	values := chain.Payoff
	for k := len(chain.Steps) - 1; k >= 0; k-- {
		earlier := make([]float64, len(chain.Steps[k].Rows))
		chain.Steps[k].Re.MulVecTo(earlier, false, values)
		values = earlier
	}
	fmt.Printf("%d matrices give %.3f\n", len(chain.Steps), values[0])
	// Output: 16 matrices give 0.520
}
