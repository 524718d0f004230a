package corridor

import (
	"cmp"
	"math"
	"slices"

	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

// Problem states what to compute. Model, and a positive Horizon, are required; every
// other field has a useful zero value. Error messages call the fields by their keys
// in a problem file.
type Problem struct {
	Title          string
	Model          process.Model
	Start, Horizon float64

	// Payoff is a function of the end value x, and with Occupation also of the
	// occupation time in the place of t. Unset, it is 1.
	Payoff fn.Func

	// Lower and Upper are functions of t. Unset or infinite, they are absent.
	Lower, Upper fn.Func
	// Dates are the increasing monitoring times in (0, Horizon]. With none,
	// monitoring is continuous. [EvenDates] makes equally spaced ones.
	Dates []float64
	// Window limits the time during which the boundaries count.
	Window Window
	// KnockIn pays the payoff only if a boundary was reached.
	KnockIn bool

	// Rebate is a function of t, paid on leaving; or, for a knock-in, at the horizon
	// if the process never left. RebateLower and RebateUpper replace it on one side.
	Rebate, RebateLower, RebateUpper fn.Func

	// Potential and PotentialImag are the two parts of V(t, x). The rate of a
	// geometric model is added to them.
	Potential, PotentialImag fn.Func

	Occupation *Occupation
	Trigger    *Trigger
}

// EvenDates returns m equally spaced dates, the last at the horizon. Unless m is between 1 and
// [MaxDates] it returns one NaN, which [Solve] refuses: no dates would mean continuous monitoring.
func EvenDates(m int, horizon float64) []float64 {
	if m < 1 || m > MaxDates {
		return []float64{math.NaN()}
	}
	return boundary.Dates(m, horizon)
}

// Window is a closed interval of time. The zero Window is the whole horizon.
type Window struct{ From, To float64 }

// Occupation makes the payoff depend on the time spent below Level, or above it.
type Occupation struct {
	Level float64
	Above bool
}

// Trigger is a second lognormal asset. The boundaries watch it, while the payoff
// reads the first. It needs a lognormal model such as [process.GBM], whose
// rate it shares. Only Monte Carlo takes it if that model's vol is not an [fn.Const].
type Trigger struct{ Start, Vol, Dividend, Correlation float64 }

// Validate reports the first mistake in p that shows without solving it.
func (p Problem) Validate() error {
	if err := process.CheckStart(p.Model, p.Start, p.Horizon); err != nil {
		return err
	}
	return cmp.Or(p.validateFunctions(), p.validateMonitoring(), p.validateSecondFactor())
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
		if !(t > 0 && t <= p.Horizon*(1+equation.Roundoff)) {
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
	first := w.From
	if len(p.Dates) > 0 {
		// Levels may cross on later dates, as those of a sequential test do at its end.
		if p.Lower.ReadsT() || p.Upper.ReadsT() {
			return nil
		}
		first = p.Dates[0]
	}
	if lower, upper := p.Boundaries(first); lower > upper {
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

// Monitored returns the window, with the default filled in.
func (p Problem) Monitored() Window {
	if p.Window == (Window{}) {
		return Window{0, p.Horizon}
	}
	return p.Window
}

// Watches reports whether time t lies in the window.
func (p Problem) Watches(t float64) bool {
	w := p.Monitored()
	return equation.InWindow(t, w.From, w.To, p.Horizon)
}

// Boundaries returns the two curves at time t, with an infinity for an absent one.
// It takes no account of the window or the dates.
func (p Problem) Boundaries(t float64) (lower, upper float64) {
	return equation.Curves(&p.Lower, &p.Upper, t)
}

// Rebates returns what a knock-out pays on each side, with the default filled in.
func (p Problem) Rebates() (lower, upper fn.Func) {
	lower, upper = p.Rebate, p.Rebate
	if p.RebateLower.IsSet() {
		lower = p.RebateLower
	}
	if p.RebateUpper.IsSet() {
		upper = p.RebateUpper
	}
	return lower, upper
}

// Plain returns p without its boundaries and rebates.
func (p Problem) Plain() Problem {
	return Problem{Title: p.Title, Model: p.Model, Start: p.Start, Horizon: p.Horizon, Payoff: p.Payoff,
		Potential: p.Potential, PotentialImag: p.PotentialImag, Occupation: p.Occupation}
}

// Features returns what a scheme must support to take p. A kernel is asked about the finer
// features of the equation that p becomes.
func (p Problem) Features() (features kernel.Feature) {
	var model process.Dynamics
	if p.Model != nil {
		model = p.Model.Dynamics()
	}
	add := func(f kernel.Feature, present bool) {
		if present {
			features |= f
		}
	}
	bounded := p.Lower.IsSet() || p.Upper.IsSet()
	walled := bounded && len(p.Dates) == 0
	onLower, onUpper := p.Rebates()
	add(kernel.Walls, walled)
	add(kernel.WallRebates, walled && !p.KnockIn && !(onLower.IsZero() && onUpper.IsZero()))
	add(kernel.Dates, bounded && !walled)
	add(kernel.Window, bounded && !(p.Watches(0) && p.Watches(p.Horizon)))
	add(kernel.StatePotential, p.Potential.ReadsX())
	add(kernel.StatePotential|kernel.ComplexPotential, !p.PotentialImag.IsZero())
	add(kernel.Trigger, p.Trigger != nil)
	add(kernel.Occupation, p.Occupation != nil)
	add(kernel.StateDrift, model.Drift.ReadsX() || model.Vol.ReadsX())
	add(kernel.Jumps, model.Jumps.Rate > 0)
	add(kernel.ShortRate, model.ShortRate != nil)
	add(kernel.PartialModel, model.Partial)
	return features
}

// warnings lists the inputs that are valid but have no effect.
func (p Problem) warnings() (list []string) {
	bounded := p.Lower.IsSet() || p.Upper.IsSet()
	lower, upper := p.Rebates()
	if !bounded && (len(p.Dates) > 0 || p.Window != Window{} || p.Trigger != nil || p.KnockIn || !lower.IsZero() || !upper.IsZero()) {
		list = append(list, "there is no lower or upper boundary, so nothing can knock")
	}
	if bounded && (p.RebateLower.IsSet() && !p.Lower.IsSet() || p.RebateUpper.IsSet() && !p.Upper.IsSet()) {
		list = append(list, "a rebate is set for a side that has no boundary, and is never paid")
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

// Family is a problem that depends on a number, for differentiating and for fitting.
type Family func(parameter float64) (Problem, error)
