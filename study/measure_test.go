package study_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/montecarlo"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/study"
)

var downAndOut = corridor.Problem{Model: process.GBM{Vol: fn.Const(0.3), Rate: fn.Const(0.1)}, Start: 100, Horizon: 0.2, Payoff: fn.Call(100), Lower: fn.Const(95)}

// below is the chance that Brownian motion stays under a level for a unit of time.
func below(level float64) corridor.Problem {
	return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(level)}
}

func TestTheOrderOfGamma(t *testing.T) {
	s := run(t, below(1.5), study.Config{Named: []string{"fdm"}, Quantity: greeks.Gamma, N: grid.Doubling(16, 512)})
	// The value is 2Φ(1.5 − x) − 1.
	cases.Near(t, "the reference", float64(s.Reference.Value), -3*math.Exp(-1.125)/math.Sqrt(2*math.Pi), 1e-7)
	cases.Near(t, "the order", float64(s.Series[0].Order), 2, 0.1)
	cases.Near(t, "the order for a call", float64(run(t, downAndOut, study.Config{Named: []string{"fdm"}, Quantity: greeks.Gamma}).Series[0].Order), 2, 0.1)
	if table := s.String(); !strings.Contains(table, "Reference gamma") || !strings.Contains(write(t, s, study.JSON), `"quantity": "gamma"`) {
		t.Errorf("the table does not say what it measured:\n%s", table)
	}
	for _, c := range []study.Config{{Quantity: greeks.Rho}, {Quantity: "speed"}, {Quantity: greeks.Delta, Surface: true}, {Replicates: 1}} {
		if _, err := study.Run(t.Context(), below(1), c); !errors.Is(err, corridor.ErrInvalid) {
			t.Errorf("%+v gave %v", c, err)
		}
	}
}

func TestMonteCarloHasOrderOneHalf(t *testing.T) {
	for _, c := range []study.Config{{}, {Differences: true}} {
		c.Named = []string{"montecarlo", "montecarlo:seed=5"}
		for _, series := range run(t, downAndOut, c).Series {
			if cases.Near(t, "the order", float64(series.Order), 0.5, 0.08); series.OrderHigh-series.OrderLow > 0.25 || series.Replicates != 32 {
				t.Errorf("%s has %s over %d seeds", series.Scheme, series.Summary(), series.Replicates)
			}
		}
	}
	// With one look, at the end, a path survives or not: the error is that of a binomial count.
	p := below(0)
	p.Dates = []float64{1}
	point := run(t, p, study.Config{Named: []string{"montecarlo"}, N: []int{100}, Replicates: 800}).Series[0].Points[0]
	cases.Near(t, "the RMS error", float64(point.Error), 0.05, 0.004)
}

// doubled embeds a simulation, and so inherits a Replicate that is not its own.
type doubled struct{ montecarlo.Scheme }

func TestAWrapperIsNotReplacedByWhatItWraps(t *testing.T) {
	if s := run(t, below(1), study.Config{Schemes: []corridor.Scheme{doubled{}}, N: []int{64}}); s.Series[0].Replicates != 0 {
		t.Error("it was replicated")
	}
}

func TestTheOrdersOfTheTrees(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	s := run(t, downAndOut, study.Config{Named: []string{"binomial", "binomial:align=boyle-lau", "binomial:adjust=derman-kani", "trinomial"}})
	for i, want := range []float64{0.5, 1, 1, 1} {
		cases.Near(t, s.Series[i].Scheme, float64(s.Series[i].Order), want, want/8)
	}
	if !s.Series[0].Envelope || !strings.HasPrefix(s.Series[0].Summary(), "peaks of order") {
		t.Errorf("the plain tree has %s", s.Series[0].Summary())
	}
	// σ²T/ln²(100/95) is 6.84.
	if points := s.Series[1].Points; points[0].N != 27 || points[1].N != 61 {
		t.Errorf("Boyle and Lau's steps begin %d, %d", points[0].N, points[1].N)
	}
}

func TestThePeaksOfAKnownSawtooth(t *testing.T) {
	var ns []int
	for n := 20; n < 3000; n += 7 {
		ns = append(ns, n)
	}
	s := measure(t, func(n float64) float64 { return (math.Ceil(math.Sqrt(n/5)) - math.Sqrt(n/5)) * math.Pow(n, -0.75) }, ns...).Series[0]
	cases.Near(t, "the order", float64(s.Order), 0.75, 0.05)
}

func TestWhyThereIsNoOrder(t *testing.T) {
	for want, l := range map[string]law{
		"exact to rounding":          func(n float64) float64 { return 1e-13 * n },
		"levels off":                 func(n float64) float64 { return 0.01 + 0.02/n/n },
		"too scattered for an order": func(n float64) float64 { return 1e-3 * math.Pow(n, -0.06) * (1 + 0.09*math.Cos(math.Pi*math.Log2(n))) },
	} {
		ns := doubling
		if strings.HasPrefix(want, "too") {
			ns = doubling[:3]
		}
		if s := measure(t, l, ns...).Series[0]; s.Order.Known() || s.Summary() != want {
			t.Errorf("got %s, not %s", s.Summary(), want)
		}
	}
	// Rounding that grows with n must not bend the fit.
	s := measure(t, func(n float64) float64 { return 1e-2*math.Pow(n, -5) + 3e-14*n }, doubling...).Series[0]
	cases.Near(t, "the order above the noise", float64(s.Order), 5, 0.15)
}

func TestNoIntervalIsAsWideAsItsOrder(t *testing.T) {
	for phase := range 200 {
		s := measure(t, func(n float64) float64 {
			return math.Exp(2*math.Sin(float64(phase)*n)) * math.Pow(n, -float64(phase%7))
		}, doubling[:3+phase%4]...).Series[0]
		if s.OrderHigh-s.OrderLow >= study.Number(math.Abs(float64(s.Order))) {
			t.Errorf("it reports %s", s.Summary())
		}
	}
}

func TestATinyValueHasAnOrder(t *testing.T) {
	p := below(9)
	p.Payoff, p.Rebate = fn.Const(0), fn.Const(1)
	s := run(t, p, study.Config{Named: []string{"fdm"}, N: grid.Doubling(512, 2048)})
	cases.Near(t, "the reference", float64(s.Reference.Value)/(2*numeric.CDF(-9)), 1, 1e-9)
	cases.Near(t, "the order", float64(s.Series[0].Order), 2, 0.3)
}

func TestNoSchemeIsMeasuredAgainstItsOwnRun(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	curved, dated, reverting := downAndOut, downAndOut, below(1)
	curved.Lower = fn.OfT(func(t float64) float64 { return 90 + 20*t*t })
	dated.Dates = corridor.EvenDates(10, 0.2)
	reverting.Model = process.Diffusion{Drift: fn.OfX(func(x float64) float64 { return -x }), Vol: fn.Const(1)}
	for _, c := range []struct {
		p           corridor.Problem
		scheme, own string
		ns          []int
	}{
		{curved, "spectral", "fortet", []int{4, 8, 12, 16, 24}},
		{dated, "markovchain", "fgt", []int{16, 32, 64, 128}},
		{reverting, "spectral", "spectral, tol 1e-12, n = ", []int{4, 8, 12, 16, 24}},
		{downAndOut, "analytic", "", []int{1}},
	} {
		s := run(t, c.p, study.Config{Named: []string{c.scheme}, N: c.ns})
		series := s.Series[0]
		if !strings.HasPrefix(s.Reference.Source, c.scheme) || series.Reference == nil || !strings.HasPrefix(series.Reference.Source, c.own) {
			t.Errorf("the references are %+v and %+v", s.Reference, series.Reference)
			continue
		}
		cases.Near(t, "the second reference", float64(series.Reference.Value), float64(s.Reference.Value), 1e-10)
	}
	alone := below(1)
	alone.Upper, alone.Occupation, alone.Payoff = fn.Func{}, &corridor.Occupation{}, fn.OfT(math.Sqrt)
	if series := run(t, alone, study.Config{Named: []string{"analytic"}, N: []int{1}}).Series[0]; series.Points[0].Error.Known() || series.Summary() != "it is the reference" {
		t.Errorf("got %+v", series)
	}
}

func TestACancelledStudyKeepsItsRuns(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	var told [][2]int
	s, err := study.Run(ctx, daniels, study.Config{Named: []string{"fdm", "lattice"}, N: []int{8, 16, 32, 64}, Progress: func(done, total int) {
		if told = append(told, [2]int{done, total}); done == 3 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || s == nil || !s.Interrupted || len(s.Series) != 1 || len(s.Series[0].Points) != 3 {
		t.Fatalf("got %v and %+v", err, s)
	}
	cases.Near(t, "the order so far", float64(s.Series[0].Order), 2, 0.1)
	if !slices.Equal(told, [][2]int{{0, 8}, {1, 8}, {2, 8}, {3, 8}}) {
		t.Errorf("the progress was %v", told)
	}
	if s, err := study.Run(ctx, daniels, study.Config{}); s != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("with no run finished, got %v and %v", s, err)
	}
}

func TestOneToothHasNoOrder(t *testing.T) {
	s := run(t, downAndOut, study.Config{Named: []string{"binomial"}, N: []int{30, 34, 38, 42, 46, 50}}).Series[0]
	if s.Order.Known() || s.Summary() != "too few teeth for an order" {
		t.Errorf("got %s", s.Summary())
	}
	if s := measure(t, func(n float64) float64 { return math.Pow(n, -16)*1e8 + 1e-7 }, doubling...).Series[0]; s.Order.Known() {
		t.Errorf("two runs and a floor gave %s", s.Summary())
	}
}

func TestTinyQuantitiesAtAFixedN(t *testing.T) {
	narrow := below(0.15)
	narrow.Lower = fn.Const(-0.15)
	point := run(t, narrow, study.Config{Named: []string{"markovchain"}, N: []int{128}}).Series[0].Points[0]
	cases.Near(t, "the first term of the series", float64(point.Value)/(4/math.Pi*math.Exp(-math.Pi*math.Pi/0.18)), 1, 1e-6)
	small := downAndOut
	small.Payoff = fn.Call(100).Then(func(v float64) float64 { return 1e-12 * v })
	cases.Near(t, "the order of a tiny gamma", float64(run(t, small, study.Config{Named: []string{"fdm"}, Quantity: greeks.Gamma}).Series[0].Order), 2, 0.1)
}
