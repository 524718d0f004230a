package corridor

import (
	"cmp"
	"context"
	"math"

	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
)

// Profile is the value of a problem as a function of its start. Where a kernel can, one solve
// serves all the starts in a range. It is safe for concurrent use.
type Profile struct {
	problem Problem
	scheme  Scheme
	options Options

	// shared is the solve for the whole range, if there is one. A knock-in has its two parts instead.
	shared     Result
	chosen     Scheme
	plain, out *Profile
}

// NewProfile solves p for the starts from one value to another, whatever its own. Any error is left for
// [Profile.At] to report. Only an absolute tolerance, with nothing more asked for, lets the starts share their work.
func NewProfile(ctx context.Context, p Problem, from, to float64, s Scheme, o Options) *Profile {
	p.RandomStart = nil
	f := &Profile{problem: p, scheme: s, options: o}
	o, err := o.withDefaults()
	if err != nil || needScheme(s) != nil {
		return f
	}
	asksForMore := o.N > 0 || o.Relative || o.LocalTol > 0 || o.Surface || o.Laws
	if asksForMore || p.Trigger != nil || p.endless() || p.American || p.KnockIn && p.bermudan() {
		return f
	}
	if p.KnockIn {
		out, part := p.knockedOut(), o
		// The parts are judged against their own sizes, which may be much larger.
		if part.Tol /= 100; p.Validate() == nil {
			if f.out = NewProfile(ctx, out, from, to, s, part); f.out.shared.profile != nil {
				f.plain = NewProfile(ctx, p.Plain(), from, to, s, part)
			}
		}
		return f
	}
	o.starts = [2]float64{min(from, to), max(from, to)}
	if lower, upper := p.Boundaries(0); !p.dated() && p.Window.From == 0 {
		o.starts = [2]float64{max(o.starts[0], lower), min(o.starts[1], upper)}
	}
	if p.Start = (o.starts[0] + o.starts[1]) / 2; !(o.starts[0] < o.starts[1]) || math.IsInf(p.Start, 0) {
		return f
	}
	if chooser, ok := s.(Chooser); ok {
		// A scheme that is good at derivatives in the start is good between its nodes.
		_, steered, _ := Options{Tol: o.Tol, LocalTol: o.Tol, MaxCost: o.MaxCost}.open(ctx)
		if chosen, err := chooser.Choose(p, steered); err == nil {
			s = chosen
		}
	}
	f.chosen = s
	f.shared, _ = Solve(ctx, p, s, o) // each start is judged by its own estimate
	return f
}

// At returns what [Solve] would for that start, to the same tolerance. A start that the shared
// solve does not cover, or not well enough, gets a solve of its own.
func (f *Profile) At(ctx context.Context, start float64) (Result, error) {
	if f == nil {
		return Result{}, fault.Invalid("profile", "is nil; make it with NewProfile")
	}
	ctx = cmp.Or(ctx, context.Background())
	p := f.problem
	p.Start = start
	if o, err := f.options.withDefaults(); err == nil && p.Validate() == nil && ctx.Err() == nil {
		if result, ok := f.read(ctx, p); ok && o.Allows(result.ErrorEstimate, result.Abs()) {
			return result, nil
		}
	}
	if side, _ := p.knockedAtStart(); side != "" && f.chosen != nil {
		return Solve(ctx, p, f.chosen, f.options) // which saves choosing again, only for a name
	}
	return Solve(ctx, p, f.scheme, f.options)
}

func (f *Profile) read(ctx context.Context, p Problem) (result Result, ok bool) {
	if side, _ := p.knockedAtStart(); side != "" {
		return result, false
	}
	if f.plain != nil {
		out, ok := f.out.read(ctx, p)
		plain, err := f.plain.At(ctx, p.Start)
		return difference(plain, out, f.options), ok && err == nil
	}
	if f.shared.profile == nil {
		return result, false
	}
	result = newResult(f.shared.Scheme, f.shared.profile.At(p.Start))
	result.Warnings = p.vetted().Warnings()
	return result, true
}

func newResult(scheme string, value march.Result) Result {
	result := Result{Scheme: scheme, Value: value.Value, Imag: value.Imag, ErrorEstimate: value.ErrorEstimate, N: value.N,
		Warnings: value.Warnings, Exercise: value.Exercise, Local: value.Local, Refinements: make([]Refinement, len(value.Refinements))}
	for i, r := range value.Refinements {
		result.Refinements[i] = Refinement(r)
	}
	return result
}
