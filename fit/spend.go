package fit

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/boundary"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/kernel"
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
// payoff, rebates and discounting of p play no part, and o.Tol is relative to the chance
// spent on each date, with or without o.Relative. o.MaxCost caps the work for all the dates together.
func Spend(ctx context.Context, p corridor.Problem, side Side, cumulative []float64, s corridor.Scheme, o corridor.Options) ([]float64, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	if math.IsInf(p.Horizon, 1) {
		return nil, fault.Invalid("horizon", "is inf, and spending needs a last look; give a horizon")
	}
	if p.Every > 0 {
		p = p.Until(p.Horizon)
	}
	if p.RandomStart != nil {
		p.Start = (p.RandomStart.From + p.RandomStart.To) / 2
	}
	if len(p.Dates) == 0 || len(cumulative) != len(p.Dates) {
		return nil, fault.Invalid("monitoring", "has %d dates for %d chances; give one chance a date", len(p.Dates), len(cumulative))
	}
	if p.Features().Has(kernel.ShortRate|kernel.Trigger|kernel.American|kernel.ExerciseDates|kernel.CashDividends) || p.Window != (corridor.Window{}) {
		return nil, fault.Unsupported("spending needs a one-factor model, and no window, exercise or cash dividends")
	}
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return nil, err
	}
	if side < Upper || side > Symmetric {
		return nil, fault.Invalid("side", "is %d; use Upper, Lower or Symmetric", side)
	}
	// The chance is scaled to 1, so the tolerance is already relative where it matters.
	o.Relative = false
	ctx, account := cost.Open(ctx, o.MaxCost)
	d := design{ctx: ctx, problem: p, unit: unit, side: side, scheme: s, options: o}
	spent := 0.0
	for i, chance := range cumulative {
		if !(chance >= spent && chance < 1) {
			return nil, fault.Invalid("cumulative", "is %g at date %d; the chances must not fall, and must stay in [0, 1)",
				chance, i+1)
		}
		d.levels = append(d.levels, math.Inf(int(d.outward())))
		if chance > spent {
			account.ReportTask(cost.Progress{What: "looks placed", Done: i, Total: len(cumulative)})
			if err := account.Verdict(d.placeLast(chance-spent), false); err != nil {
				return nil, err
			}
		}
		spent = chance
	}
	return d.levels, nil
}

// design holds the levels found so far.
type design struct {
	ctx     context.Context
	problem corridor.Problem
	unit    *process.Unit
	side    Side
	scheme  corridor.Scheme
	options corridor.Options
	levels  []float64
}

func (d *design) outward() float64 {
	if d.side == Lower {
		return -1
	}
	return 1
}

// placeLast sets the last level to spend the given chance on its own date. Solving for that,
// and not for the total, keeps the digits of a small chance that follows large ones.
func (d *design) placeLast(chance float64) error {
	if !fault.Finite(1 / chance) {
		return fault.Invalid("cumulative", "rises by %g at date %d, which is too little to compute; make it 0",
			chance, len(d.levels))
	}
	var failure fault.Latch
	var latest trial
	t := d.problem.Dates[len(d.levels)-1]
	// excess is the log of the chance spent over the chance allowed, with the level z
	// standard deviations out. After a failure it is 0, which ends the search.
	excess := func(z float64) float64 {
		d.levels[len(d.levels)-1] = d.unit.FromUnit(t, d.outward()*z*math.Sqrt(d.unit.Clock(t)))
		result, err := corridor.Solve(d.ctx, d.exitProblem(1/chance), d.scheme, d.options)
		if latest = newTrial(z, 1, result, err, d.options); !latest.usable {
			failure.Fail(err)
			return 0
		}
		return math.Log(max(result.Value, 1e-300))
	}
	lo, hi := 0.0, 3.0
	atLo, atHi := excess(lo), excess(hi)
	for width := 2.0; (atLo < 0 || atHi > 0) && failure.Err() == nil; width *= 2 {
		switch {
		case width > 1e4 || atLo < 0 && d.side == Symmetric:
			return fmt.Errorf("%w: no level on date %d spends a further %g", ErrNone, len(d.levels), chance)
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
	if err := cmp.Or(failure.Err(), latest.err); err != nil {
		return fmt.Errorf("on date %d: %w", len(d.levels), err)
	}
	// The sign also changes where the computed chance jumps, as when it drops to 0 in a far tail.
	allowed := max(cmp.Or(d.options.Tol, corridor.DefaultTol), latest.doubt, 1e-10)
	if d.options.N == 0 && math.Abs(latest.miss) > allowed {
		return fault.Unsupported("on date %d the scheme cannot resolve a chance of %g; spend more there, or nothing",
			len(d.levels), chance)
	}
	return nil
}

// exitProblem pays a prize, undiscounted, for leaving through the last of the levels.
func (d *design) exitProblem(prize float64) corridor.Problem {
	p, n := d.problem, len(d.levels)
	dates, prizes := p.Dates[:n], make([]float64, n)
	q := corridor.Problem{Model: p.Model, Start: p.Start, RandomStart: p.RandomStart, Horizon: dates[n-1], Dates: dates,
		Lower: p.Lower, Upper: p.Upper, Payoff: fn.Const(0)}
	if process.Geometric(p.Model) {
		q.Potential = fn.OfT(func(t float64) float64 { return -d.unit.Rate(t) })
	}
	prizes[n-1] = prize
	// The lengths agree, so neither can fail.
	curve, _ := boundary.PerDate(dates, d.levels)
	rebate, _ := boundary.PerDate(dates, prizes)
	switch d.side {
	case Lower:
		q.Lower, q.RebateLower, q.Reflect = curve, rebate, p.Reflect&corridor.UpperSide
	case Symmetric:
		q.Upper, q.Rebate = curve, rebate
		q.Lower = fn.OfT(func(t float64) float64 { return 2*p.Start - curve.At(t, 0) })
	default:
		q.Upper, q.RebateUpper, q.Reflect = curve, rebate, p.Reflect&corridor.LowerSide
	}
	return q
}
