// Package numeraire values a payoff that grows like the price in units of the price itself, where it is bounded.
//
// That is the duality of calls and puts. With S the start, Z = S²/X and Q the measure that has X as its numeraire,
//
//	E[exp(−∫V)·g(X)] = E_Q[exp(−∫(V − growth))·g(S²/Z)·Z/S; Z > 0],
//
// where growth is the drift of X over X. Z starts at S, and is a model of the same kind as X. If X is a strict
// local martingale, Z reaches 0 under Q, and those paths are the part of the mean that X loses (Sin 1998).
package numeraire

import (
	"context"
	"slices"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/private"
)

// Parts are two problems whose values add up to that of another.
type Parts struct {
	// cash pays only what is bounded, and is nil if that is nothing. dual is the problem for Z.
	cash *corridor.Problem
	dual corridor.Problem
}

// Split returns the parts of p, or false if it has none or the options ask for more than its value.
func Split(p corridor.Problem, o corridor.Options) (Parts, bool) {
	onLower, onUpper := p.Rebates()
	_, rebateGrows := growth(onUpper, &p)
	switch {
	case !o.OnlyValue(private.Key{}):
		return Parts{}, false
	case p.Reflect != 0 || p.RandomStart != nil || len(p.CashDividends) > 0 || p.Occupation != nil:
		return Parts{}, false
	case p.Potential.ReadsX() || !p.PotentialImag.IsZero() || p.Running.ReadsX():
		return Parts{}, false
	case !proportional(p.Payoff, &p, farthestPrice) || rebateGrows && !proportional(onUpper, &p, farthestPrice):
		return Parts{}, false
	}
	cash, shares := p, p
	shares.Rebate, shares.RebateLower, shares.Running = fn.Func{}, fn.Func{}, fn.Func{}
	if !p.KnockIn {
		cash.Rebate, cash.RebateLower, cash.RebateUpper = fn.Func{}, onLower, fn.Func{}
		shares.RebateUpper = onUpper
	}
	var parts Parts
	paysCash := !p.Running.IsZero() || !onLower.IsZero() && (p.Lower.IsSet() || p.KnockIn)
	if paysCash || !proportional(p.Payoff, &p, 1/farthestPrice) {
		if p.American || len(p.ExerciseDates) > 0 {
			return Parts{}, false // the holder's choice does not split
		}
		cash.Payoff, shares.Payoff = cutAt(p.Payoff, p.Start)
		parts.cash = &cash
	}
	dual, ok := dualProblem(shares)
	parts.dual = dual
	return parts, ok
}

// Preparer is the Prepare or PrepareKnockIn of a scheme that takes a problem as it stands.
type Preparer func(corridor.Problem, corridor.Options) (corridor.Job, error)

// Prepare returns the work of solving the parts and adding them.
func (parts Parts) Prepare(o corridor.Options, prepare Preparer) (corridor.Job, error) {
	o.LocalTol = 0 // package greeks takes differences instead
	cashJob := func(context.Context) (corridor.Result, error) { return corridor.Result{}, nil }
	if parts.cash != nil {
		o.Tol /= 2
		job, err := prepare(*parts.cash, o)
		if err != nil {
			return nil, err
		}
		cashJob = job
	}
	dualJob, err := prepare(parts.dual, o)
	if err != nil {
		return nil, err
	}
	return func(ctx context.Context) (corridor.Result, error) {
		cash, err := cashJob(ctx)
		if err != nil {
			return corridor.Result{}, err
		}
		dual, err := dualJob(ctx)
		if err != nil {
			return corridor.Result{}, err
		}
		return add(cash, dual, parts.dual.Start), nil
	}, nil
}

// add returns the sum of the parts, with the exercise regions in terms of X.
func add(cash, dual corridor.Result, start float64) corridor.Result {
	sum := dual
	sum.Value += cash.Value
	sum.ErrorEstimate += cash.ErrorEstimate
	sum.N = max(cash.N, dual.N)
	sum.Warnings = slices.Compact(slices.Concat(dual.Warnings, cash.Warnings))
	for i := range sum.Refinements {
		sum.Refinements[i].Value += cash.Value
	}
	for i := range sum.Exercise {
		region := &sum.Exercise[i]
		region.From, region.To = invert(region.To, start), invert(region.From, start)
	}
	return sum
}
