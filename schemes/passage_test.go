package schemes_test

import (
	"errors"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/schemes"
)

func scheme(t *testing.T, name string) corridor.Scheme {
	t.Helper()
	s, err := schemes.Parse(name)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestFirstPassageCases(t *testing.T) {
	cases.Check(t, schemes.Auto{}, 1e-9, "passage")
	rightOrRefused(t, 1e-4, "passage", "analytic", "stationary", "spectral", "fgt", "fortet")
}

// rightOrRefused fails if a scheme gives a wrong value for a case of the file.
func rightOrRefused(t *testing.T, tol float64, file string, names ...string) {
	if testing.Short() {
		return
	}
	for _, c := range cases.Load(t, file) {
		for _, name := range names {
			t.Run(c.ID+"/"+name, func(t *testing.T) {
				t.Parallel()
				switch result, err := corridor.Solve(t.Context(), c.Problem, scheme(t, name), corridor.Options{Tol: tol}); {
				case err == nil:
					c.Judge(t, result, tol)
				case !errors.Is(err, corridor.ErrUnsupported) && !errors.Is(err, corridor.ErrTolerance):
					t.Error(err)
				}
			})
		}
	}
}

func TestKernelsKeepTheirOrderWithRewardsAndMirrors(t *testing.T) {
	// The solution is x² + t·x under this reward, and on dates a walk put back on 0 has the mean of Spitzer's sum.
	running := cases.Case{Value: 0.04, Problem: cases.Parse(t, `{"model": "brownian", "start": 0.2, "horizon": 1, "lower": -1, "upper": 1,
		"running": "-1 - x - x^2*exp(t) - (exp(t) - 1)", "payoff": "x^2 + x + x^2*(exp(1) - 1)", "rebate_lower": "exp(t) - t", "rebate_upper": "exp(t) + t"}`)}
	spitzer := 0.0
	for k := 1.0; k <= 4; k++ {
		spitzer += 1 / math.Sqrt(8*math.Pi*k)
	}
	dated := cases.Case{Value: spitzer, Problem: cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "lower": 0, "reflect": "lower", "monitoring": 4, "payoff": "x"}`)}
	earning := cases.Case{Value: 2 * (1 - math.Exp(-0.5)) * math.Cos(0.3), Problem: cases.Parse(t, `{"model": "brownian", "start": 0.3, "horizon": 1, "running": "cos(x)", "payoff": 0}`)}
	mirror := cases.Get(t, "passage/mirror-below")
	for _, c := range []struct {
		what, scheme string
		cases.Case
		least float64
		ns    []int
	}{
		{"reward", "fdm", running, 1.8, []int{32, 64, 128}},
		{"reward", "markovchain", running, 1.8, []int{32, 64, 128}},
		{"reward", "spectral", running, 6, []int{2, 3, 4}},
		{"reward", "lattice", running, 0.9, []int{32, 128, 512, 2048}},
		{"reward", "lattice", earning, 0.9, []int{64, 128, 256}},
		{"reward", "fgt", earning, 1.8, []int{32, 64, 128}},
		{"mirror", "fdm", mirror, 1.8, []int{32, 64, 128}},
		{"mirror", "markovchain", mirror, 1.8, []int{32, 64, 128}},
		{"mirror", "spectral", mirror, 6, []int{3, 4, 6, 8}},
		{"dated mirror", "fdm", dated, 1.8, []int{64, 128, 256}},
		{"dated mirror", "lattice", dated, 0.9, []int{64, 128, 256}},
		{"dated mirror", "spectral", dated, 6, []int{3, 4, 6, 8}},
		{"dated mirror", "markovchain", dated, 4, []int{16, 24, 32}},
		{"dated mirror", "fgt", dated, 4, []int{24, 32, 48}},
	} {
		if order := c.Order(t, scheme(t, c.scheme), c.ns...); !(order >= c.least) {
			t.Errorf("%s has order %.2f with a %s, want at least %g", c.scheme, order, c.what, c.least)
		}
	}
}

func TestMonteCarloReflectsAndEarns(t *testing.T) {
	for _, id := range []string{"mirror-below", "two-mirrors", "dividends-until-default", "start-density"} {
		c := cases.Get(t, "passage/"+id)
		result := cases.Solve(t, c.Problem, scheme(t, "montecarlo"), corridor.Options{Tol: 0.03})
		cases.Near(t, id, result.Value, c.Value, result.ErrorEstimate)
	}
}

// Each value is a closed form, or a double integral of the scale and speed densities.
func TestEndlessProblemsThatMisleadAMarch(t *testing.T) {
	const brownian, diffusion = `"model": "brownian", "start": 0, "horizon": "inf", `, `"model": "diffusion", "horizon": "inf", `
	for name, c := range map[string]struct {
		keys string
		want float64
	}{
		"a reward far ahead":    {brownian + `"drift": 1, "running": "(500 < x < 501)*(t > 0)"`, 1},
		"a narrow band":         {`"model": "gbm", "horizon": "inf", "start": 100, "rate": 0.05, "vol": [[0, 0.1], [1, 0.100000001]], "running": "200 < x < 202"`, 0.0900090009},
		"a deep trap":           {diffusion + `"start": -1, "drift": "x - x^3", "vol": 0.15, "upper": 1, "rebate": "t"`, 20246398241.9458},
		"a trap at a mirror":    {brownian + `"drift": "-1 - exp(-t)", "lower": 0, "reflect": "lower", "upper": 20, "rebate": 1`, 1},
		"bounds that meet":      {brownian + `"upper": "1 - 0.3*t", "lower": "0.3*t - 1", "rebate_upper": 1`, 0.5},
		"a rebate that grows":   {brownian + `"upper": 1, "lower": -1, "rebate": "exp(t)"`, 1 / math.Cos(math.Sqrt2)},
		"a vol that dies":       {brownian + `"vol": "exp(-t)", "upper": 1, "rebate": 1`, math.Erfc(1)},
		"square-root walls":     {brownian + `"upper": "0.5*sqrt(1 + t)", "lower": "-0.5*sqrt(1 + t)", "running": 1`, 1.0 / 3},
		"a trap with a horizon": {`"model": "diffusion", "horizon": 1e10, "start": -1, "drift": "x - x^3", "vol": 0.15, "upper": 1`, math.Exp(-1e10 / 20246398241.9458)},
	} {
		t.Run(name, func(t *testing.T) {
			if t.Parallel(); testing.Short() {
				t.Skip("slow under the race detector")
			}
			cases.Case{ID: name, Value: c.want, Uncertainty: 1e-9 * c.want}.Judge(t, cases.Solve(t, cases.Parse(t, "{"+c.keys+"}"), schemes.Auto{}, corridor.Options{Tol: 1e-5}), 1e-5)
		})
	}
}

func TestAnInfiniteExpectationIsReported(t *testing.T) {
	for _, keys := range []string{
		`"upper": 1, "running": 1`, `"drift": -1, "upper": 1, "running": 1`, `"lower": -1, "upper": 1, "reflect": "both", "running": 1`,
		`"lower": -1, "upper": 1, "rebate": 1, "potential": -1.3`, `"drift": 1, "running": "exp(-2*x)"`, `"upper": 1, "every": 1, "running": 1`,
		`"upper": "1 + t", "running": 1`,
	} {
		p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": "inf", `+keys+`}`)
		if result, err := corridor.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrInfinite) {
			t.Errorf("%s gave %g, %v", keys, result.Value, err)
		}
	}
}

func TestARandomStartIsTheMeanOfItsStarts(t *testing.T) {
	// The mean time between ±1 is 1 − x², and what starts beyond has left.
	for keys, want := range map[string]float64{`"start": [0, 1]`: 2.0 / 3, `"start": [0, 2]`: 1.0 / 3, `"start": [0, 1], "start_density": "x"`: 0.5} {
		p := cases.Parse(t, `{"model": "brownian", "horizon": "inf", "lower": -1, "upper": 1, "running": 1, `+keys+`}`)
		for _, name := range []string{"stationary", "spectral"} {
			cases.Near(t, keys+" by "+name, cases.Solve(t, p, scheme(t, name), corridor.Options{Tol: 1e-9}).Value, want, 1e-9)
		}
	}
}

func TestTheSurfaceOfAStationaryProblem(t *testing.T) {
	p := cases.Get(t, "passage/fixation").Problem
	surface := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-6, Surface: true}).Surface
	for _, x := range []float64{0.05, 0.3, 0.8} {
		cases.Near(t, "Kimura's formula", surface.At(0.5, x), math.Expm1(-4*x)/math.Expm1(-4), 1e-6)
	}
}
