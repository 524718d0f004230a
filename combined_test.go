package corridor_test

import (
	"context"
	"math"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/spectral"
)

// These tests have two features at once, where the handling of one must allow for the other.

func TestCombinedValues(t *testing.T) {
	const brownian, absorbed = `{"model": "brownian", "start": 0, "horizon": 1, `, `{"model": "diffusion", "start": 0.3, "horizon": 1, "vol": "sqrt(2*x)", `
	// reached is the chance that a Brownian motion has risen by a within time t.
	reached := func(a, t float64) float64 { return 2 * cdf(-a/math.Sqrt(t)) }
	late, _ := numeric.Integrate(func(x float64) float64 { return numeric.Gaussian(x, 0.5) * min(1, reached(1-x, 0.5)) }, []float64{-9, 1, 9}, 1e-13)
	for name, c := range map[string]struct {
		problem string
		want    complex128
	}{
		// ∫X dt is normal, with variance ∫(1 + t)²(1 − t)² dt = 8/15.
		"a complex potential and a vol in t": {brownian + `"vol": "1 + t", "potential": "x", "potential_imag": "2*x"}`, cmplx.Exp((1 + 2i) * (1 + 2i) * 4 / 15)},
		// exp(x − 0.2t) solves the equation.
		"a rebate and discounting": {brownian + `"potential": 0.3, "upper": 1, "payoff": "exp(x - 0.2)", "rebate": "exp(1 - 0.2*t)"}`, 1},
		"a rebate and a window":    {brownian + `"upper": 1, "window": [0.5, 1], "payoff": 0, "rebate": 1}`, complex(late, 0)},
		"a rebate for a moment": {brownian + `"upper": 1, "payoff": 0, "rebate_upper": "100*(0.41 < t < 0.413)"}`,
			complex(100*(reached(1, 0.413)-reached(1, 0.41)), 0)},
		"a rebate and levels that cross": {brownian + `"monitoring": 1, "lower": "0.4*t", "upper": "-0.2*t", "rebate_lower": 1}`, complex(cdf(0.1), 0)},
		"a rebate and a knock-in":        {brownian + `"upper": 1, "knock": "in", "rebate": 3}`, complex(3-2*reached(1, 1), 0)},
		"dates and a strong drift":       {brownian + `"drift": 6, "upper": 3, "monitoring": [0.5]}`, 0.5},
		// With the first asset as the unit of account, the trigger's noise has drift 0.6·0.5.
		"a trigger and a payoff": {`{"model": "gbm", "start": 1, "horizon": 1, "vol": 0.5, "payoff": "x", "lower": 1, "monitoring": 1,
			"trigger_start": 1, "trigger_vol": 0.2, "correlation": 0.6}`, complex(cdf(0.3-0.1), 0)},
		"absorption and discounting": {absorbed + `"potential": 0.5}`, cmplx.Exp(-0.5)},
		// The exponent solves the Riccati equation b′ = 1 − b².
		"absorption and a potential": {absorbed + `"potential": "0.5 + x"}`, complex(math.Exp(-0.5-0.3*math.Tanh(1)), 0)},
	} {
		r := cases.Solve(t, cases.Parse(t, c.problem), spectral.Scheme{}, corridor.Options{Tol: 1e-8})
		cases.Near(t, name, cmplx.Abs(complex(r.Value, r.Imag)-c.want), 0, 3e-8)
	}
}

func TestCombinedLocalDerivatives(t *testing.T) {
	// The value is x²·exp((0.09 − 0.5)(1 − t)).
	p := cases.Parse(t, `{"model": "gbm", "start": 2, "horizon": 1, "vol": 0.3, "potential": 0.5, "payoff": "x^2"}`)
	local := cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Tol: 1e-9, LocalTol: 1e-7}).Local
	cases.Near(t, "gamma", local.Gamma, 2*math.Exp(-0.41), 1e-6)
	cases.Near(t, "theta", local.Theta, 0.41*4*math.Exp(-0.41), 1e-6)
}

func TestCombinedLawsAndSurface(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "vol": "1 + t", "upper": 1, "rebate": 2, "potential": 0.5}`)
	r := cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Laws: true, Surface: true})
	variance := (math.Pow(1.8, 3) - 1) / 3
	_, upper := r.Laws.ExitDensity(0.8)
	cases.Near(t, "the exit density", upper, 1.8*1.8/variance*numeric.Gaussian(1, variance), 1e-4)
	cases.Near(t, "the density", r.Laws.Density(0.8, 0), numeric.Gaussian(0, variance)-numeric.Gaussian(2, variance), 1e-4)
	cases.Near(t, "the surface past the wall", r.Surface.At(0.8, 1.5), 2, 1e-12)
}

func TestCombinedAbsorptionAndADate(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 0.3, "horizon": 1, "vol": "sqrt(2*x)", "lower": 0.1, "monitoring": 1}`)
	// X is the sum of a Poisson number of unit exponentials.
	want := math.Exp(-0.3)
	for k := 1.0; k < 20; k++ {
		want += math.Exp(numeric.LogPoisson(k, 0.3)) * mathext.GammaIncReg(k, 0.1)
	}
	laws := cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Tol: 1e-5, Laws: true}).Laws
	cases.Near(t, "the chance of leaving", laws.ExitLower[len(laws.Times)-1], want, 1e-4)
}

// vague answers every problem with 1 ± 1e-8.
type vague struct{}

func (vague) Name() string { return "vague" }

func (vague) Prepare(corridor.Problem, corridor.Options) (corridor.Job, error) {
	return func(context.Context) (corridor.Result, error) {
		return corridor.Result{Value: 1, ErrorEstimate: 1e-8}, nil
	}, nil
}

func TestCombinedErrorsOfAKnockIn(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "upper": 1, "knock": "in"}`)
	cases.Near(t, "the estimate of a difference", cases.Solve(t, p, vague{}, corridor.Options{}).ErrorEstimate, 2e-8, 1e-20)
}
