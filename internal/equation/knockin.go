package equation

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
)

// ReduceKnockIn splits a knock-in into two problems that share a chart and a survey. The payoff of p
// is what a path gets that never knocks, and payoff is that of one that does.
//
// The plain problem is what the option becomes: it keeps the mirrors and the rights of exercise, and
// loses the running reward. The waiting problem is a knock-out whose rebate is the plain value where
// it knocks. Before each march, its equation must be told that value through Plain.
func ReduceKnockIn(p Problem, payoff fn.Func) (plain, waiting *Reduced, err error) {
	// The survey is made with the running reward, so that its cuts serve both problems.
	plain, err = Reduce(p.withoutKnocking(payoff))
	if err != nil {
		return nil, nil, err
	}
	waiting = plain.Alone()
	plain.Problem.Running = fn.Func{}

	waiting.Problem, waiting.plainPayoff = p, plain.Problem.Payoff
	waiting.Problem.American, waiting.Problem.ExerciseDates = false, nil
	functions := waiting.Problem.functions()
	waiting.tap.Attach(functions[:]...)
	for side, reflects := range p.Mirrors {
		if !reflects {
			waiting.Problem.Rebates[side] = fn.Const(1) // only so that it counts as paid
		}
	}
	if p.Origin != nil {
		waiting.placeOrigin()
	}
	waiting.collectDates()
	err = cmp.Or(waiting.checkPins(), waiting.tap.During(waiting.scanTime))
	if p.American {
		// The plain value is read along the walls, and is interpolated in time only between their corners.
		plain.breaks = slices.Clone(waiting.breaks)
	}
	return plain, waiting, err
}

// withoutKnocking returns p with another payoff, and with only those boundaries that reflect, as
// corridor.Problem.Plain does.
func (p Problem) withoutKnocking(payoff fn.Func) Problem {
	p.Payoff, p.Rebates = payoff, [2]fn.Func{}
	p.lendsUnit = true
	if !p.Mirrors[0] {
		p.Lower = fn.Func{}
	}
	if !p.Mirrors[1] {
		p.Upper = fn.Func{}
	}
	if p.Reflects() {
		return p
	}
	p.From, p.To = 0, p.Horizon
	if len(p.Dates) > 0 {
		// A boundary that never knocks still gives the plain value a slice on each date.
		p.Lower = fn.Const(math.Inf(-1))
	}
	return p
}
