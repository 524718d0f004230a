package corridor

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
)

// Solve computes the value of p by the given scheme. If the error matches
// [ErrTolerance], the Result still holds the best value found.
func Solve(ctx context.Context, p Problem, s Scheme, o Options) (Result, error) {
	began := time.Now()
	job, o, err := prepare(p, s, o)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return Result{}, err
	}
	result, err := job(ctx)
	if err != nil {
		return Result{}, err
	}
	if !fault.Finite(result.Abs()) {
		return Result{}, fault.Unsupported("%s overflowed or broke down on this problem, giving %g", result.Scheme, result.Value)
	}
	result.Warnings = append(p.warnings(), result.Warnings...)
	result.Elapsed = time.Since(began)
	if math.IsInf(result.ErrorEstimate, 0) {
		result.ErrorEstimate = math.NaN()
	}
	switch {
	case o.N > 0 || o.Allows(result.ErrorEstimate, result.Abs()):
		return result, nil
	case math.IsNaN(result.ErrorEstimate):
		return result, fault.Tolerance("%s has no error estimate for this value, so it cannot promise tol = %g; give n or try another scheme", result.Scheme, o.Tol)
	}
	return result, fault.Tolerance("%s got the error down to about %.1e, short of tol = %g; loosen tol or try another scheme",
		result.Scheme, result.ErrorEstimate, o.Tol)
}

// Check returns the error with which [Solve] would refuse to start, if any.
func Check(p Problem, s Scheme, o Options) error {
	_, _, err := prepare(p, s, o)
	return err
}

func prepare(p Problem, s Scheme, o Options) (Job, Options, error) {
	o, err := o.withDefaults()
	if err = cmp.Or(p.Validate(), err); err != nil {
		return nil, o, err
	}
	if s == nil {
		return nil, o, fault.Invalid("scheme", "is nil; use schemes.Auto{}")
	}
	if !p.Payoff.ReadsT() {
		p.Occupation = nil
	}
	var job Job
	switch side, rebate := p.knockedAtStart(); {
	case side != "":
		job, err = prepareKnocked(p, s, o, side, rebate)
	case p.KnockIn:
		job, err = prepareKnockIn(p, s, o)
	default:
		job, err = s.Prepare(p, o)
	}
	return job, o, err
}

// knockedAtStart returns the boundary that the start is on or past, and its rebate.
func (p Problem) knockedAtStart() (side string, rebate fn.Func) {
	if len(p.Dates) > 0 || p.Window.From > 0 {
		return "", rebate
	}
	watched := p.Start
	if p.Trigger != nil {
		watched = p.Trigger.Start
	}
	onLower, onUpper := p.Rebates()
	switch lower, upper := p.Boundaries(0); {
	case watched <= lower:
		return "lower", onLower
	case watched >= upper:
		return "upper", onUpper
	}
	return "", rebate
}

func prepareKnocked(p Problem, s Scheme, o Options, side string, rebate fn.Func) (Job, error) {
	note := fmt.Sprintf("the start is on or past the %s boundary, so the process has already knocked", side)
	if o.Laws || o.Surface && !p.KnockIn {
		return nil, fault.Unsupported("%s, and there is nothing to follow; move the start inside", note)
	}
	if p.KnockIn {
		job, err := s.Prepare(p.Plain(), o)
		return func(ctx context.Context) (Result, error) {
			result, err := job(ctx)
			result.Warnings = append(result.Warnings, note+" in")
			return result, err
		}, err
	}
	// No work follows, so this is the only chance to see a bad coefficient.
	if _, err := newUnit(p); err != nil {
		return nil, err
	}
	if chooser, ok := s.(Chooser); ok {
		if chosen, err := chooser.Choose(p.Plain(), o); err == nil {
			s = chosen
		}
	}
	result := Result{Scheme: s.Name(), Value: rebate.At(0, 0), Warnings: []string{note + " out"}}
	if o.LocalTol > 0 {
		result.Local = &Local{} // the rebate has been paid; nothing can change it
	}
	return func(context.Context) (Result, error) { return result, nil }, fault.Number("rebate", result.Value)
}

// prepareKnockIn uses parity: in = plain − out, where the knock-out pays the payoff
// less the rebate for never knocking in.
func prepareKnockIn(p Problem, s Scheme, o Options) (Job, error) {
	rebate := p.Rebate.At(p.Horizon, 0)
	if err := fault.Number("rebate", rebate); err != nil {
		return nil, err
	}
	out := p
	out.KnockIn, out.Rebate, out.Payoff = false, fn.Func{}, p.Payoff.Or(1).Plus(-rebate)
	// size is how much larger the parts turned out than their difference.
	size := 1.0
	parity := func(share float64) (Job, error) {
		part := o
		part.Tol, part.LocalTol = o.Tol*share, o.LocalTol*share
		outJob, err := s.Prepare(out, part)
		if err != nil {
			return nil, err
		}
		part.Laws = false
		plainJob, err := s.Prepare(p.Plain(), part)
		return func(ctx context.Context) (Result, error) {
			outResult, err := outJob(ctx)
			if err != nil {
				return Result{}, err
			}
			plainResult, err := plainJob(ctx)
			if err != nil {
				return Result{}, err
			}
			in := difference(plainResult, outResult)
			size = o.Scale(max(plainResult.Abs(), outResult.Abs())) / o.Scale(in.Abs())
			return in, nil
		}, err
	}
	first, err := parity(0.5)
	return func(ctx context.Context) (Result, error) {
		result, err := first(ctx)
		if err != nil || o.N > 0 || o.Allows(result.ErrorEstimate, result.Abs()) || !(size > 1) {
			return result, err
		}
		// Each part met a tolerance relative to itself, and they cancelled.
		share := 0.45 / size
		if direct, ok := s.(KnockInScheme); ok && o.Tol*share < 1e-11 {
			if job, err := direct.PrepareKnockIn(p, o); err == nil {
				return job(ctx)
			}
		}
		again, err := parity(max(share, 1e-14/o.Tol))
		if err != nil {
			return result, nil
		}
		return again(ctx)
	}, err
}

// difference returns plain − out, under the name of the scheme that did the harder part.
func difference(plain, out Result) Result {
	in := out
	in.Value, in.Imag = plain.Value-out.Value, plain.Imag-out.Imag
	in.ErrorEstimate = plain.ErrorEstimate + out.ErrorEstimate
	in.Warnings = slices.Compact(slices.Concat(out.Warnings, plain.Warnings))
	for i := range in.Refinements {
		in.Refinements[i].Value = plain.Value - in.Refinements[i].Value
	}
	in.Local, in.Surface = nil, nil
	if a, b := plain.Local, out.Local; a != nil && b != nil {
		in.Local = &Local{Delta: a.Delta - b.Delta, Gamma: a.Gamma - b.Gamma, Theta: a.Theta - b.Theta,
			ErrorEstimate: a.ErrorEstimate + b.ErrorEstimate}
	}
	if plain.Surface != nil && out.Surface != nil {
		in.Surface = plain.Surface
		in.Surface.less = out.Surface
		in.Surface.ErrorEstimate += out.Surface.ErrorEstimate
	}
	return in
}
