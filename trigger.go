package corridor

import (
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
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
	model, trigger := p.Model.(process.GBM), *p.Trigger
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
	horizon, rho := p.Horizon, trigger.Correlation
	centre, deviation := asset.Mean(horizon), math.Sqrt(horizon)
	payoff := terminal.New(p.Payoff, func(y float64) float64 { return asset.FromUnit(horizon, y) }, centre, deviation, terminal.Everywhere())
	if err := payoff.Err(); err != nil {
		return p, err
	}
	mean := func(x float64) float64 { return centre + rho*(watched.ToUnit(horizon, x)-watched.Mean(horizon)) }
	residual := deviation * math.Sqrt(1-rho*rho)
	exact := func(y float64) float64 { return payoff.Mean(y, residual) }
	if residual > 0 {
		// Each value is an integral, so tabulate them once.
		reach := math.Abs(rho)*terminal.Reach*deviation + residual
		edges := numeric.Edges(centre-reach, centre+reach, numeric.Even(centre-reach, centre+reach, 12), payoff.Breaks)
		table, _ := numeric.Resolve(exact, edges, 2e-14, 1)
		direct := exact
		exact = func(y float64) float64 {
			if math.Abs(y-centre) > reach {
				return direct(y)
			}
			return table.At(y)
		}
	}
	q.Payoff = fn.OfX(func(x float64) float64 { return exact(mean(x)) })
	if residual < 0.05*deviation {
		for _, b := range payoff.Breaks {
			q.Payoff = q.Payoff.WithSwitches(func(_, x float64) float64 { return mean(x) - b })
		}
	}
	return q, nil
}
