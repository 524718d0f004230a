package corridor_test

import (
	"math"
	"sync/atomic"
	"testing"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/process"
	"github.com/corridor/corridor/spectral"
)

// The reward is made for the value 2 + cos(kx). Its modulus has hundreds of kinks, but it has none itself.
func TestAnEndlessRewardMayChangeSignOften(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector")
	}
	const k = 400
	model := process.Diffusion{Drift: fn.OfX(func(x float64) float64 { return -x }), Vol: fn.Const(1)}
	running := fn.OfX(func(x float64) float64 { return 6 + (3+k*k/2)*math.Cos(k*x) - k*x*math.Sin(k*x) })
	p := corridor.Problem{Model: model, Horizon: math.Inf(1), Lower: fn.Const(0), Reflect: corridor.LowerSide,
		Potential: fn.Const(3), Running: running}
	result, err := corridor.Solve(t.Context(), p, spectral.Scheme{}, corridor.Options{Tol: 1e-3})
	if err != nil || math.Abs(result.Value-3) > 3e-3 {
		t.Errorf("got %g, want 3: %v", result.Value, err)
	}
}

// The reward is made for the value upper − x. A term as small as rounding flips its first switch all along the wall.
func TestASwitchMayMoveWithAWall(t *testing.T) {
	upper := func(t float64) float64 { return 1.3 + 0.3*math.Exp(-1.5*t) }
	onWall := func(t, x float64) float64 { return x/upper(t) - 1 + 2e-16*math.Sin(1e4*t) }
	inside := func(t, x float64) float64 { return x - t + 1 }
	var calls atomic.Int64
	running := fn.OfTX(func(t, x float64) (reward float64) {
		calls.Add(1)
		if onWall(t, x) < 0 {
			reward = 0.45 * math.Exp(-1.5*t)
		}
		return reward + 1e-6*math.Abs(inside(t, x))
	})
	p := corridor.Problem{Model: process.Brownian{}, Horizon: 1, Upper: fn.OfT(upper),
		Payoff: fn.OfX(func(x float64) float64 { return upper(1) - x }), Running: running.WithSwitches(onWall, inside)}
	result, err := corridor.Solve(t.Context(), p, spectral.Scheme{}, corridor.Options{Tol: 1e-4})
	if err != nil || math.Abs(result.Value-upper(0)) > 2e-4 {
		t.Errorf("got %g, want %g: %v", result.Value, upper(0), err)
	}
	// A scan that chases the flips takes tens of millions.
	if calls.Load() > 100_000 {
		t.Errorf("it took %d values of the reward", calls.Load())
	}
}
