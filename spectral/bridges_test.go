package spectral

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cases"
)

// diffusion returns a problem of that model with the given keys, which are in TOML.
func diffusion(t *testing.T, keys string) corridor.Problem {
	t.Helper()
	return cases.Parse(t, "model = 'diffusion'\n"+strings.ReplaceAll(keys, "; ", "\n"))
}

// The values are those of the method of images, of Kennedy's series for the excursion, and of moments.
func TestBridgesByTheirDrift(t *testing.T) {
	const unit = "horizon = 1; "
	for _, c := range []struct {
		keys string
		want float64
	}{
		{"horizon = 2.5; start = 0.3; vol = 0.7; drift = '(0.5 - x)/(2.5 - t)'; upper = 1.2; payoff = 'x >= 0.5'",
			1 - math.Exp(-2*0.9*0.7/(0.49*2.5))},
		{unit + "start = 100; vol = '0.2*x'; drift = 'x*(log(110/x)/(1 - t) + 0.02)'; lower = 85; payoff = 'call(100)'",
			10 - 10*math.Exp(-2*math.Log(100/85.0)*math.Log(110/85.0)/0.04)},
		{unit + "start = 0; drift = '1/x - x/(1 - t)'; upper = 2", 1 - 30*math.Exp(-8) - 126*math.Exp(-32)},
		{unit + "start = 2; drift = '-0.05*x/(1 - t)'; running = 'x'; payoff = 'abs(x)'", 2 / 1.05},
		{unit + "start = 0; drift = '(1 - x)/(1 - t)'; upper = 1", 0},
		{unit + "start = 3; drift = 't < 0.5 ? 0.2*(1 - x)/(0.5 - t) : 0'; payoff = 'x^2'", 1.5},
		{unit + "start = 1; drift = '-x/sqrt(1 - t)'; payoff = 'x'", math.Exp(-2)},
	} {
		const tol = 1e-5
		result := cases.Solve(t, diffusion(t, c.keys), Scheme{}, corridor.Options{Tol: tol})
		cases.Case{ID: c.keys, Value: c.want}.Judge(t, result, tol)
	}
}

func TestPolesInTimeThatPinNothingAreInvalid(t *testing.T) {
	for _, drift := range []string{
		"1/(1 - t) + 0*x", "x/(1 - t)", "sin(x)/(1 - t)", "-x^3/(1 - t)", "-x/abs(0.5 - t)", "t < 0.5 ? x/(0.5 - t) : 0",
	} {
		p := diffusion(t, "start = 0; horizon = 1; upper = 1; drift = '"+drift+"'")
		if err := corridor.Check(p, Scheme{}, corridor.Options{}); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("%s gives %v", drift, err)
		}
	}
}

func TestBoundariesThatCloseInOnAPinAreRefused(t *testing.T) {
	for _, keys := range []string{"upper = 'sqrt(1 - t)'", "upper = 1e-7", "upper = 0; monitoring = 4"} {
		p := diffusion(t, "start = -1; horizon = 1; drift = '-x/(1 - t)'; "+keys)
		if err := corridor.Check(p, Scheme{}, corridor.Options{}); !errors.Is(err, corridor.ErrUnsupported) {
			t.Errorf("%s gives %v", keys, err)
		}
	}
}
