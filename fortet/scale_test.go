package fortet_test

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fortet"
	"github.com/corridor/corridor/internal/cases"
)

// tail is the chance that a standard normal exceeds z.
func tail(z float64) float64 { return math.Erfc(z/math.Sqrt2) / 2 }

func standard(t *testing.T, keys string) corridor.Problem {
	return cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, `+keys+`}`)
}

func TestEstimatesHoldAtAnyScale(t *testing.T) {
	const gap = 1e-5
	for keys, want := range map[string]float64{
		`"payoff": "1e50*(x > 15)"`:                            1e50 * tail(15),
		`"payoff": 1e-30, "upper": 1`:                          1e-30 * (1 - 2*tail(1)),
		`"payoff": 0, "rebate": 1e80, "upper": 20`:             2e80 * tail(20),
		`"payoff": "x < -15", "upper": 1`:                      tail(15) - tail(17),
		fmt.Sprintf(`"payoff": "x > 1 - %g", "upper": 1`, gap): gap * gap * math.Exp(-0.5) / math.Sqrt(2*math.Pi),
	} {
		got := cases.Solve(t, standard(t, keys), fortet.Scheme{}, corridor.Options{Tol: 1e-4, Relative: true})
		cases.Near(t, keys, got.Value, want, 3*got.ErrorEstimate+1e-10*want)
	}
}

func TestPromisesNothingThatCancelsOrUnderflows(t *testing.T) {
	for _, keys := range []string{
		`"lower": -0.1, "upper": 0.1`,
		`"payoff": 0, "rebate": 1e300, "upper": 45`,
		`"payoff": 0, "rebate": 1, "upper": 1, "potential": 1e4`,
		`"payoff": 0, "rebate": "1e-30*(t > 0.5)", "upper": 1`,
		`"upper": "1 + sin(2*pi*32*t)"`,
	} {
		_, err := corridor.Solve(t.Context(), standard(t, keys), fortet.Scheme{}, corridor.Options{Tol: 1e-4, Relative: true})
		if !errors.Is(err, corridor.ErrUnsupported) && !errors.Is(err, corridor.ErrTolerance) {
			t.Errorf("%s gave %v", keys, err)
		}
	}
}

// A rebate that undoes the discount leaves the chance of touching.
func TestPulseInThePotentialReachesThePanels(t *testing.T) {
	p := standard(t, `"payoff": 0, "upper": 1, "potential": "100*(0.5 < t < 0.51)", "rebate": "exp(100*min(max(t - 0.5, 0), 0.01))"`)
	cases.Near(t, "the value", cases.Solve(t, p, fortet.Scheme{}, corridor.Options{Tol: 1e-8}).Value, 2*tail(1), 1e-8)
}
