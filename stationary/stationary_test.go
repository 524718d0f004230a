package stationary_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/stationary"
)

func parse(t *testing.T, keys string) corridor.Problem {
	return cases.Parse(t, `{"horizon": "inf", `+keys+`}`)
}

func TestClosedFormsKeepTheirDigits(t *testing.T) {
	const (
		brownian, diffusion = `"model": "brownian", "start": 0, `, `"model": "diffusion", `
		wrightFisher        = diffusion + `"vol": "sqrt(x*(1 - x))", "lower": 0, "upper": 1, `
	)
	o := corridor.Options{Tol: 1e-9, Relative: true}
	for keys, want := range map[string]float64{
		brownian + `"drift": -1, "lower": 0, "reflect": "lower", "upper": 100, "running": 1`:        (math.Exp(200) - 201) / 2,
		brownian + `"upper": 3, "rebate": 1, "potential": 2`:                                        math.Exp(-6),
		brownian + `"upper": 1, "lower": -1, "rebate": 1, "potential": -1`:                          1 / math.Cos(math.Sqrt2),
		brownian + `"drift": 1, "running": "x < 0"`:                                                 0.5,
		brownian + `"drift": 1, "running": "exp(-1.98*x)"`:                                          1 / (1.98 - 1.98*1.98/2),
		`"model": "gbm", "start": 100, "rate": 0.05, "dividend": 0.001, "vol": 0.3, "running": "x"`: 1e5,
		diffusion + `"start": 0, "drift": 1, "vol": "x", "upper": 100, "running": 1`:                100,
		diffusion + `"start": 0.01, "drift": 0.001, "vol": "sqrt(x)", "upper": 1, "running": 1`:     990,
		diffusion + `"start": 0.5, "drift": "1/x", "upper": 1, "running": 1`:                        0.25,
		wrightFisher + `"start": 0.001, "drift": "-200*x*(1 - x)", "rebate_upper": 1`:               math.Expm1(0.4) / math.Expm1(400),
		wrightFisher + `"start": 0.3, "running": "2*x*(1 - x)"`:                                     0.42,
	} {
		cases.Case{ID: keys, Value: want, Uncertainty: 1e-12 * want}.JudgeBy(t, cases.Solve(t, parse(t, keys), stationary.Scheme{}, o), o)
	}
}

func TestTheCharacteristicFunctionOfAHittingTime(t *testing.T) {
	p := parse(t, `"model": "brownian", "start": 0, "upper": 1, "rebate": 1, "potential_imag": 1`)
	want := cases.Case{ID: "exp(−√(2i))", Value: math.Exp(-1) * math.Cos(1), Imag: -math.Exp(-1) * math.Sin(1)}
	want.Judge(t, cases.Solve(t, p, stationary.Scheme{}, corridor.Options{Tol: 1e-10}), 1e-10)
}

func TestFellersConditionKeepsPathsOffZero(t *testing.T) {
	for _, start := range []string{"0.02", "0.04", "0.05"} {
		p := parse(t, `"model": "diffusion", "drift": "0.5*(0.04 - x)", "vol": "0.2*sqrt(x)", "lower": 0, "rebate": 1, "start": `+start)
		cases.Near(t, "the chance from "+start, cases.Solve(t, p, stationary.Scheme{}, corridor.Options{}).Value, 0, 1e-6)
	}
}

func TestTheMeanLadderEpochOnDates(t *testing.T) {
	// Spitzer (1960): its log is the sum of P(Sₖ ≤ 0)/k.
	logMean := 0.0
	for k := 1.0; k < 400; k++ {
		logMean += math.Erfc(0.5*math.Sqrt(k/2)) / (2 * k)
	}
	p := parse(t, `"model": "brownian", "start": 0, "drift": 0.5, "upper": 0, "every": 1, "running": 1`)
	cases.Near(t, "the mean", cases.Solve(t, p, stationary.Scheme{}, corridor.Options{Tol: 1e-10}).Value, math.Exp(logMean), 2e-10)
}

func TestWhatDependsOnTimeIsRefused(t *testing.T) {
	p := parse(t, `"model": "brownian", "start": 0, "lower": -1, "upper": "1 + 1/(1 + t)", "running": 1`)
	for _, p := range []corridor.Problem{p, p.Until(1)} {
		if _, err := corridor.Solve(t.Context(), p, stationary.Scheme{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) {
			t.Errorf("a horizon of %g gave %v", p.Horizon, err)
		}
	}
}

// The mean time in which a Brownian motion leaves (−1, 2) is 1 × 2.
func Example() {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: math.Inf(1), Lower: fn.Const(-1), Upper: fn.Const(2), Running: fn.Const(1)}
	result, err := corridor.Solve(context.Background(), p, stationary.Scheme{}, corridor.Options{Tol: 1e-10})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.10f\n", result.Value)
	// Output: 2.0000000000
}
