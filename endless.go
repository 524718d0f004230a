package corridor

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/endless"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
)

// timeScale is the horizon or, if there is none, about the time in which things happen.
func (p Problem) timeScale() float64 {
	if !p.endless() {
		return p.Horizon
	}
	return p.outlook().Scale()
}

func (p Problem) outlook() *endless.Outlook {
	o := &endless.Outlook{Dynamics: p.Model.Dynamics(), Start: p.Start, Curves: [2]fn.Func{p.Lower, p.Upper},
		Running: p.Running, Potential: p.Potential, Dates: p.Dates, Every: p.Every, From: p.Window.From, To: p.Monitored().To, Reflects: p.Reflect != 0}
	if t := p.Trigger; t != nil {
		// With no horizon nothing reads the first asset, and it is the trigger that leaves.
		o.Start, o.Vol, o.Dividend = t.Start, fn.Const(t.Vol), fn.Const(t.Dividend)
	}
	if o.Rebates[0], o.Rebates[1] = p.Rebates(); p.American {
		o.Claims(p.Payoff.Or(1))
	}
	return o
}

// prepareEndless has the scheme solve the stationary problem if it can, and otherwise march.
func prepareEndless(p Problem, s Scheme, o Options) (Job, error) {
	if o.endless = p.American; !p.American {
		p.Payoff = fn.Const(0)
	}
	plain := o
	plain.Surface, plain.Laws = false, false
	var direct Job
	var refusal error
	if stationary, ok := s.(EndlessScheme); ok && !(p.American && o.Surface) {
		if direct, refusal = stationary.PrepareEndless(p, plain); refusal != nil && !fault.Declined(refusal) {
			return nil, refusal
		}
	}
	_, unable := s.Prepare(p.Until(p.timeScale()), o)
	if unable != nil && (direct == nil || refusal != nil || o != plain) {
		if _, chooses := s.(Chooser); chooses {
			refusal = nil // its march comes nearer
		}
		return nil, cmp.Or(refusal, unable)
	}
	search := endless.Search{Outlook: p.outlook(), Goal: o.goal(), MaxDates: MaxDates, Solve: func(ctx context.Context, ask endless.Ask) (march.Result, error) {
		result, err := run(ctx, p.asked(ask), s, Options{Tol: ask.Tol, MaxN: min(o.MaxN, 1) * max(2*o.MaxN, 256)})
		return march.Result{Value: result.Value, Imag: result.Imag, ErrorEstimate: result.ErrorEstimate}, err
	}}
	return func(ctx context.Context) (result Result, err error) {
		settled := false
		if direct != nil && refusal == nil {
			result, err = direct(ctx)
			settled = unable != nil || err == nil && (o.N > 0 || o.Allows(result.ErrorEstimate, result.Abs())) || err != nil && !fault.Declined(err)
		}
		if !settled {
			if marched, failure := marchOn(ctx, &search, p, s, plain); result.Scheme == "" || err != nil || failure == nil && marched.ErrorEstimate < result.ErrorEstimate {
				result, err = marched, failure
			}
		}
		if err == nil && o != plain {
			err = keepEndless(ctx, &search, p, s, o, &result)
		}
		return result, err
	}, nil
}

// run is [Solve] without its verdict, as a part of the call that the context belongs to.
func run(ctx context.Context, p Problem, s Scheme, o Options) (Result, error) {
	o.link = cost.LinkTo(cost.Of(ctx))
	job, _, err := prepare(p, s, o)
	if err != nil {
		return Result{}, err
	}
	return job(ctx)
}

// asked returns the finite problem that a search asks for.
func (p Problem) asked(ask endless.Ask) Problem {
	p.Payoff, p.Rebate, p.RebateLower, p.RebateUpper, p.Running, p.PotentialImag = ask.Weight, fn.Func{}, fn.Func{}, fn.Func{}, fn.Func{}, fn.Func{}
	p.American = false
	return p.Until(ask.Horizon)
}

func marchOn(ctx context.Context, search *endless.Search, p Problem, s Scheme, o Options) (result Result, err error) {
	o.Tol *= 1 - endless.Share
	left, err := search.Run(ctx, func(horizon float64) (float64, error) {
		result, err = run(ctx, p.Until(horizon), s, o)
		result.Horizon = horizon
		return result.Abs(), err
	})
	result.ErrorEstimate += left
	// Later on, the holder knows that the march will end.
	result.Exercise = slices.DeleteFunc(result.Exercise, func(r ExerciseRegion) bool { return r.Time > result.Horizon/3 })
	return result, err
}

// keepEndless adds the laws or the surface, for as long as there is something to see.
func keepEndless(ctx context.Context, search *endless.Search, p Problem, s Scheme, o Options, result *Result) (err error) {
	keep := func(q Problem, surface bool) (kept Result) {
		if err == nil {
			kept, err = run(ctx, q, s, Options{Tol: o.Tol, Relative: o.Relative, N: o.N, Surface: surface, Laws: !surface, endless: o.endless})
			result.Warnings = append(result.Warnings, kept.Warnings...)
		}
		return kept
	}
	if o.Laws {
		var shown float64
		shown, err = search.Shown(ctx)
		result.Laws = keep(p.Until(shown), false).Laws
	}
	end := p.timeScale()
	if stationary, _ := s.(EndlessScheme); o.Surface && result.Horizon == 0 {
		// The value itself is the payoff.
		q := p.Until(end)
		q.Payoff = fn.OfX(search.Tabulate(func(x float64) float64 {
			from := p
			from.Start, from.RandomStart = x, nil
			if value, err := run(ctx, from, stationary, Options{Tol: 1e-11}); err == nil && value.Imag == 0 {
				return value.Value
			}
			return math.NaN()
		}))
		result.Surface = keep(q, true).Surface
	} else if o.Surface {
		// Each value is checked against a march from an earlier horizon.
		earlier, later := keep(p.Until(end+result.Horizon), true), keep(p.Until(end+2*result.Horizon), true)
		if lo, hi := search.Near(end); err == nil {
			result.Surface = newSurface(later.Surface.kept.Against(earlier.Surface.kept, end, lo, hi))
		}
	}
	return err
}
