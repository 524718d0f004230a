// Package vet finds the mistakes in a problem, and the inputs that have no effect.
package vet

import (
	"cmp"
	"math"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/process"
)

// MaxDates is the limit on each list of dates.
const MaxDates = 100_000

// Problem has the fields of corridor.Problem, with the window and the rebates of each side filled in.
type Problem struct {
	Model                                    process.Model
	Start, Horizon, Every                    float64
	Payoff, Lower, Upper, Running            fn.Func
	Rebate, RebateLower, RebateUpper         fn.Func
	Rebates                                  [2]fn.Func
	Dates, ExerciseDates                     []float64
	CashDividends                            []process.CashDividend
	Reflect                                  uint8
	Window                                   struct{ From, To float64 }
	Windowed, KnockIn, American, Oscillating bool

	RandomStart *RandomStart
	Occupation  *Occupation
	Trigger     *Trigger
}

// These are as in package corridor.
type (
	RandomStart struct {
		From, To float64
		Density  fn.Func
	}
	Occupation struct {
		Level float64
		Above bool
	}
	Trigger struct{ Start, Vol, Dividend, Correlation float64 }
)

func (p *Problem) reflects(side int) bool { return p.Reflect>>side&1 != 0 }
func (p *Problem) dated() bool            { return len(p.Dates) > 0 || p.Every > 0 }
func (p *Problem) endless() bool          { return math.IsInf(p.Horizon, 1) }
func (p *Problem) exercisable() bool      { return p.American || len(p.ExerciseDates) > 0 }
func (p *Problem) watches(t float64) bool {
	return equation.InWindow(t, p.Window.From, p.Window.To, p.Horizon)
}

// Validate reports the first mistake in p that shows without solving it.
func (p *Problem) Validate() error {
	if r := p.RandomStart; r != nil {
		if p.Start = r.From; !(r.From < r.To && fault.Finite(r.To)) {
			return fault.Invalid("start", "is [%g, %g]; a random start needs finite ends with from < to", r.From, r.To)
		}
	}
	if err := process.CheckStart(p.Model, p.Start, min(p.Horizon, math.MaxFloat64)); err != nil {
		return err
	}
	err := cmp.Or(p.validateFunctions(), p.validateMonitoring(), p.validateSecondFactor(), p.validatePassage(), p.validateExercise())
	if err != nil {
		return err
	}
	return p.validateInstants()
}

func (p *Problem) validatePassage() error {
	switch {
	case p.Reflect > 3 || p.reflects(0) && !p.Lower.IsSet() || p.reflects(1) && !p.Upper.IsSet():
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

func (p *Problem) validateFunctions() error {
	keys := [...]string{"lower", "upper", "rebate", "rebate_lower", "rebate_upper"}
	for i, f := range [...]fn.Func{p.Lower, p.Upper, p.Rebate, p.RebateLower, p.RebateUpper} {
		if f.ReadsX() && i < 2 {
			return fault.Invalid(keys[i], "depends on x; it may depend only on t")
		} else if f.ReadsX() && p.KnockIn {
			return fault.Invalid(keys[i], "depends on x, but a knock-in pays it only to paths that were never found outside; let it depend on t alone")
		}
		if !f.ReadsT() && !f.ReadsX() && (math.IsNaN(f.At(0, 0)) || i > 1 && math.IsInf(f.At(0, 0), 0)) {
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

func (p *Problem) validateMonitoring() error {
	if len(p.Dates) > MaxDates {
		return fault.Invalid("monitoring", "has %d dates, and the limit is %d; use continuous monitoring", len(p.Dates), MaxDates)
	}
	if len(p.Dates) == 1 && math.IsNaN(p.Dates[0]) {
		return fault.Invalid("monitoring", "is NaN; give dates, or a count of them between 1 and %d", MaxDates)
	}
	if err := p.validateTimes("monitoring", p.Dates); err != nil {
		return err
	}
	w := p.Window
	if !(w.From >= 0 && w.From < w.To && w.To <= p.Horizon*(1+equation.Roundoff)) {
		return fault.Invalid("window", "is [%g, %g]; it needs 0 ≤ from < to ≤ %g", w.From, w.To, p.Horizon)
	}
	// Levels may cross on later dates, as those of a sequential test do at its end.
	if p.dated() && (p.Lower.ReadsT() || p.Upper.ReadsT()) {
		return nil
	}
	if lower, upper := equation.Curves(&p.Lower, &p.Upper, w.From); lower > upper {
		return fault.Invalid("lower", "is %g, above upper, which is %g; swap them", lower, upper)
	}
	return nil
}

func (p *Problem) validateSecondFactor() error {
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

func (p *Problem) validateTimes(key string, times []float64) error {
	previous := 0.0
	for i, t := range times {
		if !(t > 0 && t <= p.Horizon*(1+equation.Roundoff) && fault.Finite(t)) {
			return fault.Invalid(key, "date %d is %g; dates must lie in (0, %g]", i+1, t, p.Horizon)
		}
		if t <= previous {
			return fault.Invalid(key, "date %d is %g, which is not after %g; list the dates in increasing order", i+1, t, previous)
		}
		previous = t
	}
	return nil
}

func (p *Problem) validateExercise() error {
	switch {
	case p.American && len(p.ExerciseDates) > 0:
		return fault.Invalid("exercise", "is American, and has dates too; keep one")
	case p.exercisable() && (p.Oscillating || p.Occupation != nil):
		return fault.Invalid("exercise", "needs a real value and a payoff in x alone; remove potential_imag or the occupation level")
	case p.endless() && len(p.ExerciseDates)+len(p.CashDividends) > 0:
		return fault.Invalid("horizon", "is inf, which cannot be combined with exercise dates or cash dividends; give a horizon")
	case len(p.ExerciseDates) > MaxDates:
		return fault.Invalid("exercise", "has %d dates, and the limit is %d; use american", len(p.ExerciseDates), MaxDates)
	case len(p.CashDividends) > MaxDates:
		return fault.Invalid("cash_dividends", "has %d entries, and the limit is %d; use a yield", len(p.CashDividends), MaxDates)
	}
	var times []float64
	for i, d := range p.CashDividends {
		if times = append(times, d.Time); !(d.Amount >= 0 && fault.Finite(d.Amount)) {
			return fault.Invalid("cash_dividends", "amount %d is %g; it must be 0 or more", i+1, d.Amount)
		}
	}
	if len(times) > 0 && times[0] == 0 {
		times[0] = math.SmallestNonzeroFloat64 // a dividend today is paid at once
	}
	return cmp.Or(p.validateTimes("exercise", p.ExerciseDates), p.validateTimes("cash_dividends", times))
}
