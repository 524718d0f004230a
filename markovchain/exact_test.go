package markovchain_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/markovchain"
)

func TestJumpCases(t *testing.T) {
	cases.Check(t, markovchain.Scheme{}, 1e-10, "jumps")
	if order := cases.Get(t, "workload/merton-fifty-dates").Order(t, markovchain.Scheme{}, 160, 220, 280); order < 12 {
		t.Errorf("the order is %.1f, want at least 12", order)
	}
	if _, err := (markovchain.Scheme{}).Chain(t.Context(), cases.Get(t, "workload/merton-fifty-dates").Problem, 100); !errors.Is(err, corridor.ErrUnsupported) {
		t.Errorf("the matrices of a model with jumps gave %v", err)
	}
}

// The transform sums one expansion for each number of jumps, on other nodes.
func TestJumpsMatchTheGaussTransform(t *testing.T) {
	for _, keys := range []string{
		`"jump_rate": 2, "jump_mean": -0.1, "jump_vol": 0, "lower": 85`,
		`"jump_rate": 0.05, "jump_mean": -1.5, "jump_vol": 0.3, "lower": 85, "rebate": 3`,
		`"jump_rate": 900, "jump_mean": 0.001, "jump_vol": 0.01, "upper": 150`,
		`"jump_rate": 3, "jump_mean": 0.05, "jump_vol": 0.1, "lower": "80 + 10*t", "upper": 140, "rate": "0.02 + 0.05*t"`,
	} {
		p := cases.Parse(t, `{"model": "merton", "start": 100, "horizon": 1, "vol": 0.2, "payoff": "call(100)", "monitoring": 12, `+keys+"}")
		c := cases.Case{ID: keys, Value: cases.Solve(t, p, fgt.Scheme{}, corridor.Options{Tol: 1e-11}).Value, Uncertainty: 1e-10}
		c.Judge(t, cases.Solve(t, p, markovchain.Scheme{}, corridor.Options{Tol: 1e-10}), 1e-10)
	}
}

// With A = ∫a, dX = (b − a·X) dt + dW is exp(−A) times a Brownian motion with drift b·exp(A) and vol exp(A).
func TestAStraightDriftTakesExactSteps(t *testing.T) {
	for _, c := range []struct{ a, exposure, b, upper string }{
		{"2", "2*t", "0", "0.8"},
		{"-1.5", "-1.5*t", "0.3", "1.2"},
		{"1 + 2*t", "t + t^2", "sin(3*t)", "0.9 - 0.2*t"},
		{"(t < 0.33 ? 3 : 0)", "3*min(t, 0.33)", "1", "1"},
	} {
		const shared = `"start": 0.1, "horizon": 1, "monitoring": 20, "rebate": 0.25, `
		changed := cases.Parse(t, fmt.Sprintf(`{"model": "brownian", %s"vol": "exp(%s)", "drift": "%s*exp(%[2]s)", "upper": "(%[4]s)*exp(%[2]s)"}`, shared, c.exposure, c.b, c.upper))
		want := cases.Case{ID: c.a, Value: cases.Solve(t, changed, markovchain.Scheme{}, corridor.Options{Tol: 1e-12}).Value, Uncertainty: 1e-12}
		p := cases.Parse(t, fmt.Sprintf(`{"model": "diffusion", %s"drift": "%s - (%s)*x", "upper": %q}`, shared, c.b, c.a, c.upper))
		result := cases.Solve(t, p, markovchain.Scheme{}, corridor.Options{Tol: 1e-11})
		if want.Judge(t, result, 1e-11); len(result.Refinements) > 3 {
			t.Errorf("%s took %d levels", c.a, len(result.Refinements))
		}
	}
}

// So fast a reversion forgets everything between two dates.
func TestStiffStepsAreIndependent(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 0, "horizon": 30, "drift": "-50*x", "upper": 0.2, "monitoring": 30}`)
	c := cases.Case{ID: "stiff", Value: math.Pow(math.Erfc(-2/math.Sqrt2)/2, 30), Uncertainty: 1e-14}
	c.Judge(t, cases.Solve(t, p, markovchain.Scheme{}, corridor.Options{Tol: 1e-10}), 1e-10)
}
