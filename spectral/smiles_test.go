package spectral

import (
	"errors"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
)

const (
	smileMarket = "start = 100; horizon = 1; drift = '0.03*x'; potential = 0.03; "
	// Under steepSmile the discounted price loses 0.079 of its mean, and reaches 0 too.
	steepSmile  = "vol = 'x*(0.2 + log(x/100)^2)'; "
	movingSmile = "vol = 'x*(0.2 + 0.1*log(x/100)^2/(0.5 + t) - 0.05*tanh(log(x/100))*exp(-t))'; "
)

// The values come from Crank-Nicolson for v/(x + 100), on a stretched grid out to |log x| = 3000, with extrapolation.
func TestSmilesThatAreQuadraticInTheLogarithm(t *testing.T) {
	for keys, want := range map[string]float64{
		steepSmile + "payoff = 'call(100)'":               9.6000711,
		steepSmile + "payoff = 'abs(x - 100)'":            9.6000711 + 6.7237333,
		movingSmile + "payoff = 'call(100)'; upper = 130": 3.2725145,
	} {
		const tol = 1e-5
		result := cases.Solve(t, diffusion(t, smileMarket+keys), Scheme{}, corridor.Options{Tol: tol})
		cases.Case{ID: keys, Value: want, Uncertainty: 2e-7}.Judge(t, result, tol)
	}
}

func TestWhatGrowsTooFastForASmileIsRefused(t *testing.T) {
	for _, keys := range []string{
		"vol = 'x*(0.2 + 0.01*log(x/100)^2)'; payoff = 'x^2'",
		steepSmile + "payoff = 'call(100)'; cash_dividends = [[0.5, 1]]",
		steepSmile + "running = 'x'",
	} {
		err := corridor.Check(diffusion(t, smileMarket+keys), Scheme{}, corridor.Options{})
		if !errors.Is(err, corridor.ErrUnsupported) {
			t.Errorf("%s gives %v", keys, err)
		}
	}
}
