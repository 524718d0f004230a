package corridor_test

import (
	"errors"
	"fmt"
	"math"
	"runtime"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

// checkSurface compares a mesh over the whole range, and a few times just short of the given one.
func checkSurface(t *testing.T, s *corridor.Surface, horizon, rough float64, want func(t, x float64) float64) {
	t.Helper()
	shown, points := 0, 0
	for _, time := range append(numeric.Even(0, horizon, 10), numeric.Toward(rough, 0, 0.07, 4)...) {
		lo, hi := s.Range(time)
		for _, x := range numeric.Even(lo, hi, 30) {
			if points++; !math.IsNaN(s.At(time, x)) {
				shown++
				v := want(time, x)
				cases.Near(t, fmt.Sprintf("v(%g, %g)", time, x), s.At(time, x), v, s.ErrorEstimate*max(1, math.Abs(v)))
			}
		}
	}
	if 100*shown < 97*points || !(s.ErrorEstimate < 5e-3) {
		t.Errorf("%d of %d points are shown, with an estimate of %g", shown, points, s.ErrorEstimate)
	}
}

func TestNoCutSpoilsTheSurface(t *testing.T) {
	p := cases.Parse(t, `{"model": "gbm", "start": 100, "horizon": 10, "vol": 0.05, "rate": 0.1, "payoff": "x"}`)
	forKernels(t, p, corridor.Options{Surface: true}, func(t *testing.T, r corridor.Result, _ float64) {
		checkSurface(t, r.Surface, 10, 10, func(_, x float64) float64 { return x })
	})
}

func TestSurfaceJustBeforeADate(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 2, "lower": -0.3, "monitoring": [1.05]}`)
	for _, s := range []corridor.Scheme{spectral.Scheme{}, markovchain.Scheme{}, fgt.Scheme{}} {
		checkSurface(t, cases.Solve(t, p, s, corridor.Options{Surface: true}).Surface, 2, 1.05, func(t, x float64) float64 {
			if t >= 1.05 {
				return 1
			}
			return cdf((x + 0.3) / math.Sqrt(1.05-t))
		})
	}
}

// Without a boundary, an Ornstein-Uhlenbeck process keeps its mass and is normal.
func TestReversionMakesNoMass(t *testing.T) {
	skipIfShort(t)
	p := cases.Parse(t, `{"model": "diffusion", "start": 1, "horizon": 25, "drift": "-x"}`)
	for _, s := range []corridor.Scheme{spectral.Scheme{}, markovchain.Scheme{}, fdm.Scheme{}} {
		laws := cases.Solve(t, p, s, corridor.Options{Tol: 1e-4, Laws: true}).Laws
		for _, time := range []float64{0.01, 1, 25} {
			deviation := math.Sqrt(-math.Expm1(-2*time) / 2)
			for _, z := range []float64{-2, 0, 1} {
				cases.Near(t, s.Name(), deviation*laws.Density(time, math.Exp(-time)+z*deviation), pdf(z), min(laws.ErrorEstimate, 0.01))
			}
		}
	}
}

func TestDensityInAFrameThatMoves(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 10, "horizon": 3, "drift": "-x", "vol": 0.1}`)
	laws, deviation := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Laws: true}).Laws, 0.1*math.Sqrt(-math.Expm1(-6)/2)
	cases.Near(t, "the density", deviation*laws.Density(3, 10*math.Exp(-3)+deviation), pdf(1), min(laws.ErrorEstimate, 1e-4))
}

// A bang-bang drift has the stationary density exp(−2|x|).
func TestDensityUnderADriftThatJumps(t *testing.T) {
	p := cases.Parse(t, `{"model": "diffusion", "start": 0.4, "horizon": 60, "drift": "x > 0 ? -1 : 1"}`)
	laws := cases.Solve(t, p, schemes.Auto{}, corridor.Options{Laws: true}).Laws
	for _, x := range []float64{-1, 0, 0.3} {
		cases.Near(t, "the density", laws.Density(60, x), math.Exp(-2*math.Abs(x)), min(laws.ErrorEstimate, 1e-4))
	}
}

// On one date, the chance of being below a level is Merton's (1976) series.
func TestLawsWithJumps(t *testing.T) {
	p := cases.Parse(t, `{"model": "merton", "start": 100, "horizon": 1, "vol": 0.15, "jump_rate": 2, "jump_mean": -0.2, "jump_vol": 0.1,
		"lower": 80, "monitoring": 1}`)
	drift, want := -0.15*0.15/2-2*math.Expm1(-0.2+0.005), 0.0
	for n, weight := 0.0, math.Exp(-2); n < 40; n, weight = n+1, weight*2/(n+1) {
		want += weight * cdf((math.Log(0.8)-drift+0.2*n)/math.Sqrt(0.15*0.15+0.01*n))
	}
	laws := cases.Solve(t, p, fgt.Scheme{}, corridor.Options{Laws: true}).Laws
	cases.Near(t, "the exit", laws.ExitLower[1], want, 1e-6)
}

// biased is a quadrature kernel that is exact on a date, except for a drift of its own when it
// marches forward. Refining cannot show that.
type biased struct{ eq *kernel.Equation }

func (biased) Name() string { return "biased" }

func (biased) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	return kernel.Plan{Levels: []int{14, 18}}, eq.Require(kernel.Dates)
}

func (biased) Stepper(eq *kernel.Equation, _ int) kernel.Stepper { return biased{eq} }

func (biased) Fit(s *grid.Slice, span grid.Span) error { return s.Gauss(span, 4*span.Scale(), 14) }

func (b biased) Step(to, from *kernel.Layer, _ *kernel.Leg) error {
	dt, shift := from.Time-to.Time, 0.0
	if b.eq.Forward() {
		shift = 0.1 * dt
	}
	for i, x := range to.Nodes {
		to.Re[i] = 0
		for j, y := range from.Nodes {
			to.Re[i] += from.Weights[j] * numeric.Gaussian(y-x-shift, dt) * from.Re[j]
		}
	}
	return nil
}

func TestLawsAreCheckedAgainstTheBackwardSolve(t *testing.T) {
	p := cases.Parse(t, `{"model": "brownian", "start": 0, "horizon": 1, "upper": 0, "monitoring": 1}`)
	r, err := corridor.Solve(t.Context(), p, corridor.Marching(biased{}), corridor.Options{Tol: 1e-5, Laws: true})
	if !errors.Is(err, corridor.ErrTolerance) {
		t.Fatalf("got %v", err)
	}
	cases.Near(t, "survival", r.Laws.Survival[1], 0.5, 1.01*r.Laws.ErrorEstimate)
}

func TestTooLargeARequestIsRefusedBeforeItIsAllocated(t *testing.T) {
	skipIfShort(t)
	dates := cases.Get(t, "discrete/down-out-call-95-m50").Problem
	for _, c := range []struct {
		corridor.Problem
		corridor.Options
	}{{belowOne(), corridor.Options{N: 20_000, Surface: true}}, {dates, corridor.Options{N: 70_000}}} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := corridor.Solve(t.Context(), c.Problem, markovchain.Scheme{}, c.Options)
		if runtime.ReadMemStats(&after); !errors.Is(err, corridor.ErrUnsupported) || after.TotalAlloc-before.TotalAlloc > 50<<20 {
			t.Errorf("n = %d gave %v after %d bytes", c.N, err, after.TotalAlloc-before.TotalAlloc)
		}
	}
}
