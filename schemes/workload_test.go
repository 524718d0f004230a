package schemes_test

import (
	"errors"
	"math"
	"reflect"
	"runtime"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/schemes"
)

func TestWorkload(t *testing.T) {
	for _, c := range cases.Load(t, "workload") {
		t.Run(c.ID, func(t *testing.T) {
			t.Parallel()
			result := cases.Solve(t, c.Problem, schemes.Auto{}, corridor.Options{Tol: c.Tol})
			result.Imag = 0 // which the workload does not give
			c.Judge(t, result, c.Tol)
		})
	}
}

// In forward terms the smile stands still, and the barrier moves instead.
func TestASmileThatMovesWithTheForward(t *testing.T) {
	for _, smile := range [][2]string{
		{"0.2 - 0.1*tanh(log(x/(100*exp(0.03*t))))", "0.2 - 0.1*tanh(log(x/100))"},
		{"max(0.15, 0.2 - 0.3*log(x/(100*exp(0.03*t))))", "max(0.15, 0.2 - 0.3*log(x/100))"},
		{"0.2 + 0.1*min(1, put(100*exp(0.03*t))/(30*exp(0.03*t)))", "0.2 + 0.1*min(1, put(100)/30)"},
		{"0.2 + 0.05*exp(-400*log(x/(110*exp(0.03*t)))^2)", "0.2 + 0.05*exp(-400*log(x/110)^2)"},
	} {
		const shared = `{"model": "diffusion", "start": 100, "horizon": 1, `
		still := cases.Parse(t, shared+`"vol": "x*(`+smile[1]+`)", "payoff": "call(100*exp(-0.03))", "lower": "80*exp(-0.03*t)"}`)
		c := cases.Case{ID: smile[0], Value: cases.Solve(t, still, schemes.Auto{}, corridor.Options{Tol: 1e-11}).Value, Uncertainty: 1e-10}
		moving := cases.Parse(t, shared+`"vol": "x*(`+smile[0]+`)", "drift": "0.03*x", "potential": 0.03, "payoff": "call(100)", "lower": 80}`)
		c.Judge(t, cases.Solve(t, moving, schemes.Auto{}, corridor.Options{Tol: 1e-9}), 1e-9)
	}
}

// An Ornstein-Uhlenbeck process first meets its own mean with a known density (Alili, Patie and Pedersen 2005).
func TestLooseExitDensitiesMeetTheirTolerance(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 0, "horizon": 2, "drift": "1 - x", "upper": 1}`)
	for tol, allowed := range map[float64]float64{1e-4: 1e-4, 1e-8: 1e-6} {
		laws := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: tol, Laws: true}).Laws
		for _, time := range numeric.Even(0, 2, 97)[1:] {
			sinh := math.Sinh(time)
			want := math.Exp(time/2-math.Exp(-time)/(2*sinh)) / math.Sqrt(2*math.Pi*sinh*sinh*sinh)
			_, got := laws.ExitDensity(time)
			cases.Near(t, "the density", got, want, min(allowed, laws.ErrorEstimate))
		}
	}
}

func TestASecondCoreChangesNoBit(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	type outcome struct {
		refinements     []corridor.Refinement
		estimate, extra float64
	}
	weekly, curved := cases.Get(t, "workload/local-vol-weekly").Problem, cases.Get(t, "workload/curved-greeks").Problem
	for name, solve := range map[string]func() outcome{
		"a moving chart": func() outcome {
			r := cases.Solve(t, weekly, schemes.Auto{}, corridor.Options{Tol: 1e-6})
			return outcome{r.Refinements, r.ErrorEstimate, 0}
		},
		"Greeks": func() outcome {
			r, g, _ := greeks.Solve(t.Context(), curved, fdm.Scheme{}, corridor.Options{Tol: 1e-8})
			return outcome{r.Refinements, g.ErrorEstimate, g.Vega}
		},
		"laws": func() outcome {
			r := cases.Solve(t, curved, schemes.Auto{}, corridor.Options{Tol: 1e-9, Laws: true})
			return outcome{r.Refinements, r.Laws.ErrorEstimate, r.Laws.Density(0.4, 105)}
		},
	} {
		runtime.GOMAXPROCS(1)
		alone := solve()
		runtime.GOMAXPROCS(4)
		if shared := solve(); !reflect.DeepEqual(alone, shared) || len(alone.refinements) == 0 {
			t.Errorf("%s: one core gave %v, and several %v", name, alone, shared)
		}
	}
}

func TestWorkThatWouldTakeMinutesIsRefused(t *testing.T) {
	p := cases.Get(t, "workload/local-vol").Problem
	if _, err := corridor.Solve(t.Context(), p, fdm.Scheme{}, corridor.Options{N: 30_000}); !errors.Is(err, corridor.ErrUnsupported) {
		t.Errorf("got %v", err)
	}
}
