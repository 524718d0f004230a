package corridor_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor"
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
	for _, c := range [][2]float64{{8, 20}, {25.6, 1}, {50, 1}, {50, 5}, {1000, 1}} {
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

// The bond of Cox, Ingersoll and Ross (1985), with and without Feller's condition.
func TestSquareRootProcessNeedsNoBoundaryAtZero(t *testing.T) {
	const speed, rate, horizon = 0.5, 0.04, 3
	for _, c := range [][2]float64{{0.05, 0.15}, {0.04, 0.2}, {0.04, 0.4}, {0, 0.3}} {
		mean, vol := c[0], c[1]
		g := math.Sqrt(speed*speed + 2*vol*vol)
		d := (g+speed)*math.Expm1(g*horizon) + 2*g
		bond := math.Pow(2*g*math.Exp((speed+g)*horizon/2)/d, 2*speed*mean/(vol*vol)) * math.Exp(-2*math.Expm1(g*horizon)/d*rate)
		check(t, bond, `"start": %g, "horizon": %d, "drift": "%g*(%g - x)", "vol": "%g*sqrt(x)", "potential": "x"`, rate, horizon, speed, mean, vol)
	}
}

// The square of a Bessel process grows at the rate of its dimension.
func TestBesselProcess(t *testing.T) {
	for _, dimension := range []float64{2, 3, 5} {
		check(t, 0.25+dimension, `"start": -0.5, "horizon": 1, "drift": "%g/x", "payoff": "x^2"`, (dimension-1)/2)
	}
}

func TestAnEdgeThatNeedsAConditionIsNotGuessed(t *testing.T) {
	for _, keys := range []string{`"vol": "x^0.25"`, `"vol": "sqrt(x)", "lower": 0`, `"vol": "sqrt(x)", "payoff": "x > 0"`, `"drift": "0.25/x"`} {
		p := cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 1, `+keys+`}`)
		if r, err := corridor.Solve(t.Context(), p, schemes.Auto{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) && !errors.Is(err, corridor.ErrTolerance) {
			t.Errorf("%s gave %g, %v", keys, r.Value, err)
		}
	}
}
