package greeks_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

// callAbove is a call on a Brownian motion that is knocked out at 0, by its start.
func callAbove(strike, size float64) corridor.Family {
	return func(start float64) (corridor.Problem, error) {
		payoff := fn.OfX(func(x float64) float64 { return size * max(x-strike, 0) })
		return corridor.Problem{Model: process.Brownian{}, Start: start, Horizon: 1, Lower: fn.Const(0), Payoff: payoff}, nil
	}
}

// By reflection, I = P(alive and above the strike) = Φ(x − K) − Φ(−x − K), and B⁻ = −2Φ(−x − K).
// A strike beside the barrier puts a thin layer just before the horizon.
func TestChainRuleMeetsItsToleranceOrSaysSo(t *testing.T) {
	if testing.Short() {
		t.Skip("takes a minute under the race detector")
	}
	const start = 0.4
	cdf := func(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
	for _, c := range []struct {
		strike, size float64
		scheme       corridor.Scheme
		options      corridor.Options
		mustMeet     bool
	}{
		{1, 1, spectral.Scheme{}, corridor.Options{Tol: 1e-9}, true},
		{1, 1, schemes.Auto{}, corridor.Options{Tol: 1e-6}, true},
		{0.1, 1, spectral.Scheme{}, corridor.Options{Tol: 1e-8}, true},
		{0.02, 1, spectral.Scheme{}, corridor.Options{Tol: 1e-7}, false},
		{0.003, 1, spectral.Scheme{}, corridor.Options{Tol: 1e-8}, false},
		{1, 1e-20, spectral.Scheme{}, corridor.Options{Tol: 1e-6, Relative: true}, false},
		{0.1, 1, fdm.Scheme{}, corridor.Options{Tol: 1e-8, MaxN: 128}, false},
	} {
		t.Run(fmt.Sprint(c.scheme.Name(), " ", c.strike, " ", c.size), func(t *testing.T) {
			got, err := greeks.ChainRule(t.Context(), callAbove(c.strike, c.size), start, c.scheme, c.options)
			if err != nil && (c.mustMeet || !errors.Is(err, corridor.ErrTolerance)) {
				t.Fatal(err)
			}
			if allowed := max(100*c.options.Tol, 2e-7) * c.options.Scale(got.Total()); err == nil && !(got.ErrorEstimate <= allowed) {
				t.Errorf("an estimate of %g came with no error", got.ErrorEstimate)
			}
			image := c.size * cdf(-start-c.strike)
			cases.Near(t, "I", got.Interior, c.size*cdf(start-c.strike)-image, got.ErrorEstimate)
			cases.Near(t, "B⁻", got.Lower, -2*image, got.ErrorEstimate)
		})
	}
}

func TestChainRulesRefuseAJumpingBoundary(t *testing.T) {
	f := func(start float64) (corridor.Problem, error) {
		p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "upper": "t < 0.5 ? 1 : 0.5"}`)
		p.Start = start
		return p, nil
	}
	_, exact := greeks.ChainRule(t.Context(), f, 0, spectral.Scheme{}, corridor.Options{})
	_, sampled := greeks.PathChainRule(t.Context(), f, 0, greeks.AsianCall(0), greeks.Sampling{Paths: 10, Steps: 4})
	if !errors.Is(exact, corridor.ErrUnsupported) || !errors.Is(sampled, corridor.ErrUnsupported) {
		t.Errorf("got %v and %v", exact, sampled)
	}
}

// A payoff that sees one time must not make the boundaries coarse. The chances of survival
// are by eigenfunctions between −1 and 1, and by images below Daniels' curve.
func TestPathChainRuleWithOneStep(t *testing.T) {
	one := func([]float64) float64 { return 1 }
	sampling := greeks.Sampling{Paths: pathCount(), Steps: 1, Seed: 3}
	strip := func(start float64) (corridor.Problem, error) {
		return corridor.Problem{Model: process.Brownian{}, Start: start, Horizon: 2, Lower: fn.Const(-1), Upper: fn.Const(1)}, nil
	}
	got, err := greeks.PathChainRule(t.Context(), strip, 0.5, one, sampling)
	if err != nil {
		t.Fatal(err)
	}
	cases.Near(t, "delta in a strip", got.Total(), -2*math.Sin(math.Pi/4)*math.Exp(-math.Pi*math.Pi/4), 4*got.ErrorEstimate)

	// By Brownian scaling, this is survival below the curve itself up to a time of c².
	daniels := boundary.Daniels()
	scaled := func(c float64) (corridor.Problem, error) {
		upper := fn.OfT(func(t float64) float64 { return daniels.At(c*c*t, 0) / c })
		return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: upper}, nil
	}
	survival := func(t float64) float64 {
		cdf := func(y float64) float64 { return math.Erfc(-y/math.Sqrt(2*t)) / 2 }
		g := daniels.At(t, 0)
		return cdf(g) - cdf(g-1)/2 - cdf(g-2)/2
	}
	if got, err = greeks.PathChainRule(t.Context(), scaled, 1, one, sampling); err != nil {
		t.Fatal(err)
	}
	cases.Near(t, "below a curve", got.Total(), (survival(1.001)-survival(0.999))/0.001, 4*got.ErrorEstimate)
}
