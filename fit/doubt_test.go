package fit_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cases"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
)

// scripted is a scheme that gives a value and an estimate for the start. A NaN value is a refusal.
type scripted func(x float64) (value, estimate float64)

func (scripted) Name() string { return "scripted" }

func (s scripted) Prepare(p corridor.Problem, _ corridor.Options) (corridor.Job, error) {
	value, estimate := s(p.Start)
	if math.IsNaN(value) {
		return nil, corridor.ErrUnsupported
	}
	return func(context.Context) (corridor.Result, error) {
		return corridor.Result{Value: value, ErrorEstimate: estimate}, nil
	}, nil
}

func byStart(start float64) (corridor.Problem, error) {
	return corridor.Problem{Model: process.Brownian{}, Start: start, Horizon: 1}, nil
}

// spoiled is x − 1, except that between from and to it has the given value and estimate.
func spoiled(from, to, value, estimate float64) scripted {
	return func(x float64) (float64, float64) {
		if x > from && x < to {
			return value, estimate
		}
		return x - 1, 1e-12
	}
}

func TestFailedSolvesAreGapsAndNotValues(t *testing.T) {
	nan := math.NaN()
	for name, c := range map[string]struct {
		scheme scripted
		err    error
		roots  int
		gap    float64 // a point that must be reported as unsearched, or 0
	}{
		"a wrong sign within its estimate": {spoiled(2, 3, -5, 100), nil, 1, 2.5},
		"a wrong sign with no estimate":    {spoiled(2, 3, -5, nan), nil, 1, 2.5},
		"a rough value near the target":    {spoiled(2, 3, 0.001, 0.005), nil, 1, 2.5},
		"a rough value with a sure sign":   {spoiled(2, 3, 5, 0.1), nil, 1, 0},
		"a refusal right beside the root":  {spoiled(1.001, 3, nan, 0), nil, 1, 2.5},
		"a refusal around the root":        {spoiled(0.5, 1.5, nan, 0), corridor.ErrUnsupported, 0, 1},
		"a refusal between two samples":    {spoiled(0.999, 1.001, nan, 0), corridor.ErrUnsupported, 0, 1},
		"a refusal from before the root":   {spoiled(0.5, 9, nan, 0), fit.ErrNone, 0, 1},
		"a rough value at the root":        {spoiled(0.999, 1.001, 0, 0.001), corridor.ErrTolerance, 1, 0},
		"nothing but refusals":             {spoiled(-9, 9, nan, 0), corridor.ErrUnsupported, 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			found, err := fit.Survey(t.Context(), byStart, fit.Search{From: 0.03, To: 4.1}, c.scheme, corridor.Options{})
			if !errors.Is(err, c.err) || len(found.Solutions) != c.roots {
				t.Fatalf("got %+v, %v", found, err)
			}
			for _, s := range found.Solutions {
				cases.Near(t, "the root", s.Parameter, 1, 3*s.ErrorEstimate)
			}
			gaps := found.Unsearched
			if c.gap == 0 && len(gaps) > 0 || c.gap != 0 && (len(gaps) != 1 || gaps[0].From > c.gap || gaps[0].To < c.gap) {
				t.Errorf("the gaps are %v", gaps)
			}
			if errors.Is(err, fit.ErrNone) && !strings.Contains(err.Error(), "could not be searched") {
				t.Errorf("%q hides the gap", err)
			}
		})
	}
}

func TestFindWarnsOfAGap(t *testing.T) {
	found, err := fit.Find(t.Context(), byStart, fit.Search{To: 4.1}, spoiled(2, 3, -5, 100), corridor.Options{})
	if err != nil || !strings.Contains(fmt.Sprint(found[0].Result.Warnings), "could not be searched") {
		t.Errorf("got %+v, %v", found, err)
	}
}

func TestNoiseAndTouchingGiveOneSolution(t *testing.T) {
	for name, shape := range map[string]func(float64) float64{
		"crossing": func(d float64) float64 { return d },
		"touching": func(d float64) float64 { return d * d },
	} {
		noisy := scripted(func(x float64) (float64, float64) {
			estimate := 1e-8 * (1.01 + math.Sin(1e13*x))
			return shape(x-1) + estimate*math.Sin(1e11*x), estimate
		})
		found, err := fit.Find(t.Context(), byStart, fit.Search{From: 0.03, To: 4.1}, noisy, corridor.Options{})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		cases.Near(t, name, found[0].Parameter, 1, min(3*found[0].ErrorEstimate, 1e-3))
	}
}

// With a drift of −kx from 0, E X² = (1 − exp(−2k))/2k. A negative k is hard on every scheme.
func TestMeanReversionHasOneSolution(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	byRate := func(k float64) (corridor.Problem, error) {
		model := process.Diffusion{Drift: fn.OfX(func(x float64) float64 { return -k * x }), Vol: fn.Const(1)}
		return corridor.Problem{Model: model, Horizon: 1, Payoff: fn.OfX(func(x float64) float64 { return x * x })}, nil
	}
	search := fit.Search{Target: -math.Expm1(-6) / 6, Guess: 3}
	found, err := fit.Find(t.Context(), byRate, search, schemes.Auto{}, corridor.Options{})
	if err != nil {
		t.Fatal(err)
	}
	cases.Near(t, "k", found[0].Parameter, 3, min(3*found[0].ErrorEstimate, 1e-4))
}

// tailQuantile is the z with Φ(−z) = 1e-30.
const tailQuantile = 11.464024688443616

func TestTinyTargets(t *testing.T) {
	tail := scripted(func(x float64) (float64, float64) {
		chance := math.Erfc(x/math.Sqrt2) / 2
		return chance, 1e-9 * chance
	})
	square := scripted(func(x float64) (float64, float64) { return x * x, 1e-9 * x * x })
	relative := corridor.Options{Tol: 1e-8, Relative: true}
	for want, scheme := range map[float64]scripted{tailQuantile: tail, 1e-15: square} {
		found, err := fit.Find(t.Context(), byStart, fit.Search{Target: 1e-30, To: 30}, scheme, relative)
		if err != nil {
			t.Fatal(err)
		}
		cases.Near(t, "the root", found[0].Parameter, want, 1e-8*want)
	}
	// A jump over a tiny target is still a jump.
	step := scripted(func(x float64) (float64, float64) { return 1e-20 * math.Floor(x), 0 })
	across := fit.Search{Target: 1e-30, From: 0.1, To: 1.7}
	if found, err := fit.Find(t.Context(), byStart, across, step, relative); !errors.Is(err, fit.ErrNone) {
		t.Errorf("a jump gave %v, %v", found, err)
	}
	blunt := scripted(func(x float64) (float64, float64) { return math.Erfc(x/math.Sqrt2) / 2, 1e-12 })
	_, err := fit.Find(t.Context(), byStart, fit.Search{Target: 1e-30, To: 30}, blunt, corridor.Options{})
	if !errors.Is(err, fit.ErrSeveral) || !strings.Contains(err.Error(), "rtol") {
		t.Errorf("an absolute tolerance gave %v", err)
	}
}

func TestSpendingTinyChances(t *testing.T) {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 2, Dates: boundary.Dates(2, 2)}
	for _, o := range []corridor.Options{{}, {Tol: 1e-7, Relative: true}} {
		levels, err := fit.Spend(t.Context(), p, fit.Upper, []float64{1e-30, 0.025}, schemes.Auto{}, o)
		if err != nil {
			t.Fatal(err)
		}
		cases.Near(t, "the first level", levels[0], tailQuantile, 1e-6)
		cases.Near(t, "the second", levels[1], 1.959963984540054*math.Sqrt2, 1e-5)
	}
}
