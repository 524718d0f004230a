package corridor_test

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

func TestScalingWhatIsPaidScalesTheValueAlone(t *testing.T) {
	o := corridor.Options{Tol: 1e-5, Relative: true}
	for _, s := range append([]corridor.Scheme{schemes.Auto{}}, kernels...) {
		var unit corridor.Result
		for _, scale := range []float64{1, 1e-30, 1e30} {
			r := cases.Solve(t, cases.Parse(t, fmt.Sprintf(`{"model": "gbm", "start": 100, "horizon": 1, "vol": 0.2,
				"lower": "85 + 3*t^2", "payoff": "%g*call(100)", "rebate": %g}`, scale, 2*scale)), s, o)
			if scale == 1 {
				unit = r
			}
			cases.Near(t, s.Name(), r.Value/scale/unit.Value, 1, 1e-11)
			if cases.Near(t, "its estimate", r.ErrorEstimate/scale/unit.ErrorEstimate, 1, 0.01); r.N != unit.N {
				t.Errorf("%s took n = %d for %d", s.Name(), r.N, unit.N)
			}
		}
	}
}

func TestAFarLineKeepsItsDigits(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "payoff": 0, "rebate": 1, "upper": 9}`)
	o := corridor.Options{Tol: 1e-6, Relative: true}
	for _, s := range []corridor.Scheme{spectral.Scheme{}, markovchain.Scheme{}} {
		cases.Case{ID: "reflection", Value: 2 * cdf(-9)}.JudgeBy(t, cases.Solve(t, p, s, o), o)
	}
}

// The survey knows nothing of the killing, so the first domain is cut for a value far too large.
func TestAValueFarBelowItsGuess(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "lower": "-1 + 10*t"}`)
	o := corridor.Options{Tol: 1e-6, Relative: true}
	c := cases.Case{ID: "swept", Value: cdf(-9) - math.Exp(20)*cdf(-11)}
	c.JudgeBy(t, cases.Solve(t, p, spectral.Scheme{}, o), o)
}

func TestARareKnockInIsNoDifference(t *testing.T) {
	skipIfShort(t)
	o := corridor.Options{Tol: 1e-5, Relative: true}
	// By reflection, touching 5 and ending below 2 is as likely as ending above 8.
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "upper": 5, "knock": "in", "payoff": "x < 2"}`)
	for _, s := range []corridor.Scheme{schemes.Auto{}, spectral.Scheme{}} {
		cases.Case{ID: "wall", Value: cdf(-8)}.JudgeBy(t, cases.Solve(t, p, s, o), o)
	}
	// On one date, a martingale is worth its mean beyond the level there.
	p = cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 2, "upper": 8, "monitoring": [1], "knock": "in", "payoff": "x + 1"}`)
	cases.Case{ID: "date", Value: pdf(8) + cdf(-8)}.JudgeBy(t, cases.Solve(t, p, schemes.Auto{}, o), o)
}

func TestZeroHasNoRelativeError(t *testing.T) {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Payoff: fn.OfX(math.Sin)}
	if _, err := corridor.Solve(t.Context(), p, spectral.Scheme{}, corridor.Options{Tol: 1e-6, Relative: true, MaxN: 16}); !errors.Is(err, corridor.ErrTolerance) {
		t.Errorf("got %v", err)
	}
}

// A potential that does not depend on x only turns the value, whatever the clock.
func TestAnImaginaryPotentialTurnsAKnockIn(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "vol": "sqrt(1 + 6*t)", "upper": 1, "knock": "in",
		"potential_imag": "2*t"}`)
	want := complex(2*cdf(-0.5), 0) * cmplx.Exp(-1i)
	for _, s := range []corridor.Scheme{spectral.Scheme{}, markovchain.Scheme{}, fdm.Scheme{}} {
		cases.Case{ID: "turned", Value: real(want), Imag: imag(want)}.Judge(t, cases.Solve(t, p, s, corridor.Options{Tol: 1e-5}), 1e-5)
	}
}
