package corridor_test

import (
	"context"
	"errors"
	"math"
	"sync/atomic"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/analytic"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

// tripwire cancels a context at one call of a problem's functions, and counts the calls.
type tripwire struct {
	calls  atomic.Int64
	at     int64
	cancel context.CancelFunc
}

func (w *tripwire) pass(value float64) float64 {
	if w.calls.Add(1) == w.at {
		w.cancel()
	}
	return value
}

func (w *tripwire) manyCorners() corridor.Problem {
	upper := fn.OfT(func(t float64) float64 { return w.pass(1.2 + 0.01*math.Abs(math.Mod(200*t, 2)-1)) })
	return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: upper.WithCorners(corridor.EvenDates(200, 1)...)}
}

func (w *tripwire) localVol() corridor.Problem {
	vol := fn.OfTX(func(t, x float64) float64 { return w.pass(1 + 0.2*math.Tanh(x)*math.Exp(-t)) })
	return corridor.Problem{Model: process.Diffusion{Vol: vol}, Horizon: 1, Upper: fn.Const(1)}
}

func (w *tripwire) wavyPayoff() corridor.Problem {
	payoff := fn.OfX(func(x float64) float64 { return w.pass(2 + math.Sin(100*x)) })
	return corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1), Payoff: payoff}
}

func TestCancellingStopsEveryStageOfACall(t *testing.T) {
	o := corridor.Options{Tol: 1e-3}
	solve := func(ctx context.Context, p corridor.Problem, s corridor.Scheme) error {
		_, err := corridor.Solve(ctx, p, s, o)
		return err
	}
	for name, call := range map[string]func(context.Context, *tripwire) error{
		"legs":    func(ctx context.Context, w *tripwire) error { return solve(ctx, w.manyCorners(), spectral.Scheme{}) },
		"survey":  func(ctx context.Context, w *tripwire) error { return solve(ctx, w.localVol(), schemes.Auto{}) },
		"formula": func(ctx context.Context, w *tripwire) error { return solve(ctx, w.wavyPayoff(), analytic.Scheme{}) },
		"greeks": func(ctx context.Context, w *tripwire) error {
			_, _, err := greeks.SolveFor(ctx, w.localVol(), schemes.Auto{}, o, greeks.Delta)
			return err
		},
		"laws at times": func(ctx context.Context, w *tripwire) error {
			_, err := corridor.LawsAt(ctx, w.localVol(), []float64{1}, schemes.Auto{}, o)
			return err
		},
	} {
		whole := new(tripwire)
		if err := call(t.Context(), whole); err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		// A step of a march is finished, and may take some thousands of values. All else stops within a few dozen.
		total := whole.calls.Load()
		allowed := min(total/10, 5000)
		for at := total * 9 / 10; at > 0; at /= 3 {
			ctx, cancel := context.WithCancel(t.Context())
			w := &tripwire{at: at, cancel: cancel}
			err := call(ctx, w)
			if later := w.calls.Load() - at; !errors.Is(err, context.Canceled) || later > allowed {
				t.Errorf("%s: cancelled at call %d of %d, it made %d more and gave %v", name, at, total, later, err)
			}
			cancel()
		}
	}
}

func TestASolutionOutlivesItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	p := new(tripwire).localVol()
	result, err := corridor.Solve(ctx, p, spectral.Scheme{}, corridor.Options{Tol: 1e-4, Surface: true})
	if err != nil {
		t.Fatal(err)
	}
	cancel()
	// So near the horizon, the value is marched to order.
	if value := result.Surface.At(1-1e-5, 0.5); math.Abs(value-1) > 1e-3 || math.IsNaN(value) {
		t.Errorf("the surface gives %g, want 1", value)
	}
}

func TestAPanicOfTheUsersOwnIsNotTakenForCancelling(t *testing.T) {
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.Const(1)}
	p.Potential = fn.OfT(func(float64) float64 { panic("own") })
	defer func() {
		if got := recover(); got != "own" {
			t.Errorf("recovered %v", got)
		}
	}()
	_, _ = corridor.Solve(t.Context(), p, spectral.Scheme{}, corridor.Options{})
}
