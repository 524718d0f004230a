package schemes_test

import (
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/schemes"
)

// This file has boundaries that are far from smooth in t.

func brownian(t *testing.T, keys string) corridor.Problem {
	t.Helper()
	return cases.Parse(t, `{"model": "brownian", "start": 0, `+keys+"}")
}

func TestBoundariesThatEndInARoot(t *testing.T) {
	normal := distuv.UnitNormal.CDF
	tenthRoot := cases.Get(t, "traps-2/cusp-tenth-root").Value
	for name, c := range map[string]struct {
		keys string
		want float64
	}{
		// Under b + c·√(T − t), the chance of crossing is Φ(−b/√T)/Φ(c).
		"a steep square root": {`"horizon": 2, "upper": "0.5 + 2*sqrt(2 - t)"`, 1 - normal(-0.5/math.Sqrt2)/normal(2)},
		"one that opens":      {`"horizon": 1, "upper": "1.5 - 0.5*sqrt(1 - t)"`, 1 - normal(-1.5)/normal(-0.5)},
		// The rest are the same problem, by symmetry and by scaling.
		"a tenth root below":       {`"horizon": 1, "lower": "-1 - 0.5*(1 - t)^0.1"`, tenthRoot},
		"at a time that rounds":    {`"horizon": 0.3, "upper": "sqrt(0.3)*(1 + 0.5*(1 - t/0.3)^0.1)"`, tenthRoot},
		"at the end of a window":   {`"horizon": 2, "window": [0, 1], "upper": "1 + 0.5*abs(1 - t)^0.1"`, tenthRoot},
		"before the boundary ends": {`"horizon": 2, "upper": "t <= 1 ? 1 + 0.5*abs(1 - t)^0.1 : inf"`, tenthRoot},
	} {
		t.Run(name, func(t *testing.T) {
			if t.Parallel(); testing.Short() && name != "a tenth root below" {
				t.Skip("slow under the race detector")
			}
			result := cases.Solve(t, brownian(t, c.keys), schemes.Auto{}, corridor.Options{Tol: 1e-6})
			cases.Case{ID: name, Value: c.want, Uncertainty: 2e-10}.Judge(t, result, 1e-6)
		})
	}
}

// A cusp between two floats has no value at its tip, which must be extrapolated.
func TestTheEstimateCoversATipThatNoFloatShows(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	// The two are the same problem on different clocks.
	round := brownian(t, `"horizon": 1, "upper": "exp(0.4*abs(0.5 - t)^0.2)"`)
	between := brownian(t, `"horizon": 1, "vol": "sqrt(0.5 + t)", "upper": "exp(0.4*abs(0.5 - (t + t^2)/2)^0.2)"`)
	want := cases.Solve(t, round, schemes.Auto{}, corridor.Options{Tol: 1e-7})
	got, err := corridor.Solve(t.Context(), between, scheme(t, "spectral"), corridor.Options{Tol: 1e-7})
	if err != nil && !errors.Is(err, corridor.ErrTolerance) {
		t.Fatal(err)
	}
	cases.Near(t, "the chance", got.Value, want.Value, min(got.ErrorEstimate+want.ErrorEstimate, 1e-5))
}

func TestEvenStepsDoNotMisjudgeACusp(t *testing.T) {
	c := cases.Get(t, "traps-2/cusp-tenth-root")
	for _, name := range []string{"fdm", "markovchain"} {
		result, err := corridor.Solve(t.Context(), c.Problem, scheme(t, name), corridor.Options{Tol: 1e-2, MaxN: 256})
		if err != nil && !errors.Is(err, corridor.ErrTolerance) {
			t.Fatal(name, err)
		}
		cases.Near(t, name, result.Value, c.Value, result.ErrorEstimate)
	}
}

func TestGreeksUnderABoundaryThatStartsLikeARoot(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	p := cases.Parse(t, `{"model": "brownian", "start": 0.4, "drift": 1, "horizon": 1, "payoff": "exp(x)", "upper": "0.5 + sqrt(t)"}`)
	_, g, err := greeks.SolveFor(t.Context(), p, schemes.Auto{}, corridor.Options{}, greeks.Delta, greeks.Gamma)
	if err != nil {
		t.Fatal(err)
	}
	const step = 0.002
	var values [3]float64
	for i := range values {
		q := p
		q.Start += step * float64(i-1)
		values[i] = cases.Solve(t, q, scheme(t, "fortet"), corridor.Options{Tol: 1e-8}).Value
	}
	cases.Near(t, "delta", g.Delta, (values[2]-values[0])/(2*step), 1e-4)
	cases.Near(t, "gamma", g.Gamma, (values[2]-2*values[1]+values[0])/(step*step), 3e-3)
}

func TestALevelThatHoldsForAnInstantIsNamed(t *testing.T) {
	for _, c := range []struct{ name, upper, refusal, warning string }{
		{name: "two instants", upper: "t==1 || t==2 ? 1 : inf", refusal: "only at the instant t = 1,"},
		{name: "one within a boundary", upper: "12*t == 5 ? 1 : 2", refusal: "only at the instant t = 0.41666"},
		{name: "two comparisons", upper: "t >= 0.3 && t <= 0.3 ? 1 : 2", refusal: "only at the instant t = 0.3,"},
		{name: "one between two floats", upper: "t*t == 0.5 ? 1 : inf", refusal: "only at an instant near t = 0.7071"},
		{name: "an equation that holds for a while", upper: "floor(2*t) == 1 ? 1 : 2"},
		{name: "a time that a list gives thrice", upper: "[[0, 2], [1, 2], [1, 1], [1, 2], [2, 2]]", refusal: "only at the instant t = 1,"},
		{name: "a boundary that begins at the horizon", upper: "t >= 2 ? 1 : inf", refusal: "only at the instant t = 2,"},
		{name: "a staircase's step at the horizon", upper: "3 - floor(t)", warning: "steps from 2 to 1 just as"},
		{name: "a list's step at the horizon", upper: "[[0, 2], [2, 2], [2, 1]]", warning: "steps from 2 to 1 just as"},
		{name: "a boundary that opens for an instant", upper: "t == 1 ? inf : 2"},
		{name: "an ordinary step", upper: "t < 1 ? 2 : 1"},
	} {
		// The date lets the file be read, so that it is Solve that refuses.
		p := brownian(t, fmt.Sprintf(`"horizon": 2, "monitoring": 1, "upper": %q`, c.upper))
		p.Dates = nil
		result, err := corridor.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{Tol: 1e-4})
		if c.refusal != "" && (!errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), c.refusal)) {
			t.Errorf("%s: got %v, want %q", c.name, err, c.refusal)
		}
		warnings := strings.Join(result.Warnings, "\n")
		if c.refusal == "" && (err != nil || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "") {
			t.Errorf("%s: got %v and the warnings %q, want %q", c.name, err, warnings, c.warning)
		}
	}
}

// A pulse of length d knocks like a date at a level that is lower by E max W = √(2d/π), to first order.
func TestNarrowPulsesAreNoMoreWorkThanDates(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const length = 2e-9
	pulses := fmt.Sprintf(`"horizon": 1.1, "upper": "t > 0.1 && abs(4*t - floor(4*t + 0.5)) < %g ? 1 : inf"`, 2*length)
	dates := fmt.Sprintf(`"horizon": 1.1, "monitoring": [0.25, 0.5, 0.75, 1], "upper": %.15g`, 1-math.Sqrt(2*length/math.Pi))
	want := cases.Solve(t, brownian(t, dates), schemes.Auto{}, corridor.Options{Tol: 1e-9})
	got := cases.Solve(t, brownian(t, pulses), schemes.Auto{}, corridor.Options{MaxCost: 3 * time.Second})
	cases.Near(t, "the pulses", got.Value, want.Value, 1e-6)
}

// The wall passes the reward's kink exactly on a float, which must not leave a cell with no width.
func TestAWallThatTouchesAKink(t *testing.T) {
	p := cases.Parse(t, `{"model": "gbm", "start": 100, "vol": 0.112, "rate": 0.0984, "horizon": 0.25, "payoff": 0,
		"lower": "98.95 + 1.69*sin(5.24*t/0.25)", "running": "abs(x - 100.63)"}`)
	high := cases.Solve(t, p, scheme(t, "spectral"), corridor.Options{Tol: 1e-7})
	low := cases.Solve(t, p, scheme(t, "fdm"), corridor.Options{Tol: 1e-5})
	cases.Near(t, "two kernels", high.Value, low.Value, high.ErrorEstimate+low.ErrorEstimate)
}

func TestMonitoringDoesNotThinAnOccupationTime(t *testing.T) {
	p := brownian(t, `"horizon": 1, "payoff": "tau", "occupation_below": 0, "upper": 50, "monitoring": 2`)
	result := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-4})
	cases.Near(t, "the mean time below the start", result.Value, 0.5, 1e-4)
	if !strings.Contains(strings.Join(result.Warnings, "\n"), "tau still counts continuously") {
		t.Errorf("the warnings are %q", result.Warnings)
	}
}
