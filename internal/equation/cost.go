package equation

import (
	"context"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
)

// These are the nominal nanoseconds of lowering a problem. They were fitted to profiles of a boundary of
// 100,000 points, of 100,000 dates, and of a local vol on daily dates.
const (
	reductionCost = 2e4 // changing the variables and surveying the line
	legCost       = 5e3 // placing the walls, the cuts and the gate of a leg
	searchCost    = 2e4 // finding the kinks of short formulas in a leg; the tap adds what long ones take
)

// legsPerReport keeps reports of progress a negligible part of the work.
const legsPerReport = 256

// charge counts some work, and ends the layout if the call must stop.
func (lay *layout) charge(nanoseconds float64) {
	if err := lay.Problem.Account.Charge(nanoseconds); err != nil {
		lay.faults.Fail(err)
	}
}

func (lay *layout) reportLaid(done, total int) {
	if done%legsPerReport == 0 {
		lay.Problem.Account.ReportStep(cost.Progress{What: "legs laid", Done: done, Total: total})
	}
}

func (p *Problem) functions() [9]*fn.Func {
	return [...]*fn.Func{&p.Payoff, &p.Claim, &p.Lower, &p.Upper, &p.Rebates[0], &p.Rebates[1],
		&p.Potential, &p.PotentialImag, &p.Running}
}

// tap makes the functions of p report to a new tap. They are taken off an earlier one, which may belong
// to another goroutine.
func (p *Problem) tap() *cost.Tap {
	functions := p.functions()
	if p.untapped != nil {
		p.Model = p.untapped.Model
		for i, f := range functions {
			if f.ReadsT() || f.ReadsX() { // a reduced problem has its functions replaced only by constants
				*f = *p.untapped.functions()[i]
			}
		}
	}
	p.untapped = new(*p)
	tap := cost.NewTap(p.Account)
	tap.Attach(functions[:]...)
	p.Model = tap.Model(p.Model)
	return tap
}

// BeginMarch tells the equation that a march has begun. Until the march calls [Equation.EndMarch], Err also
// reports the end of its context, so that a kernel can leave a long step. It returns false if another
// march is under way, as it is when a short one samples the work of a level.
func (eq *Equation) BeginMarch(ctx context.Context) (began bool) {
	if eq.marching != nil {
		return false
	}
	eq.tap.KeepCaches()
	eq.marching = ctx
	return true
}

// ChargeAhead counts the work of a step before it is taken, and returns an error if the call cannot afford it.
// It is for a step that costs far more than its nodes say.
func (eq *Equation) ChargeAhead(nanoseconds float64) error {
	if eq.marching == nil {
		return nil
	}
	return cost.Charge(eq.marching, nanoseconds)
}

// EndMarch lets the solution be read after the context of its march has ended.
func (eq *Equation) EndMarch() { eq.marching = nil }
