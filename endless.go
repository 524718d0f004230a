package corridor

import (
	"cmp"
	"context"

	"github.com/corridor/corridor/fn"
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
		Running: p.Running, Potential: p.Potential, Dates: p.Dates, Every: p.Every, From: p.Window.From, To: p.Monitored().To}
	o.Rebates[0], o.Rebates[1] = p.Rebates()
	return o
}

// prepareEndless has the scheme solve the stationary problem if it can, and otherwise march.
func prepareEndless(p Problem, s Scheme, o Options) (Job, error) {
	p.Payoff = fn.Const(0)
	plain := o
	plain.Surface, plain.Laws = false, false
	var direct Job
	var refusal error
	if stationary, ok := s.(EndlessScheme); ok {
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
		result, err := run(ctx, p.asked(ask), s, Options{Tol: ask.Tol, Relative: ask.Relative, MaxN: min(o.MaxN, 1) * max(2*o.MaxN, 256)})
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

// run is [Solve] without its verdict.
func run(ctx context.Context, p Problem, s Scheme, o Options) (Result, error) {
	job, _, err := prepare(p, s, o)
	if err != nil {
		return Result{}, err
	}
	return job(ctx)
}

// asked returns the finite problem that a search asks for.
func (p Problem) asked(ask endless.Ask) Problem {
	q := p.Until(ask.Horizon)
	if ask.Weight.IsSet() {
		q.Payoff, q.Rebate, q.RebateLower, q.RebateUpper, q.Running, q.PotentialImag = ask.Weight, fn.Func{}, fn.Func{}, fn.Func{}, fn.Func{}, fn.Func{}
	}
	return q
}

func marchOn(ctx context.Context, search *endless.Search, p Problem, s Scheme, o Options) (result Result, err error) {
	o.Tol *= 1 - endless.Share
	left, err := search.Run(ctx, func(horizon float64) (float64, error) {
		result, err = run(ctx, p.Until(horizon), s, o)
		return result.Abs(), err
	})
	result.ErrorEstimate += left
	return result, err
}

// keepEndless adds the laws or the surface, for as long as there is something to see.
func keepEndless(ctx context.Context, search *endless.Search, p Problem, s Scheme, o Options, result *Result) error {
	shown, err := search.Shown(ctx)
	if o.LocalTol = 0; err == nil && o.Laws {
		laws := o
		laws.Surface = false
		kept, failure := run(ctx, p.Until(shown), s, laws)
		result.Laws, result.Warnings, err = kept.Laws, append(result.Warnings, kept.Warnings...), failure
	}
	if o.Laws = false; err != nil || !o.Surface {
		return err
	}
	// Each value is checked against a march from a later horizon.
	var surfaces [2]*march.Surface
	_, err = search.Run(ctx, func(horizon float64) (float64, error) {
		for i := range surfaces {
			kept, err := run(ctx, p.Until(shown+horizon*(1+float64(i)/2)), s, o)
			if err != nil {
				return 0, err
			}
			surfaces[i] = kept.Surface.kept
		}
		return result.Abs(), nil
	})
	if err == nil {
		result.Surface = newSurface(surfaces[1].Against(surfaces[0], shown/2))
	}
	return err
}
