package corridor_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fdm"
	"github.com/corridor/corridor/fit"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/fortet"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/grid"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/montecarlo"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

func curvedCall() corridor.Problem {
	return corridor.Problem{
		Model: process.GBM{Vol: fn.Const(0.25), Rate: fn.Const(0.05)}, Start: 100, Horizon: 1,
		Payoff: fn.Call(100), Lower: fn.OfT(func(t float64) float64 { return 85 + 5*t*t }),
	}
}

// costlyCall is one call of the library, reduced to a number.
type costlyCall func(ctx context.Context, limit time.Duration) (float64, error)

func solving(p corridor.Problem, s corridor.Scheme, o corridor.Options) costlyCall {
	return func(ctx context.Context, limit time.Duration) (float64, error) {
		o.MaxCost = limit
		result, err := corridor.Solve(ctx, p, s, o)
		return result.Value, err
	}
}

// costlyCalls has each way in which a call takes more than one march.
func costlyCalls() map[string]costlyCall {
	in, dated := curvedCall(), curvedCall()
	in.KnockIn = true
	dated.Dates = corridor.EvenDates(4, 1)
	endless := corridor.Problem{Model: process.Brownian{}, Horizon: math.Inf(1),
		Lower: fn.Const(-1), Upper: fn.Const(1), Running: fn.Const(1)}
	byStart := func(start float64) (corridor.Problem, error) {
		p := dated
		p.Start = start
		return p, nil
	}
	return map[string]costlyCall{
		"levels on other cores": solving(curvedCall(), fdm.Scheme{}, corridor.Options{Tol: 3e-9}),
		"parity":                solving(in, schemes.Auto{}, corridor.Options{}),
		"endless":               solving(endless, spectral.Scheme{}, corridor.Options{Tol: 1e-4}),
		"stationary":            solving(endless, schemes.Auto{}, corridor.Options{}),
		"laws and surface":      solving(dated, schemes.Auto{}, corridor.Options{Tol: 1e-4, Laws: true, Surface: true}),
		"fortet":                solving(curvedCall(), fortet.Scheme{}, corridor.Options{}),
		"montecarlo":            solving(dated, montecarlo.Scheme{}, corridor.Options{Tol: 2e-2}),
		"greeks": func(ctx context.Context, limit time.Duration) (float64, error) {
			_, g, err := greeks.Solve(ctx, curvedCall(), spectral.Scheme{}, corridor.Options{MaxCost: limit})
			return g.Vega, err
		},
		"derivative": func(ctx context.Context, limit time.Duration) (float64, error) {
			slope, _, err := greeks.Derivative(ctx, byStart, 100, schemes.Auto{}, corridor.Options{MaxCost: limit})
			return slope, err
		},
		"laws at times": func(ctx context.Context, limit time.Duration) (float64, error) {
			o := corridor.Options{Tol: 1e-4, MaxCost: limit}
			laws, err := corridor.LawsAt(ctx, curvedCall(), []float64{1}, schemes.Auto{}, o)
			return laws.ErrorEstimate, err
		},
		"fit": func(ctx context.Context, limit time.Duration) (float64, error) {
			search := fit.Search{Target: 12, From: 90, To: 110}
			found, err := fit.Find(ctx, byStart, search, schemes.Auto{}, corridor.Options{MaxCost: limit})
			return float64(len(found)), err
		},
		"spend": func(ctx context.Context, limit time.Duration) (float64, error) {
			chances := []float64{0.01, 0.02, 0.03, 0.04}
			levels, err := fit.Spend(ctx, dated, fit.Upper, chances, schemes.Auto{}, corridor.Options{MaxCost: limit})
			return float64(len(levels)), err
		},
	}
}

type callOutcome struct {
	bits    uint64
	message string
}

// onCores makes the call with so many cores, and returns what it was charged too.
func onCores(t *testing.T, cores int, call costlyCall, limit time.Duration) (callOutcome, time.Duration, error) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
	ctx, account := cost.Open(t.Context(), 0)
	value, err := call(ctx, limit)
	outcome := callOutcome{bits: math.Float64bits(value)}
	if err != nil {
		outcome.message = err.Error()
	}
	return outcome, account.Spent(), err
}

func TestTheCapCoversAWholeCallOnAnyNumberOfCores(t *testing.T) {
	for name, call := range costlyCalls() {
		t.Run(name, func(t *testing.T) {
			free, spent, err := onCores(t, 1, call, 0)
			if err != nil {
				t.Fatal(err)
			}
			if capped, again, _ := onCores(t, 4, call, spent); capped != free || again != spent {
				t.Errorf("capped at its own cost of %v, it gave %v for %v, and not %v", spent, capped, again, free)
			}
			for _, limit := range []time.Duration{1, spent / 3, spent - 1} {
				alone, _, err := onCores(t, 1, call, limit)
				known := errors.Is(err, corridor.ErrTolerance) || errors.Is(err, corridor.ErrUnsupported)
				if !known || !strings.Contains(alone.message, "max-cost") {
					t.Errorf("capped at %v of %v, it gave the error %v", limit, spent, err)
				}
				if shared, _, _ := onCores(t, 4, call, limit); shared != alone {
					t.Errorf("capped at %v, it gave %v on one core and %v on four", limit, alone, shared)
				}
			}
		})
	}
}

func TestACappedSolveKeepsItsBestValue(t *testing.T) {
	o := corridor.Options{Tol: 1e-7}
	whole, err := corridor.Solve(t.Context(), curvedCall(), fdm.Scheme{}, o)
	if err != nil {
		t.Fatal(err)
	}
	o.MaxCost = whole.Cost / 2
	cut, err := corridor.Solve(t.Context(), curvedCall(), fdm.Scheme{}, o)
	if !errors.Is(err, corridor.ErrTolerance) || cut.Cost != o.MaxCost || cut.N >= whole.N {
		t.Errorf("it reached n = %d of %d for %v of %v: %v", cut.N, whole.N, cut.Cost, o.MaxCost, err)
	}
	if miss := math.Abs(cut.Value - whole.Value); !(miss <= cut.ErrorEstimate) {
		t.Errorf("its value is off by %g, and its estimate is %g", miss, cut.ErrorEstimate)
	}
	o.MaxCost = -1
	if _, err := corridor.Solve(t.Context(), curvedCall(), fdm.Scheme{}, o); !errors.Is(err, corridor.ErrInvalid) {
		t.Errorf("a negative cap gave %v", err)
	}
}

// pretender is a kernel that does no work, but says that it does. Its error is 1/n.
type pretender struct {
	// perMarch is the work that it claims for a march at n = 1. At other n it claims n times that.
	perMarch float64
	steps    map[int]int // taken at each n
}

func (pretender) Name() string { return "pretender" }

func (k pretender) Plan(eq *kernel.Equation) (kernel.Plan, error) {
	perStep := k.perMarch / float64(len(eq.Legs))
	nodeCost := func(n int) float64 { return perStep * float64(n) / pretenderNodes }
	return kernel.Plan{Levels: grid.Doubling(1, 64), Gain: 2, Cost: nodeCost}, nil
}

func (k pretender) Stepper(_ *kernel.Equation, n int) kernel.Stepper { return pretending{k, n} }

const pretenderNodes = 5

type pretending struct {
	pretender
	n int
}

func (pretending) Times(dst []float64, leg *kernel.Leg) []float64 { return append(dst, leg.T0, leg.T1) }

func (pretending) Fit(s *grid.Slice, span grid.Span) error {
	return s.Elements(span, []float64{span.Lo, span.Hi}, pretenderNodes)
}

func (s pretending) Load(to *kernel.Layer, _ *kernel.Data, leg *kernel.Leg) error {
	err := s.Fit(&to.Slice, leg.Span(leg.T1))
	to.Re = make([]float64, len(to.Nodes))
	return err
}

func (s pretending) Step(to, _ *kernel.Layer, _ *kernel.Leg) error {
	s.steps[s.n]++
	for j := range to.Re {
		to.Re[j] = 1000 + 1/float64(s.n)
	}
	return nil
}

func TestALongSolveGivesUpOnlyIfItCannotSucceed(t *testing.T) {
	const dates = 2048
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1), Dates: corridor.EvenDates(dates, 1)}
	for _, c := range []struct {
		name          string
		perMarch, tol float64
		want          error
		finest        int // the last level that is marched to its end
	}{
		{"a long success", 2.4e9, 1e-3, nil, 4},
		{"a second level that ends the climb", 4e9, 1e-3, corridor.ErrUnsupported, 0},
		{"a last level that cannot be enough", 0.5e9, 1e-9, corridor.ErrTolerance, 4},
		{"a short failure", 1e6, 1e-9, corridor.ErrTolerance, 64},
	} {
		k := pretender{c.perMarch, map[int]int{}}
		_, err := corridor.Solve(t.Context(), p, corridor.Marching(k), corridor.Options{Tol: c.tol})
		finest := 0
		for n, steps := range k.steps {
			if steps >= dates {
				finest = max(finest, n)
			}
		}
		if !errors.Is(err, c.want) || finest != c.finest {
			t.Errorf("%s: it took the steps %v, and gave the error %v", c.name, k.steps, err)
		}
	}
}

func TestWhatCannotBeKeptIsRefusedBeforeAnyMarch(t *testing.T) {
	if testing.Short() {
		t.Skip("lays tens of thousands of legs")
	}
	p := curvedCall()
	p.Lower, p.Dates = fn.Const(90), corridor.EvenDates(30_000, 1)
	for _, o := range []corridor.Options{{Surface: true}, {Laws: true, N: 2000}} {
		err := corridor.Check(p, markovchain.Scheme{}, o)
		if !errors.Is(err, corridor.ErrUnsupported) || !strings.Contains(err.Error(), "million nodes") {
			t.Errorf("%+v gave %v", o, err)
		}
	}
	// Here the first level fits, but not the second, which an estimate needs.
	p.Dates = corridor.EvenDates(45_000, 1)
	if err := corridor.Check(p, spectral.Scheme{}, corridor.Options{Laws: true}); !errors.Is(err, corridor.ErrUnsupported) {
		t.Errorf("45,000 dates gave %v", err)
	}
	p.Dates = corridor.EvenDates(1000, 1)
	if err := corridor.Check(p, markovchain.Scheme{}, corridor.Options{Laws: true, Surface: true}); err != nil {
		t.Errorf("1000 dates fit, but gave %v", err)
	}
}
