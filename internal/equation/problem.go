// Package equation lowers a problem to the equation that a kernel marches.
//
// [Reduce] changes its variables and surveys it, once for a solve. [Reduced.Equation] then cuts
// the domain and lays the legs, each with the [Event] at its end. An Equation knows its legs, a
// leg knows the setting that all of them share, and none of them knows a kernel or a march.
package equation

import (
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/origin"
	"github.com/corridor/corridor/process"
)

// Problem is a valid knock-out, with no trigger asset, that starts inside its boundaries. The fields
// mean what they do in corridor.Problem.
type Problem struct {
	Model                    process.Model
	Start, Horizon           float64
	Payoff                   fn.Func
	Lower, Upper             fn.Func
	Dates                    []float64
	From, To                 float64 // the window
	Potential, PotentialImag fn.Func
	Running                  fn.Func
	// Origin, if not nil, is the law of the start. Start is then some point of it that lies inside.
	Origin *origin.Law

	Mirrors    [2]bool    // the sides that reflect, which have no rebate
	Rebates    [2]fn.Func // on the lower and the upper side
	RebateKeys [2]string  // by which a message calls them
	// Claim is what exercise pays.
	Claim         fn.Func
	American      bool
	ExerciseDates []float64
	Dividends     []process.CashDividend
	// PlainWings is that of [domain.Problem].
	PlainWings bool
	// External says that the state is a trigger asset, not the one that the payoff read.
	External bool
	// lendsUnit says that a problem with other boundaries will share the unit of this one.
	lendsUnit bool
	// Account, if not nil, is charged for laying the legs, and may stop that. A solution that is read
	// after its call has returned must not consult it.
	Account *cost.Account

	untapped *Problem // the same before a cost.Tap was attached, if one was
}

// Roundoff is the relative gap below which two times are the same time.
const Roundoff = 1e-15

// InWindow reports whether time t lies in a window, to within the rounding of the horizon.
func InWindow(t, from, to, horizon float64) bool {
	slack := 4 * Roundoff * horizon
	if math.IsInf(horizon, 1) {
		slack = 4 * Roundoff * t
	}
	return t >= from-slack && t <= to+slack
}

// Curves returns two boundaries at time t, with an infinity for an absent one.
func Curves(lower, upper *fn.Func, t float64) (lo, hi float64) {
	// A formula such as t·log(t) has a limit at 0 but no value.
	t = max(t, 1e-300)
	if lo = math.Inf(-1); lower.IsSet() {
		lo = lower.At(t, 0)
	}
	if hi = math.Inf(1); upper.IsSet() {
		hi = upper.At(t, 0)
	}
	return lo, hi
}

// Watches reports whether time t lies in the window.
func (p *Problem) Watches(t float64) bool { return InWindow(t, p.From, p.To, p.Horizon) }

// Boundaries returns the two curves at time t.
func (p *Problem) Boundaries(t float64) (lower, upper float64) { return Curves(&p.Lower, &p.Upper, t) }

// autonomous reports that no coefficient depends on time, apart from discounting.
func (p *Problem) autonomous(u *process.Unit) bool {
	return !u.Varies() && !(p.Potential.ReadsX() && p.Potential.ReadsT()) && !p.PotentialImag.ReadsT() &&
		!(p.Running.ReadsX() && p.Running.ReadsT())
}

// Reflects reports that some boundary is a mirror.
func (p *Problem) Reflects() bool { return p.Mirrors[0] || p.Mirrors[1] }

// DatesUntil returns the dates up to a horizon: of a list, or the multiples of every, of which it makes no more than one past the limit.
func DatesUntil(dates []float64, every, horizon float64, limit int) []float64 {
	if len(dates) == 0 && !(every > 0) {
		return nil
	} else if !(every > 0) {
		dates = slices.Clone(dates[:numeric.Above(dates, horizon*(1+4*Roundoff))])
	} else {
		dates = make([]float64, int(max(0, min(horizon/every*(1+1e-12), float64(limit+1)))))
		for i := range dates {
			dates[i] = float64(i+1) * every
		}
	}
	if n := len(dates); n > 0 && dates[n-1] > horizon*(1-1e-12) {
		dates[n-1] = horizon
	}
	return dates
}

// Until returns p ended early, at a time after its first date or the opening of its window.
func (p *Problem) Until(t float64) Problem {
	q := *p
	q.Horizon, q.To, q.Dates = t, min(p.To, t), p.Dates[:numeric.Above(p.Dates, t*(1+4*Roundoff))]
	q.ExerciseDates, q.Dividends = DatesUntil(p.ExerciseDates, 0, t, 0), DividendsUntil(p.Dividends, t)
	return q
}
