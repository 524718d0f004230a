package fit

import (
	"context"
	"fmt"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/process"
)

// Side says which boundary [Spend] solves for.
type Side int

// With Upper or Lower, the problem's other boundary stays as it is. Symmetric mirrors
// the upper one about the start, and the chance spent is that of both sides together.
const (
	Upper Side = iota
	Lower
	Symmetric
)

// Spend returns the level on each monitoring date of p for which the chance of having
// left through that side by date i is cumulative[i], as in the error-spending designs
// of Lan and DeMets (1983). A date that spends nothing gets an infinite level. The
// payoff, rebates and discounting of p play no part, and o.Tol is relative to the chance.
func Spend(ctx context.Context, p corridor.Problem, side Side, cumulative []float64, s corridor.Scheme, o corridor.Options) ([]float64, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if len(p.Dates) == 0 || len(cumulative) != len(p.Dates) {
		return nil, fault.Invalid("monitoring", "has %d dates for %d chances; give one chance a date", len(p.Dates), len(cumulative))
	}
	if _, vasicek := p.Model.(process.GBMVasicek); vasicek || p.Trigger != nil || p.Window != (corridor.Window{}) {
		return nil, fault.Unsupported("spending needs a one-factor model and no window")
	}
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return nil, err
	}
	outward := 1.0
	if side == Lower {
		outward = -1
	}
	var failure fault.Latch
	levels, spent := make([]float64, len(p.Dates)), 0.0
	for i, t := range p.Dates {
		if !(cumulative[i] >= spent && cumulative[i] < 1) {
			return nil, fault.Invalid("cumulative", "is %g at date %d; the chances must not fall, and must stay in [0, 1)", cumulative[i], i+1)
		}
		if levels[i] = math.Inf(int(outward)); cumulative[i] == spent {
			continue
		}
		// excess is the log of the chance spent over the chance allowed, with the level
		// z standard deviations out.
		excess := func(z float64) float64 {
			levels[i] = unit.FromUnit(t, outward*z*math.Sqrt(unit.Clock(t)))
			result, err := corridor.Solve(ctx, exitProblem(p, unit, side, levels[:i+1], 1/cumulative[i]), s, o)
			failure.Fail(err)
			return math.Log(max(result.Value, 1e-300))
		}
		lo, hi := 0.0, 3.0
		atLo, atHi := excess(lo), excess(hi)
		for width := 2.0; (atLo < 0 || atHi > 0) && failure.Err() == nil; width *= 2 {
			switch {
			case width > 1e4 || atLo < 0 && side == Symmetric:
				return nil, fmt.Errorf("%w: no level on date %d spends %g in all", ErrNone, i+1, cumulative[i])
			case atHi > 0:
				lo, atLo, hi = hi, atHi, hi+width
				atHi = excess(hi)
			default:
				hi, atHi, lo = lo, atLo, lo-width
				atLo = excess(lo)
			}
		}
		if failure.Err() == nil {
			excess(numeric.Root(excess, lo, hi, atLo, atHi, 1e-12))
		}
		if spent = cumulative[i]; failure.Err() != nil {
			return nil, failure.Err()
		}
	}
	return levels, nil
}

// exitProblem pays a prize, undiscounted, for leaving through the levels on the first dates.
func exitProblem(p corridor.Problem, unit *process.Unit, side Side, levels []float64, prize float64) corridor.Problem {
	dates := p.Dates[:len(levels)]
	q := corridor.Problem{Model: p.Model, Start: p.Start, Horizon: dates[len(dates)-1], Dates: dates, Lower: p.Lower, Upper: p.Upper, Payoff: fn.Const(0)}
	if process.Geometric(p.Model) {
		q.Potential = fn.OfT(func(t float64) float64 { return -unit.Rate(t) })
	}
	curve, _ := boundary.PerDate(dates, levels) // the lengths agree
	switch side {
	case Lower:
		q.Lower, q.RebateLower = curve, fn.Const(prize)
	case Symmetric:
		q.Upper, q.Lower, q.Rebate = curve, fn.OfT(func(t float64) float64 { return 2*p.Start - curve.At(t, 0) }), fn.Const(prize)
	default:
		q.Upper, q.RebateUpper = curve, fn.Const(prize)
	}
	return q
}
