package corridor

import (
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/terminal"
	"github.com/corridor/corridor/kernel"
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
	if p.Potential.ReadsX() || p.PotentialImag.ReadsX() || p.Running.ReadsX() || p.RandomStart != nil {
		return p, fault.Unsupported("it cannot take a trigger asset together with a random start, or a potential or running reward that depends on x")
	}
	if lacked := p.Features() & (kernel.American | kernel.ExerciseDates | kernel.CashDividends | kernel.Overshoot); lacked != 0 {
		return p, fault.Unsupported("it cannot take a trigger asset together with %v", lacked)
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
	q.Payoff, err = terminal.GivenTrigger(p.Payoff, asset, watched, p.Horizon, trigger.Correlation)
	if err != nil {
		return p, err
	}
	return q, nil
}
