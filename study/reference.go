package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fgt"
	"github.com/corridor/corridor/fortet"
	"github.com/corridor/corridor/greeks"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/markovchain"
	"github.com/corridor/corridor/schemes"
	"github.com/corridor/corridor/spectral"
)

// subject is what is measured: the value of a problem, or one of its Greeks.
type subject struct {
	corridor.Problem
	greek   greeks.Greek
	maxCost time.Duration // of each solve
}

// solve returns a result whose Value, ErrorEstimate and Elapsed are those of the subject.
func (q subject) solve(ctx context.Context, s corridor.Scheme, o corridor.Options) (corridor.Result, error) {
	o.MaxCost = q.maxCost
	if q.greek == "" {
		return corridor.Solve(ctx, q.Problem, s, o)
	}
	began := time.Now()
	result, g, err := greeks.SolveFor(ctx, q.Problem, s, o, q.greek)
	if err != nil && !errors.Is(err, corridor.ErrTolerance) {
		return result, err
	}
	value := g.Get(q.greek)
	if math.IsNaN(value) {
		return result, fault.Invalid("quantity", "is %s, which the %s model does not have", q.greek, q.Model.Name())
	}
	result.ErrorEstimate = g.ErrorEstimate * max(o.Scale(result.Abs()), math.Abs(value))
	result.Value, result.Imag, result.Elapsed = value, 0, time.Since(began)
	return result, err
}

// rounding is the relative error below which the subject may be all rounding.
func (q subject) rounding() float64 {
	if q.greek != "" {
		return 1e-8
	}
	return 1e-10
}

// truth is a reference, with the run that gave it.
type truth struct {
	Reference
	method  string
	n       int
	options corridor.Options
}

const referenceTol = 1e-12

// truth returns nil if no scheme can find the subject to many digits.
func (q subject) truth(ctx context.Context) *truth {
	found := q.truthBy(ctx, schemes.Auto{}, corridor.Options{Tol: referenceTol})
	if found != nil && found.abs() < 1e-3 {
		return sharper(found, q.truthBy(ctx, schemes.Auto{}, corridor.Options{Tol: 100 * referenceTol, Relative: true}))
	}
	return found
}

func (q subject) truthBy(ctx context.Context, s corridor.Scheme, o corridor.Options) *truth {
	result, err := q.solve(ctx, s, o)
	if err != nil && !(errors.Is(err, corridor.ErrTolerance) && result.ErrorEstimate < 100*q.rounding()*o.Scale(result.Abs())) {
		return nil
	}
	source := fmt.Sprintf("%s, tol %g", result.Scheme, o.Tol)
	if err != nil || q.greek != "" || o.Relative {
		source = fmt.Sprintf("%s, to about %.0e", result.Scheme, result.ErrorEstimate)
	}
	reference := Reference{Number(result.Value), Number(result.Imag), source, Number(result.ErrorEstimate)}
	return &truth{reference, method(result.Scheme), result.N, o}
}

func sharper(a, b *truth) *truth {
	if b != nil && b.ErrorEstimate < a.ErrorEstimate {
		return b
	}
	return a
}

// secondOpinion returns a truth that owes nothing to runs of first's own method up to resolution n.
// It comes from another method of high order or, failing that, from a finer run. If neither is about
// as accurate, it is a copy of first.
func (q subject) secondOpinion(ctx context.Context, first *truth, n int) *truth {
	good := func(t *truth) bool {
		return t != nil && float64(t.ErrorEstimate) <= max(10*float64(first.ErrorEstimate), 10*first.options.Tol*first.options.Scale(first.abs()))
	}
	others := []corridor.Scheme{fortet.Scheme{}, spectral.Scheme{}}
	if features := q.Features(); features.Has(kernel.Dates) && !features.Has(kernel.StateDrift|kernel.StatePotential|kernel.StateRunning) {
		others = []corridor.Scheme{fgt.Scheme{}, markovchain.Scheme{}}
	}
	for _, s := range others {
		if s.Name() == first.method {
			continue
		}
		if other := q.truthBy(ctx, s, first.options); good(other) {
			return other
		}
	}
	if own, err := schemes.Parse(first.method); err == nil && first.n > 0 && first.n <= n {
		o := first.options
		o.MinN = n + 1
		if finer := q.truthBy(ctx, own, o); good(finer) && finer.n > first.n {
			first = finer
		}
	}
	own := *first
	if own.n > 0 {
		own.Source += fmt.Sprintf(", n = %d", own.n)
	}
	return &own
}

// judges reports whether the truth can tell the error of a result, which it cannot for a run of
// its own method that is at least as fine.
func (t *truth) judges(r corridor.Result) bool {
	return method(r.Scheme) != t.method || r.N < t.n
}

func (r Reference) abs() float64 { return math.Hypot(float64(r.Value), float64(r.Imag)) }

func (r Reference) distance(result corridor.Result) float64 {
	return math.Hypot(result.Value-float64(r.Value), result.Imag-float64(r.Imag))
}
