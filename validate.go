package corridor

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// Validate reports the first mistake in p that shows without solving it.
func (p Problem) Validate() error {
	if r := p.RandomStart; r != nil {
		if p.Start = r.From; !(r.From < r.To && fault.Finite(r.To)) {
			return fault.Invalid("start", "is [%g, %g]; a random start needs finite ends with from < to", r.From, r.To)
		}
	}
	if err := process.CheckStart(p.Model, p.Start, min(p.Horizon, math.MaxFloat64)); err != nil {
		return err
	}
	return cmp.Or(p.validateFunctions(), p.validateMonitoring(), p.validateSecondFactor(), p.validatePassage())
}

func (p Problem) validatePassage() error {
	switch {
	case p.Reflect > BothSides || p.Reflect.Has(0) && !p.Lower.IsSet() || p.Reflect.Has(1) && !p.Upper.IsSet():
		return fault.Invalid("reflect", "names a boundary that is not there; set lower or upper")
	case p.Reflect != 0 && p.Trigger != nil:
		return fault.Invalid("reflect", "cannot be combined with a trigger asset; remove one")
	case p.Every != 0 && len(p.Dates) > 0:
		return fault.Invalid("every", "takes the place of monitoring; remove one")
	case p.Every != 0 && !(p.Every > 0 && p.Every <= min(p.Horizon*(1+1e-12), math.MaxFloat64)):
		return fault.Invalid("every", "is %g; it must be positive, and no more than the horizon", p.Every)
	case p.Every != 0 && !p.endless() && p.Horizon/p.Every >= MaxDates+1:
		return fault.Invalid("every", "makes %.0f dates, and the limit is %d; use continuous monitoring", p.Horizon/p.Every, MaxDates)
	case p.endless() && (p.KnockIn || p.Occupation != nil):
		return fault.Invalid("horizon", "is inf, so a knock-in or a payoff in the occupation time would never be paid; use a rebate or running")
	case p.RandomStart != nil && p.RandomStart.Density.ReadsT():
		return fault.Invalid("start_density", "depends on t; it may depend only on x")
	}
	return nil
}

func (p Problem) validateFunctions() error {
	keys := [...]string{"lower", "upper", "rebate", "rebate_lower", "rebate_upper"}
	for i, f := range [...]fn.Func{p.Lower, p.Upper, p.Rebate, p.RebateLower, p.RebateUpper} {
		if f.ReadsX() {
			return fault.Invalid(keys[i], "depends on x; it may depend only on t")
		}
		if !f.ReadsT() && (math.IsNaN(f.At(0, 0)) || i > 1 && math.IsInf(f.At(0, 0), 0)) {
			return fault.Invalid(keys[i], "is %g; give a number", f.At(0, 0))
		}
		if i > 2 && p.KnockIn && f.IsSet() {
			return fault.Invalid(keys[i], "means nothing for a knock-in, which pays only if no side is reached; use rebate")
		}
	}
	if p.Payoff.ReadsT() && p.Occupation == nil {
		return fault.Invalid("payoff", "reads the occupation time tau; set occupation_below or occupation_above")
	}
	return nil
}

func (p Problem) validateMonitoring() error {
	if len(p.Dates) > MaxDates {
		return fault.Invalid("monitoring", "has %d dates, and the limit is %d; use continuous monitoring", len(p.Dates), MaxDates)
	}
	if len(p.Dates) == 1 && math.IsNaN(p.Dates[0]) {
		return fault.Invalid("monitoring", "is NaN; give dates, or a count of them between 1 and %d", MaxDates)
	}
	previous := 0.0
	for i, t := range p.Dates {
		if !(t > 0 && t <= p.Horizon*(1+equation.Roundoff) && fault.Finite(t)) {
			return fault.Invalid("monitoring", "date %d is %g; dates must lie in (0, %g]", i+1, t, p.Horizon)
		}
		if t <= previous {
			return fault.Invalid("monitoring", "date %d is %g, which is not after %g; list the dates in increasing order", i+1, t, previous)
		}
		previous = t
	}
	w := p.Monitored()
	if !(w.From >= 0 && w.From < w.To && w.To <= p.Horizon*(1+equation.Roundoff)) {
		return fault.Invalid("window", "is [%g, %g]; it needs 0 ≤ from < to ≤ %g", w.From, w.To, p.Horizon)
	}
	// Levels may cross on later dates, as those of a sequential test do at its end.
	if p.dated() && (p.Lower.ReadsT() || p.Upper.ReadsT()) {
		return nil
	}
	if lower, upper := p.Boundaries(w.From); lower > upper {
		return fault.Invalid("lower", "is %g, above upper, which is %g; swap them", lower, upper)
	}
	return nil
}

func (p Problem) validateSecondFactor() error {
	if o := p.Occupation; o != nil {
		key := "occupation_below"
		if o.Above {
			key = "occupation_above"
		}
		if process.Geometric(p.Model) {
			if err := fault.Positive(key, o.Level); err != nil {
				return err
			}
		}
		if err := fault.Number(key, o.Level); err != nil {
			return err
		}
	}
	t := p.Trigger
	if t == nil {
		return nil
	}
	if !p.Model.Dynamics().Lognormal() {
		return fault.Invalid("trigger_start", "needs the gbm model, not %s", p.Model.Name())
	}
	return cmp.Or(fault.Positive("trigger_start", t.Start), fault.Positive("trigger_vol", t.Vol),
		fault.Number("trigger_dividend", t.Dividend), fault.Within("correlation", t.Correlation, -1, 1))
}

// warnings lists the inputs that are valid but have no effect.
func (p Problem) warnings() (list []string) {
	bounded := p.Lower.IsSet() || p.Upper.IsSet()
	lower, upper := p.Rebates()
	if !bounded && (p.dated() || p.Window != Window{} || p.Trigger != nil || p.KnockIn || !lower.IsZero() || !upper.IsZero()) {
		list = append(list, "there is no lower or upper boundary, so nothing can knock")
	}
	if bounded && (p.RebateLower.IsSet() && !p.Lower.IsSet() || p.RebateUpper.IsSet() && !p.Upper.IsSet()) {
		list = append(list, "a rebate is set for a side that has no boundary, and is never paid")
	}
	if p.RebateLower.IsSet() && p.Reflect.Has(0) || p.RebateUpper.IsSet() && p.Reflect.Has(1) || p.Rebate.IsSet() && p.Reflect == BothSides && !p.KnockIn {
		list = append(list, "a rebate is set for a side that reflects, and is never paid")
	}
	if p.endless() && (!p.Payoff.IsZero() || !p.Payoff.IsSet() && p.Running.IsZero() && lower.IsZero() && upper.IsZero()) {
		list = append(list, "with no horizon no payoff is paid, so only a rebate and running count")
	}
	if p.Rebate.IsSet() && p.RebateLower.IsSet() && p.RebateUpper.IsSet() {
		list = append(list, "rebate is replaced on both sides by rebate_lower and rebate_upper")
	}
	if bounded && len(p.Dates) > 0 && !slices.ContainsFunc(p.Dates, p.Watches) {
		list = append(list, "no monitoring date lies in the window, so nothing can knock")
	}
	if level := p.Lower.At(0, 0); p.Lower.IsSet() && !p.Lower.ReadsT() && level <= 0 && !math.IsInf(level, 0) && process.Geometric(p.Model) {
		list = append(list, "lower has no effect, since the price stays above 0")
	}
	if p.Occupation != nil && !p.Payoff.ReadsT() {
		list = append(list, "the payoff does not read tau, so the occupation level has no effect")
	}
	return list
}
