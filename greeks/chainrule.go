package greeks

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
)

// Terms are the parts of a derivative in the chain rule of Ishitani (2017), where the
// problem is written in terms of the driving Brownian motion W.
type Terms struct {
	// Interior is I, from the change in the discounted payoff of a fixed path of W.
	Interior float64
	// Lower and Upper are B⁻ and B⁺, from the movement of each boundary as W sees it.
	Lower, Upper float64
	// ErrorEstimate is that of Total. From [ChainRule] it covers each term as well.
	ErrorEstimate float64
}

// Total returns the derivative, I + B⁺ − B⁻.
func (t Terms) Total() float64 { return t.Interior + t.Upper - t.Lower }

// distance returns the largest change in a term or in the total.
func (t Terms) distance(other Terms) float64 {
	return max(math.Abs(t.Interior-other.Interior), math.Abs(t.Lower-other.Lower), math.Abs(t.Upper-other.Upper),
		math.Abs(t.Total()-other.Total()))
}

// ChainRule splits the derivative of the value in the family's parameter, without
// simulation. A boundary's term is the integral of its movement times the slopes there
// of the forward density and of the backward value, so s must be able to keep a surface.
//
// It refines until the terms meet the tolerance of [Derivative], or returns the best ones
// with an error that matches [corridor.ErrTolerance]. The estimate covers their change at
// the last refinement and the distance of their total from Derivative. At a fixed n it is NaN.
func ChainRule(ctx context.Context, family corridor.Family, at float64, s corridor.Scheme, o corridor.Options) (Terms, error) {
	ctx, account := cost.Open(ctx, o.MaxCost)
	cost.Bind(&o, account)
	terms, err := chainRule(ctx, family, at, s, o)
	if stopped := account.Err(); stopped != nil {
		return Terms{}, stopped
	}
	return terms, err
}

func chainRule(
	ctx context.Context, family corridor.Family, at float64, s corridor.Scheme, o corridor.Options,
) (Terms, error) {
	pen, err := newPencil(family, at)
	if err != nil {
		return Terms{}, err
	}
	o.Surface, o.Laws = false, false
	kept := o
	kept.Surface, kept.Laws = true, true
	if err := corridor.Check(pen.Problem, s, kept); err != nil {
		return Terms{}, err
	}
	if o.N > 0 {
		terms, _, err := pen.split(ctx, s, kept, 0)
		terms.ErrorEstimate = math.NaN()
		return terms, err
	}
	// The check must be finer than what it checks.
	finer := o
	finer.Tol = cmp.Or(o.Tol, corridor.DefaultTol) / 10
	direct, directEstimate, err := Derivative(ctx, family, at, s, finer)
	switch {
	case err == nil:
		// Its actual error shows in the distance, while its estimate alone may use up the tolerance.
		directEstimate = 0
	case !errors.Is(err, corridor.ErrTolerance):
		return Terms{}, err
	}
	return pen.refine(ctx, s, kept, derivative{direct, directEstimate})
}

// refine splits the derivative on finer and finer grids.
func (pen pencil) refine(ctx context.Context, s corridor.Scheme, o corridor.Options, direct derivative) (Terms, error) {
	const rounds = 7
	var best, first, previous *Terms
	var refusal error
	for round, lastN := 0, -1; round < rounds; round++ {
		terms, n, err := pen.split(ctx, s, o, round)
		if err != nil && !errors.Is(err, corridor.ErrUnsupported) {
			return Terms{}, err
		}
		if refusal = err; n <= lastN || n == 0 {
			break // the scheme has no finer grid
		}
		if lastN, o.MinN = n, n*3/2; err != nil {
			continue
		}
		change := terms.ErrorEstimate
		if previous != nil {
			change += terms.distance(*previous)
		}
		// The errors of the terms partly cancel in the total, so its own counts twice.
		terms.ErrorEstimate = max(change, 2*math.Abs(terms.Total()-direct.value)+direct.estimate)
		allowed := tolerance(o) * o.Scale(terms.Total())
		if previous != nil && terms.ErrorEstimate <= allowed {
			return terms, nil
		}
		// The first terms have had no check on how the total is split, so any others are better.
		if best == nil || best == first || terms.ErrorEstimate < best.ErrorEstimate {
			best, first = &terms, cmp.Or(first, &terms)
		}
		if previous != nil && change < terms.ErrorEstimate/100 {
			break // the terms have settled, and no finer grid brings them nearer to the check
		}
		previous = &terms
	}
	if best == nil {
		return Terms{}, cmp.Or(refusal, errUnresolved)
	}
	return *best, fault.Tolerance("the terms of the chain rule could not be confirmed to their tolerance of %.0e, "+
		"and are good to about %.1e; loosen tol or try another scheme", tolerance(o), best.ErrorEstimate)
}

var errUnresolved = fault.Unsupported("the chain rule needs boundaries that stay apart, and a surface that is " +
	"resolved along them until shortly before the horizon; use Derivative")

// split returns the terms from one solve, with the error of their quadratures alone, and its resolution.
func (pen pencil) split(ctx context.Context, s corridor.Scheme, o corridor.Options, round int) (Terms, int, error) {
	result, err := corridor.Solve(ctx, pen.Problem, s, o)
	if err != nil && !errors.Is(err, corridor.ErrTolerance) {
		return Terms{}, 0, err
	}
	if result.Surface == nil || result.Laws == nil {
		return Terms{}, 0, fault.Unsupported("the chain rule needs a scheme that keeps a surface, such as spectral")
	}
	interior, lower, upper := pen.interior(result), pen.boundaryTerm(result, 0, round), pen.boundaryTerm(result, 1, round)
	terms := Terms{interior.value, lower.value, -upper.value, interior.estimate + lower.estimate + upper.estimate}
	if !fault.Finite(terms.Total() + terms.ErrorEstimate) {
		return Terms{}, result.N, errUnresolved
	}
	return terms, result.N, nil
}
