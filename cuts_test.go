package corridor_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/fortet"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

func check(t *testing.T, want float64, format string, args ...any) {
	t.Helper()
	text := fmt.Sprintf(`{"model": "diffusion", `+format+`}`, args...)
	cases.Case{ID: text, Value: want}.Judge(t, cases.Solve(t, cases.Parse(t, text), schemes.Auto{}, corridor.Options{Tol: 1e-9}), 1e-9)
}

// Long after a fast reversion, the law is the stationary one, whatever the start.
func TestDomainFollowsAFastReversion(t *testing.T) {
	for _, c := range [][2]float64{{8, 20}, {25.6, 1}, {50, 1}, {50, 5}, {1000, 1}, {400, 5}} {
		speed, start := c[0], c[1]
		check(t, 1/(2*speed), `"start": %g, "horizon": 10, "drift": "-%g*x", "payoff": "x^2", "lower": -3`, start, speed)
	}
	// A far level on the other side changes nothing, but makes the cuts needless.
	walled := cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 10, "drift": "-50*x", "lower": -0.35, "upper": 2}`)
	check(t, cases.Solve(t, walled, schemes.Auto{}, corridor.Options{Tol: 1e-11}).Value, `"start": 1, "horizon": 10, "drift": "-50*x", "lower": -0.35`)
}

// When the vol drops, the same x lie further apart in units of it.
func TestDomainSurvivesAJumpInTheVol(t *testing.T) {
	const rest = `"start": 100, "horizon": 2, "lower": 85, `
	gbm := cases.Parse(t, `{"model": "gbm", `+rest+`"vol": "t < 1.5 ? 0.3 : 0.1"}`)
	c := cases.Case{Value: cases.Solve(t, gbm, schemes.Auto{}, corridor.Options{Tol: 1e-11}).Value}
	p := cases.Parse(t, `{"model": "diffusion", `+rest+`"vol": "(t < 1.5 ? 0.3 : 0.1)*x"}`)
	c.Judge(t, cases.Solve(t, p, markovchain.Scheme{}, corridor.Options{Tol: 1e-5}), 1e-5)
}

// Fortet's equation shares nothing with the grid.
func TestWallsThatAreSingularAtTheStart(t *testing.T) {
	for _, upper := range []string{"0.5 + sqrt(t)", "0.5 + t^1.5", "1 - sqrt(t)/2"} {
		p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "upper": "`+upper+`"}`)
		want := cases.Solve(t, p, fortet.Scheme{}, corridor.Options{Tol: 1e-10})
		cases.Case{ID: upper, Value: want.Value, Uncertainty: want.ErrorEstimate}.Judge(t, cases.Solve(t, p, spectral.Scheme{}, corridor.Options{Tol: 1e-10}), 1e-10)
	}
}

// Cameron and Martin (1944): a negative quadratic potential sends the paths that matter far out.
func TestNegativePotentialMovesTheCuts(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1.3, "potential": "-0.5*x^2"}`)
	c := cases.Case{ID: "quadratic", Value: 1 / math.Sqrt(math.Cos(1.3))}
	for _, s := range []corridor.Scheme{spectral.Scheme{}, markovchain.Scheme{}} {
		c.Judge(t, cases.Solve(t, p, s, corridor.Options{Tol: 1e-7}), 1e-7)
	}
}

func TestAnInfiniteExpectationIsRefused(t *testing.T) {
	skipIfShort(t)
	for _, keys := range []string{
		`"model": "brownian", "start": 0, "horizon": 1.6, "potential": "-0.5*x^2"`,
		`"model": "brownian", "start": 0, "horizon": 1, "payoff": "exp(0.6*x^2)"`,
		`"model": "gbm", "start": 100, "horizon": 1, "vol": 0.2, "payoff": "exp(x)"`,
		`"model": "diffusion", "start": 1, "horizon": 2, "drift": "x^2"`,
		`"model": "diffusion", "start": 1, "horizon": 1, "vol": "x^2", "payoff": "x^4"`,
	} {
		if r, err := corridor.Solve(t.Context(), cases.Parse(t, "{"+keys+"}"), schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) {
			t.Errorf("%s gave %g, %v", keys, r.Value, err)
		}
	}
}

// A process that keeps trying gets over any barrier in the end.
func TestALongHorizonFindsTheOtherWell(t *testing.T) {
	// The stationary density is exp(2∫drift), which is even, so half the mass ends up above 0.
	check(t, 0.5, `"start": -1, "horizon": 2000, "drift": "3*(x - x^3)", "payoff": "x > 0"`)
}

func TestARebateBeyondAFarGate(t *testing.T) {
	skipIfShort(t)
	// With one date, the value is a normal tail, however far out and however it is scaled.
	for _, s := range []corridor.Scheme{markovchain.Scheme{}, fgt.Scheme{}, spectral.Scheme{}} {
		p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 4, "payoff": 0, "rebate": 1e20, "lower": -9, "monitoring": [1]}`)
		cases.Case{ID: "gate", Value: 1e20 * cdf(-9)}.Judge(t, cases.Solve(t, p, s, corridor.Options{Tol: 1e-7}), 1e-7)
	}
}

// Over many wells, a periodic drift only slows the diffusion, by I₀(2)² (Lifson and Jackson 1962).
func TestDomainSpansManyWells(t *testing.T) {
	skipIfShort(t)
	variance := func(horizon float64) float64 {
		p := cases.Parse(t, fmt.Sprintf(`{"model": "diffusion", "start": 0, "horizon": %g, "drift": "-sin(x)", "payoff": "x^2"}`, horizon))
		return cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-7}).Value
	}
	const bessel = 2.2795853023360673
	cases.Near(t, "the rate of spreading", (variance(300)-variance(100))/200, 1/(bessel*bessel), 1e-7)
}

// With next to no noise, the path solves x′ = −x³.
func TestDomainHoldsAFastStart(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 10, "horizon": 1, "drift": "-x^3", "vol": 0.001, "payoff": "x"}`)
	cases.Case{ID: "cubic", Value: 10 / math.Sqrt(201), Uncertainty: 1e-6}.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{}), 1e-6)
	check(t, math.Exp(-1), `"start": 1, "horizon": 1, "drift": "-100*x*(0.001 < t < 0.011)", "payoff": "x"`)
}

// Far from the corridor each of these vols is wild, or has no chart. The values are from Crank-Nicolson
// in x with Richardson's extrapolation.
func TestALocalVolMattersOnlyWherePathsGo(t *testing.T) {
	skipIfShort(t)
	const call = `{"model": "diffusion", "drift": "0.03*x", "potential": 0.03, "start": 100, "horizon": 1, "lower": 80, "upper": 125, "payoff": "call(100)", `
	for rest, want := range map[string]float64{
		`"monitoring": 12, "vol": "x*(0.2+0.3*exp(-((t-0.43)/0.01)^2)*100/x)"}`: 2.7421491,
		`"monitoring": 12, "vol": "x*sqrt(0.04+0.1*log(x/100)^2/(t+0.05))"}`:    2.77989441,
		`"vol": "x*(0.2+0.1*sqrt(t)*tanh((100-x)/20))"}`:                        3.5173401983,
	} {
		result := cases.Solve(t, cases.Parse(t, call+rest), schemes.Auto{}, corridor.Options{Tol: 1e-6})
		cases.Case{ID: rest, Value: want, Uncertainty: 1e-7}.Judge(t, result, 1e-6)
	}
	// With no drift, x is a martingale.
	check(t, 1, `"start": 1, "horizon": 1, "payoff": "x", "lower": 0.7, "upper": 1.3, "rebate_lower": 0.7, "rebate_upper": 1.3, "vol": "0.25*x+0.06*t*sqrt(x)"`)
}
