package corridor

import (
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
	Title string
	Model process.Model
	// Horizon may be +Inf: the process then runs until it leaves, and no payoff is paid.
	Start, Horizon float64
	// RandomStart, if not nil, takes the place of Start.
	RandomStart *RandomStart

	// Payoff is a function of the end value x, and with Occupation also of the
	// occupation time in the place of t. Unset, it is 1.
	Payoff fn.Func

	// Lower and Upper are functions of t. Unset or infinite, they are absent.
	Lower, Upper fn.Func
	// Dates are the increasing monitoring times in (0, Horizon]. With none,
	// monitoring is continuous. [EvenDates] makes equally spaced ones.
	Dates []float64
	// Every, in place of Dates, monitors at its multiples.
	Every float64
	// Reflect names the boundaries that do not knock. Monitored continuously, one reflects;
	// on a date, a path found beyond it is put back on it.
	Reflect Sides
	// Window limits the time during which the boundaries count.
	Window Window
	// KnockIn pays the payoff only if a boundary was reached.
	KnockIn bool

	// Rebate is a function of t, paid on leaving; or, for a knock-in, at the horizon
	// if the process never left. RebateLower and RebateUpper replace it on one side.
	// That of a knock-out may also read x, the place where the path is found outside.
	Rebate, RebateLower, RebateUpper fn.Func
	// Running is a function of t and x, paid per unit of time until the process is found
	// outside, also for a knock-in. It is discounted like the payoff.
	Running fn.Func

	// Potential and PotentialImag are the two parts of V(t, x). The rate of a
	// geometric model is added to them.
	Potential, PotentialImag fn.Func

	// American lets the holder stop for the payoff at any time, also just before a dividend and on touching a
	// boundary. ExerciseDates do so on those dates. A knock-in has these rights once it has knocked.
	American      bool
	ExerciseDates []float64
	// CashDividends are in order of time, and one at time 0 is paid at once. On a shared date the dividend comes
	// first, then monitoring, then exercise.
	CashDividends []process.CashDividend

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

// Sides is a set of boundaries.
type Sides uint8

// The sets that are not empty.
const (
	LowerSide Sides = 1 << iota
	UpperSide
	BothSides = LowerSide | UpperSide
)

// Has reports whether the set holds side 0, the lower, or 1.
func (s Sides) Has(side int) bool { return s>>uint(side)&1 != 0 }

// RandomStart lies between From and To. Density is a function of x, which need not integrate to 1;
// unset, it is uniform.
type RandomStart struct {
	From, To float64
	Density  fn.Func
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

// Rebates returns what a knock-out pays on each side, with the default filled in. A mirror pays nothing.
func (p Problem) Rebates() (lower, upper fn.Func) {
	rebates := [2]fn.Func{p.RebateLower, p.RebateUpper}
	for side, own := range rebates {
		if p.Reflect.Has(side) {
			rebates[side] = fn.Func{}
		} else if !own.IsSet() {
			rebates[side] = p.Rebate
		}
	}
	return rebates[0], rebates[1]
}

// Plain returns p without its rebates and the boundaries that knock. For a knock-in, that is what it becomes.
func (p Problem) Plain() Problem {
	q := Problem{Title: p.Title, Model: p.Model, Start: p.Start, RandomStart: p.RandomStart, Horizon: p.Horizon, Payoff: p.Payoff,
		Potential: p.Potential, PotentialImag: p.PotentialImag, Occupation: p.Occupation,
		American: p.American, ExerciseDates: p.ExerciseDates, CashDividends: p.CashDividends}
	if !p.KnockIn {
		q.Running = p.Running
	}
	for side, curve := range [2]fn.Func{p.Lower, p.Upper} {
		if p.Reflect.Has(side) {
			*[2]*fn.Func{&q.Lower, &q.Upper}[side], q.Reflect, q.Dates, q.Every, q.Window = curve, p.Reflect, p.Dates, p.Every, p.Window
		}
	}
	return q
}

// Until returns p with an earlier horizon, or the same, and with Dates in place of Every. Boundaries
// that would not count by then are left out.
func (p Problem) Until(horizon float64) Problem {
	dates, window := equation.DatesUntil(p.Dates, p.Every, horizon, MaxDates), p.Monitored()
	if len(dates) == 0 && p.dated() || window.From > horizon {
		p.Lower, p.Upper, p.Reflect, p.Window, dates = fn.Func{}, fn.Func{}, 0, Window{}, nil
	} else if window.From == horizon && !p.dated() {
		p.Window, dates = Window{}, []float64{horizon}
	} else if p.Window != (Window{}) {
		p.Window = Window{min(window.From, horizon*(1-equation.Roundoff)), min(window.To, horizon)}
	}
	p.Horizon, p.Dates, p.Every = horizon, dates, 0
	p.ExerciseDates, p.CashDividends = equation.DatesUntil(p.ExerciseDates, 0, horizon, MaxDates), equation.DividendsUntil(p.CashDividends, horizon)
	return p
}

func (p Problem) dated() bool { return len(p.Dates) > 0 || p.Every > 0 }
func (p Problem) bermudan() bool {
	return len(p.ExerciseDates) > 0 && p.ExerciseDates[0] < p.Horizon*(1-1e-12)
}
func (p Problem) endless() bool { return math.IsInf(p.Horizon, 1) }

// Features returns what a scheme must support to take p. A kernel is asked about the finer
// features of the equation that p becomes.
func (p Problem) Features() (features kernel.Feature) {
	var model process.Dynamics
	if !fault.Absent(p.Model) {
		model = p.Model.Dynamics()
	}
	add := func(f kernel.Feature, present bool) {
		if present {
			features |= f
		}
	}
	bounded := p.Lower.IsSet() || p.Upper.IsSet()
	walled := bounded && !p.dated()
	onLower, onUpper := p.Rebates()
	add(kernel.Walls, walled)
	add(kernel.WallRebates, walled && !p.KnockIn && !(onLower.IsZero() && onUpper.IsZero()))
	add(kernel.Dates, bounded && !walled)
	add(kernel.Window, bounded && p.Window != Window{0, p.Horizon} && p.Window != Window{} && !(p.Watches(0) && p.Watches(min(p.Horizon, 1e300))))
	add(kernel.StatePotential, p.Potential.ReadsX())
	add(kernel.StatePotential|kernel.ComplexPotential, !p.PotentialImag.IsZero())
	add(kernel.Running, !p.Running.IsZero())
	add(kernel.StateRunning, p.Running.ReadsX())
	add(kernel.Mirrors, walled && p.Reflect != 0)
	add(kernel.DatedMirrors, bounded && !walled && p.Reflect != 0)
	add(kernel.American, p.American)
	add(kernel.ExerciseDates, p.bermudan())
	add(kernel.CashDividends, slices.ContainsFunc(p.CashDividends, func(d process.CashDividend) bool { return d.Amount != 0 }))
	add(kernel.Endless, p.endless())
	add(kernel.RandomStart, p.RandomStart != nil)
	add(kernel.Trigger, p.Trigger != nil)
	add(kernel.Occupation, p.Occupation != nil)
	add(kernel.StateDrift, model.Drift.ReadsX() || model.Vol.ReadsX())
	add(kernel.Jumps, model.Jumps.Rate > 0)
	add(kernel.LevyJumps, model.Levy != nil)
	add(kernel.Overshoot, bounded && (onLower.ReadsX() || onUpper.ReadsX()))
	add(kernel.ShortRate, model.ShortRate != nil)
	add(kernel.StochasticVariance, model.Variance != nil)
	add(kernel.PartialModel, model.Partial)
	return features
}

// Family is a problem that depends on a number, for differentiating and for fitting.
type Family func(parameter float64) (Problem, error)
