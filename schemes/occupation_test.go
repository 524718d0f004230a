package schemes_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/schemes"
)

// occupied is a call between a curved barrier and a flat one, under a vol in t, with the time below 95.
func occupied(t *testing.T, settings ...string) corridor.Problem {
	return example(t, "delayed-barrier", append([]string{"start=100", "lower=70 + 10*t", "upper=150", "vol=0.5 - 0.2*t"}, settings...)...)
}

func TestOccupationAgainstProportionalSteps(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a hundred solves")
	}
	step := func(rate string) cases.Case {
		return exactly(t, occupied(t, "occupation_below=", "payoff=call(100)", "potential="+rate+"*(x < 95)"))
	}
	slow, fast := step("2"), step("9")
	for payoff, want := range map[string]float64{
		"call(100)*exp(-9*tau)":                   fast.Value,
		"call(100)*(exp(-9*tau) - 2*exp(-2*tau))": fast.Value - 2*slow.Value,
	} {
		c := cases.Case{ID: payoff, Value: want, Uncertainty: fast.Uncertainty + 2*slow.Uncertainty}
		c.Judge(t, cases.Solve(t, occupied(t, "payoff="+payoff), schemes.Auto{}, corridor.Options{}), 1e-6)
	}
	// The two sides of a break make up the whole.
	var parts corridor.Result
	for _, side := range []string{"(tau < 0.15)", "(tau >= 0.15)"} {
		r := cases.Solve(t, occupied(t, "payoff=call(100)*exp(-2*tau)*"+side), schemes.Auto{}, corridor.Options{Tol: 1e-5})
		parts.Value, parts.ErrorEstimate = parts.Value+r.Value, parts.ErrorEstimate+r.ErrorEstimate
	}
	slow.Judge(t, parts, 2e-5)
}

func TestOccupationObeysTheArcsineLaw(t *testing.T) {
	for _, share := range []float64{0.03, 0.5, 0.9} {
		if testing.Short() && share != 0.5 {
			continue
		}
		p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "upper": 30, "occupation_above": 0, "payoff": "tau < `+fmt.Sprint(share)+`"}`)
		want := cases.Case{ID: fmt.Sprint(share), Value: 2 / math.Pi * math.Asin(math.Sqrt(share))}
		want.Judge(t, cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{Tol: 1e-4}), 1e-4)
	}
}

func TestOccupationAgainstMonteCarlo(t *testing.T) {
	if testing.Short() {
		t.Skip("simulates")
	}
	for _, settings := range [][]string{
		{"payoff=call(100)*max(1 - 5*tau, 0) + 10*tau", "rebate_upper=5"}, {"payoff=put(100)*(tau > 0.3)", "monitoring=5", "knock=in"},
	} {
		p := occupied(t, settings...)
		sampled := cases.Solve(t, p, scheme(t, "montecarlo"), corridor.Options{N: 100_000})
		cases.Near(t, settings[0], sampled.Value, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-4}).Value, 3.5*sampled.ErrorEstimate)
	}
}

func TestOccupationSaysWhatItCannotTakeApart(t *testing.T) {
	for payoff, want := range map[string]string{"sqrt(tau)": "singular in tau", "floor(100*tau)": "kinks and jumps", "sin(x*tau)": "products", "tau > 0": "as a boundary"} {
		if err := corridor.Check(occupied(t, "payoff="+payoff), schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v", payoff, err)
		}
	}
}
