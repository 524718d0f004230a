package march

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/domain"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
)

// NewKnockIn values a knock-in as a knock-out whose rebate is the plain value where it knocks,
// so each level first marches the plain problem. The payoff of p is what a path gets that never
// knocks, and payoff is that of one that does.
func NewKnockIn(method kernel.Kernel, p equation.Problem, payoff fn.Func, o Goal) (*Valuation, error) {
	free, in, err := equation.ReduceKnockIn(p, payoff)
	if err != nil {
		return nil, err
	}
	var aim domain.Aim
	v := &Valuation{method: method, Reduced: in, options: o, budget: refinementBudget}
	v.build = func(in *equation.Reduced, at domain.Aim) (*equation.Equation, error) {
		aim = at
		return forValue(in, at)
	}
	v.before = func(ctx context.Context, m *march) error {
		purpose := equation.ForRebates
		if p.American && len(m.plan.Powers) == 0 && len(p.Dates) == 0 && p.Watches(0) && p.Watches(p.Horizon) && len(p.Dividends) == 0 {
			purpose = equation.ForValue // it is read only on the walls, where traces do better than many layers
		}
		eq, err := free.Equation(aim, purpose)
		if err != nil {
			return err
		}
		plan, err := m.method.Plan(&eq.View)
		if err != nil {
			return err
		}
		kept := newMarch(eq, m.method, plan, m.n)
		sheet, err := kept.runKeeping(ctx)
		m.work += kept.work
		m.exercised, m.policy = kept.exercised, kept.policy
		if err != nil {
			return err
		}
		value := func(t, x float64) float64 {
			clock := eq.Unit.Clock(t)
			return sheet.interpolate(sheet.legAt(clock), clock, eq.Unit.ToUnit(t, x), realPart)
		}
		if p.American && len(m.plan.Powers) == 0 {
			var kinks []float64
			value, kinks = traced(sheet, &in.Problem, kept.exercised, value)
			// The value on a wall changes ever faster toward the horizon.
			if err := m.split(in, aim, append(kinks, numeric.Toward(p.Horizon, 0, 0.25, 3)...)); err != nil {
				return err
			}
		}
		m.eq.Plain, m.eq.PlainKnots = value, func(t float64) []float64 {
			if clock := eq.Unit.Clock(t); t < p.Horizon {
				return sheet.layers[sheet.legAt(clock).Index][0].Cells()
			}
			return eq.Shape.Knots
		}
		return nil
	}
	return v, v.guessSize()
}

// split lays the equation of a march again, with legs that end at the given times too.
func (m *march) split(r *equation.Reduced, aim domain.Aim, times []float64) error {
	eq, err := forValue(r.Split(times), aim)
	if err == nil {
		m.eq = eq
		m.stepper = m.method.Stepper(&m.eq.View, m.n)
		m.meter, _ = m.stepper.(kernel.Meter)
		m.leaper, _ = m.stepper.(kernel.Leaper)
	}
	return err
}

// NewBermudanKnockIn values a knock-in as the plain option plus the rest, a knock-out that pays the rebate less
// the payoff. On each date the rest loses what exercise gains the plain option, since a path that has not knocked has no such right.
func NewBermudanKnockIn(method kernel.Kernel, plain, rest equation.Problem, o Goal) (*Valuation, error) {
	rest.Claim = plain.Claim
	free, freeErr := equation.Reduce(plain)
	r, err := equation.Reduce(rest)
	if err = cmp.Or(freeErr, err); err != nil {
		return nil, err
	}
	free.ShareAxis(r)
	var aim domain.Aim
	v := &Valuation{method: method, Reduced: r.Alone(), options: o, budget: refinementBudget}
	v.build = func(r *equation.Reduced, at domain.Aim) (*equation.Equation, error) {
		aim = at
		return forValue(r, at)
	}
	v.before = func(ctx context.Context, m *march) error {
		l, err := newLadder(method, free, func(r *equation.Reduced, _ int) (*equation.Equation, error) { return forValue(r, aim) })
		if err != nil {
			return err
		}
		n := m.n
		if levels := l.plan.Levels; l.plan.Gain == 0 && len(levels) > 0 {
			n = levels[min(max(slices.Index(m.plan.Levels, n), 0), len(levels)-1)] // its n counts nodes
		}
		whole := newMarch(l.eq, method, l.plan, n)
		whole.local = m.local
		l.eq.KeepChoices()
		m.plain, err = whole.run(ctx)
		m.work, m.exercised = m.work+whole.work, whole.exercised
		m.eq.TakeChoices(l.eq)
		return err
	}
	return v, v.guessSize()
}

// LocalDifference returns l − m. Their estimates have the given floors, and so has that of the result.
func LocalDifference(l, m *kernel.Local, floors [3]float64) *kernel.Local {
	d := &kernel.Local{Delta: l.Delta - m.Delta, Gamma: l.Gamma - m.Gamma, Theta: l.Theta - m.Theta}
	for _, v := range [...][3]float64{{l.Delta, m.Delta, d.Delta}, {l.Gamma, m.Gamma, d.Gamma}, {l.Theta, m.Theta, d.Theta}} {
		if !math.IsNaN(v[2]) {
			miss := l.ErrorEstimate*max(floors[0], math.Abs(v[0])) + m.ErrorEstimate*max(floors[1], math.Abs(v[1]))
			d.ErrorEstimate = max(d.ErrorEstimate, miss/max(floors[2], math.Abs(v[2])))
		}
	}
	return d
}
