package corridor

import (
	"cmp"
	"context"
	"slices"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/lawtable"
)

// Passage holds the laws at chosen times, a number for each in every list. They mean what they do
// in [Laws]. Under discrete monitoring the densities are 0, and otherwise under a second factor they are NaN.
type Passage struct {
	Scheme                                                            string
	Times, Survival, ExitLower, ExitUpper, DensityLower, DensityUpper []float64
	// ErrorEstimate is the largest error of any number, over max(1, the number) or, under a
	// relative tolerance, over the number. It is NaN at a fixed n.
	ErrorEstimate float64
}

// PassageScheme is a Scheme that has its own way to the laws. Those made by [Marching] need none.
type PassageScheme interface {
	Scheme
	// LawsAt is given increasing times, and a problem as for Prepare whose horizon is the last of them.
	LawsAt(ctx context.Context, p Problem, times []float64, o Options) (Passage, error)
}

// LawsAt returns the laws at times in any order, each number to the tolerance of the options. Thousands of
// times cost little more than a few. If the error matches [ErrTolerance], it still holds the best found.
func LawsAt(ctx context.Context, p Problem, times []float64, s Scheme, o Options) (laws Passage, err error) {
	o = Options{Tol: o.Tol, Relative: o.Relative, N: o.N, MinN: o.MinN, MaxN: o.MaxN, MaxCost: o.MaxCost}
	ctx, o, account := o.open(ctx)
	laws, err = lawsAt(ctx, p, times, s, o)
	if err = account.Verdict(err, usable(err)); !usable(err) {
		return Passage{}, err
	}
	return laws, err
}

func lawsAt(ctx context.Context, p Problem, times []float64, s Scheme, o Options) (laws Passage, err error) {
	sorted, order := lawtable.Sort(times)
	o, err = o.withDefaults()
	if err = cmp.Or(p.Validate(), err, needScheme(s), lawtable.Check(times, p.Horizon), ctx.Err()); err != nil {
		return laws, err
	}
	p = Problem{Model: p.Model, Start: p.Start, RandomStart: p.RandomStart, Horizon: p.Horizon, Lower: p.Lower, Upper: p.Upper,
		Dates: p.Dates, Every: p.Every, Window: p.Window, Reflect: p.Reflect, Trigger: p.Trigger, CashDividends: p.CashDividends}
	if p, err = p.Until(max(sorted[len(sorted)-1], 1e-100)).OnTrigger(); err != nil {
		return laws, err
	}
	p.placeStart()
	side, _ := p.knockedAtStart()
	switch own, has := s.(PassageScheme); {
	case side != "" || p.Reflect == BothSides || !p.Lower.IsSet() && !p.Upper.IsSet() || p.Horizon == 1e-100 && p.RandomStart == nil:
		laws = newPassage(s.Name(), lawtable.Certain(len(times), map[string]int{"lower": lawtable.Exit, "upper": lawtable.Exit + 1}[side]))
	case has:
		laws, err = own.LawsAt(ctx, p, sorted, o)
	default:
		o.Laws, o.times = true, &sorted
		var result Result
		if result, err = run(ctx, p, s, o); err == nil && result.passage == nil {
			err = fault.Unsupported("it cannot give the laws at chosen times")
		} else if err == nil {
			laws = *result.passage
		}
	}
	if err != nil {
		return Passage{}, err
	}
	laws.Times = slices.Clone(times)
	lawtable.Reorder(order, laws.Survival, laws.ExitLower, laws.ExitUpper, laws.DensityLower, laws.DensityUpper)
	return laws, lawtable.Judge(laws.Scheme, &laws.ErrorEstimate, o.Tol, o.tolName())
}

func newPassage(scheme string, t lawtable.Table) Passage {
	return Passage{scheme, nil, t.Columns[0], t.Columns[1], t.Columns[2], t.Columns[3], t.Columns[4], t.Error}
}
