package corridor

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/terminal"
	"github.com/corridor/corridor/process"
)

// OnTrigger restates a problem with an external barrier as one in the trigger alone,
// with the same value, and returns any other problem as it is.
// Given the trigger's end value, the first asset is lognormal and independent of the
// trigger's path, so the new payoff is the conditional mean of the old.
func (p Problem) OnTrigger() (Problem, error) {
	if err := p.Validate(); err != nil || p.Trigger == nil {
		return p, err
	}
	model, trigger := p.Model.Dynamics(), *p.Trigger
	if model.Vol.ReadsT() {
		return p, fault.Unsupported("it cannot take a trigger asset together with a vol that depends on t")
	}
	if p.Potential.ReadsX() || p.PotentialImag.ReadsX() {
		return p, fault.Unsupported("it cannot take a trigger asset together with a potential that depends on x")
	}
	asset, err := newUnit(p)
	if err != nil {
		return p, err
	}
	q := p
	q.Model = process.GBM{Vol: fn.Const(trigger.Vol), Rate: model.Rate, Dividend: fn.Const(trigger.Dividend)}
	q.Start, q.Trigger = trigger.Start, nil
	watched, err := newUnit(q)
	if err != nil || !p.Payoff.ReadsX() {
		return q, err
	}
	q.Payoff, err = p.conditionalPayoff(asset, watched)
	if err != nil {
		return p, err
	}
	return q, nil
}

// conditionalPayoff returns the mean of the payoff given the trigger's end value. It is accurate relative to
// the mean of the payoff's absolute value, however small that is.
func (p Problem) conditionalPayoff(asset, watched *process.Unit) (fn.Func, error) {
	horizon, rho := p.Horizon, p.Trigger.Correlation
	deviation := math.Sqrt(horizon)
	chart := terminal.Chart{Unit: asset, Horizon: horizon, Geometric: true, Shift: asset.Mean(horizon)}
	law := terminal.Normal(0, deviation)
	payoff := terminal.New(p.Payoff, chart, law)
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
	smoothed := payoff.Smoothed(residual, terminal.Interval{Lo: -reach, Hi: reach})
	conditional := fn.OfX(func(x float64) float64 { return smoothed(mean(x)) })
	for _, b := range payoff.Breaks(-terminal.Reach*deviation, terminal.Reach*deviation) {
		// What is left of a break needs a hint if it is sharp, or lies where few samples fall.
		if residual < 0.05*deviation || residual < 0.3*deviation && math.Abs(b) > 6*deviation {
			conditional = conditional.WithSwitches(func(_, x float64) float64 { return mean(x) - b })
		}
	}
	return conditional, nil
}
