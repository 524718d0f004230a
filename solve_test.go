package corridor_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"sync"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/lattice"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/montecarlo"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

var kernels = []corridor.Scheme{markovchain.Scheme{}, fgt.Scheme{}, fdm.Scheme{}, lattice.Scheme{}, spectral.Scheme{}}

func cdf(z float64) float64 { return math.Erfc(-z/math.Sqrt2) / 2 }
func pdf(z float64) float64 { return math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) }

// belowOne is Brownian motion under a level of 1, where reflection gives every law.
func belowOne() corridor.Problem {
	return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1)}
}

func TestBadInputNamesItsKey(t *testing.T) {
	type request struct {
		corridor.Problem
		corridor.Options
	}
	nan := math.NaN()
	late := fn.OfT(func(t float64) float64 { return math.Sqrt(0.5 - t) })
	for i, c := range []struct {
		key   string
		spoil func(*request)
	}{
		{"model", func(r *request) { r.Model = nil }},
		{"horizon", func(r *request) { r.Horizon = 0 }},
		{"horizon", func(r *request) { r.Horizon = math.Inf(-1) }},
		{"start", func(r *request) { r.Start = nan }},
		{"start", func(r *request) { r.Model = process.GBM{Vol: fn.Const(0.2)} }},
		{"vol", func(r *request) { r.Model = process.Brownian{Vol: fn.Const(-1)} }},
		{"vol", func(r *request) { r.Model = process.Brownian{Vol: fn.OfT(func(t float64) float64 { return 0.5 - t })} }},
		{"drift", func(r *request) { r.Model = process.Brownian{Drift: late} }},
		{"drift", func(r *request) { r.Model = process.Brownian{Drift: fn.OfX(math.Sin)} }},
		{"upper", func(r *request) { r.Upper = late }},
		{"upper", func(r *request) { r.Upper = fn.OfX(math.Exp) }},
		{"payoff", func(r *request) { r.Payoff = fn.OfX(math.Log) }},
		{"rebate", func(r *request) { r.Rebate = late }},
		{"potential", func(r *request) { r.Potential = fn.OfX(math.Sqrt) }},
		{"monitoring", func(r *request) { r.Dates = []float64{0.5, 0.2} }},
		{"monitoring", func(r *request) { r.Dates = []float64{2} }},
		{"monitoring", func(r *request) { r.Dates = []float64{nan} }},
		{"monitoring", func(r *request) { r.Dates = boundary.Dates(corridor.MaxDates+1, 1) }},
		{"window", func(r *request) { r.Window = corridor.Window{From: 0.7, To: 0.2} }},
		{"tol", func(r *request) { r.Tol = -1 }},
		{"tol", func(r *request) { r.Tol = nan }},
		{"n", func(r *request) { r.N = -1 }},
		{"n", func(r *request) { r.N = 1 << 29 }},
		{"n", func(r *request) { r.N, r.Tol = 8, 1e-3 }},
	} {
		r := request{Problem: belowOne()}
		c.spoil(&r)
		for _, s := range []corridor.Scheme{schemes.Auto{}, markovchain.Scheme{}, fdm.Scheme{}, spectral.Scheme{}} {
			if _, isAuto := s.(schemes.Auto); isAuto && r.N > 8 {
				continue // a formula has no use for n
			}
			if _, err := corridor.Solve(t.Context(), r.Problem, s, r.Options); !errors.Is(err, corridor.ErrInvalid) || !strings.Contains(err.Error(), c.key) {
				t.Errorf("case %d by %s: got %v, want an invalid %s", i, s.Name(), err, c.key)
			}
		}
	}
	if _, err := corridor.Solve(t.Context(), belowOne(), nil, corridor.Options{}); !errors.Is(err, corridor.ErrInvalid) {
		t.Errorf("no scheme gave %v", err)
	}
}

func TestAbsurdMagnitudesNeverPanic(t *testing.T) {
	for _, keys := range []string{
		`"model": "gbm", "start": 50, "horizon": 1, "rate": 0.04, "vol": 1e-300, "upper": 50.8, "rebate": 2`,
		`"model": "gbm", "start": 100, "horizon": 1, "vol": 1e-300, "rate": 0.06, "trigger_start": 50, "trigger_vol": 0.3, "correlation": 0.6, "lower": 44, "payoff": "call(95)"`,
		`"model": "gbm", "start": 95, "horizon": 1, "rate": -1e300, "vol": 0.6, "potential": "x < 95"`,
		`"model": "brownian", "start": 0, "horizon": 1e300, "lower": "t^2 - 4", "upper": "4 - t^2", "potential": "x > 0.05"`,
		`"model": "brownian", "start": 0, "horizon": 1, "lower": -1e300, "upper": 2, "monitoring": 3`,
		`"model": "brownian", "start": 0, "horizon": 1, "upper": 1e-300`,
	} {
		p := cases.Parse(t, "{"+keys+"}")
		for _, s := range append([]corridor.Scheme{schemes.Auto{}, lattice.Scheme{Shifted: true}}, kernels...) {
			for _, o := range []corridor.Options{{N: 3, LocalTol: 1}, {N: 3, Surface: true, Laws: true}} {
				r, err := corridor.Solve(t.Context(), p, s, o)
				if refused := errors.Is(err, corridor.ErrInvalid) || errors.Is(err, corridor.ErrUnsupported); !refused && (err != nil || !(r.Abs() < math.Inf(1))) {
					t.Errorf("%s on %s gave %g, %v", s.Name(), keys, r.Value, err)
				}
			}
		}
	}
}

func TestCancellationStopsTheMarch(t *testing.T) {
	for _, s := range append([]corridor.Scheme{montecarlo.Scheme{}}, kernels...) {
		ctx, cancel := context.WithCancel(t.Context())
		p := belowOne()
		p.Upper = fn.OfT(func(t float64) float64 { cancel(); return 1 + t*t })
		if _, err := corridor.Solve(ctx, p, s, corridor.Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s gave %v", s.Name(), err)
		}
	}
}

func TestMissedToleranceKeepsTheBestValue(t *testing.T) {
	result, err := corridor.Solve(t.Context(), belowOne(), fdm.Scheme{}, corridor.Options{Tol: 1e-13, MaxN: 64})
	if !errors.Is(err, corridor.ErrTolerance) || result.ErrorEstimate > 1e-4 {
		t.Errorf("got %v with an estimate of %g", err, result.ErrorEstimate)
	}
	cases.Near(t, "the best value", result.Value, 2*cdf(1)-1, 3*result.ErrorEstimate)
}

// By Sparre Andersen's theorem, a symmetric walk stays below its start for m steps with
// probability C(2m, m)/4ᵐ.
func TestTenThousandDates(t *testing.T) {
	m, want := 10_000, 1.0
	if testing.Short() {
		m = 300
	}
	for k := 1.0; k <= float64(m); k++ {
		want *= 1 - 1/(2*k)
	}
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(0), Dates: boundary.Dates(m, 1)}
	cases.Case{ID: "walk", Value: want}.Judge(t, cases.Solve(t, p, schemes.Auto{}, corridor.Options{Tol: 1e-10}), 1e-10)
}

func TestKnockedStartWarns(t *testing.T) {
	p := belowOne()
	p.Start, p.Rebate, p.Payoff = 1, fn.Const(7), fn.OfX(func(x float64) float64 { return x * x })
	for knockIn, want := range map[bool]float64{false: 7, true: 2} {
		p.KnockIn = knockIn
		for _, s := range kernels {
			result := cases.Solve(t, p, s, corridor.Options{})
			if cases.Near(t, s.Name(), result.Value, want, 2e-6); len(result.Warnings) != 1 {
				t.Errorf("%s warned %q", s.Name(), result.Warnings)
			}
		}
	}
}

func TestConcurrentSolvesShareAProblem(t *testing.T) {
	c := cases.Get(t, "feynman-kac/cev-double-barrier")
	var wg sync.WaitGroup
	for _, s := range []corridor.Scheme{markovchain.Scheme{}, fdm.Scheme{}, spectral.Scheme{}} {
		for range 3 {
			wg.Go(func() {
				result, err := corridor.Solve(t.Context(), c.Problem, s, corridor.Options{Tol: 1e-5})
				if c.Judge(t, result, 1e-5); err != nil {
					t.Error(err)
				}
			})
		}
	}
	wg.Wait()
}

func TestEvenDatesWithABadCountAreRefused(t *testing.T) {
	for _, m := range []int{0, -1, corridor.MaxDates + 1, math.MaxInt} {
		p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1), Dates: corridor.EvenDates(m, 1)}
		if err := p.Validate(); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("%d dates gave %v", m, err)
		}
	}
}

// skipIfShort keeps a test of a second or so from taking a minute under the race detector.
func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
}
