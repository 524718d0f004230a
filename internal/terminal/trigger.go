package terminal

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/process"
)

// GivenTrigger returns the mean of a payoff given the end value of a second lognormal asset. It is accurate
// relative to the mean of the payoff's absolute value, however small that is.
func GivenTrigger(f fn.Func, asset, watched *process.Unit, horizon, rho float64) (fn.Func, error) {
	deviation := math.Sqrt(horizon)
	chart := Chart{Unit: asset, Horizon: horizon, Geometric: true, Shift: asset.Mean(horizon)}
	law := Normal(0, deviation)
	payoff := New(f, chart, law)
	if _, err := payoff.Expect(law, 1e-6); err != nil {
		return fn.Func{}, err
	}
	drift := watched.Mean(horizon)
	mean := func(x float64) float64 {
		if rho == 0 {
			return 0 // also where x has overflowed
		}
		return rho * (watched.ToUnit(horizon, x) - drift)
	}
	residual := deviation * math.Sqrt((1-rho)*(1+rho))
	reach := 14*math.Abs(rho)*deviation + residual
	smoothed := payoff.Smoothed(residual, Interval{Lo: -reach, Hi: reach})
	conditional := fn.OfX(func(x float64) float64 { return smoothed(mean(x)) })
	for _, b := range payoff.Breaks(-Reach*deviation, Reach*deviation) {
		// What is left of a break needs a hint if it is sharp, or lies where few samples fall.
		if residual < 0.05*deviation || residual < 0.3*deviation && math.Abs(b) > 6*deviation {
			conditional = conditional.WithSwitches(func(_, x float64) float64 { return mean(x) - b })
		}
	}
	return conditional, nil
}
