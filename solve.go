package corridor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
	"github.com/corridor/corridor/internal/singular"
	"github.com/corridor/corridor/process"
)

// Solve computes the value of p by the given scheme. If the error matches
// [ErrTolerance], the Result still holds the best value found.
func Solve(ctx context.Context, p Problem, s Scheme, o Options) (Result, error) {
	began := time.Now()
	ctx, o, account := o.open(ctx)
	result, err := solve(ctx, p, s, o)
	err = account.Verdict(err, usable(err))
	if !usable(err) {
		return Result{}, err
	}
	result.Elapsed = time.Since(began)
	result.Cost = account.Spent()
	return result, err
}

// usable reports that an error, if there is one, comes with a value.
func usable(err error) bool { return err == nil || errors.Is(err, ErrTolerance) }

// solve is [Solve] within an account that is open.
func solve(ctx context.Context, p Problem, s Scheme, o Options) (Result, error) {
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
	result.Warnings = append(p.vetted().Warnings(), result.Warnings...)
	if math.IsInf(result.ErrorEstimate, 0) {
		result.ErrorEstimate = math.NaN()
	}
	switch {
	case o.N > 0:
		return result, nil
	case o.Allows(result.ErrorEstimate, result.Abs()):
		return result, result.keptShortfall(o)
	case math.IsNaN(result.ErrorEstimate):
		return result, fault.Tolerance("%s has no error estimate for this value, so it cannot promise %s = %g; give n or try another scheme",
			result.Scheme, o.tolName(), o.Tol)
	}
	return result, fault.Tolerance("%s got the error down to about %.1e, short of %s = %g; %s",
		result.Scheme, result.ErrorEstimate, o.tolName(), o.Tol, o.remedy(result))
}

func (o Options) tolName() string {
	if o.Relative {
		return "rtol"
	}
	return "tol"
}

func (o Options) remedy(r Result) string {
	if o.Relative && r.ErrorEstimate >= r.Abs() {
		return "the value cannot be told from 0, so give tol instead"
	}
	return "loosen " + o.tolName() + " or try another scheme"
}

// keptShortfall returns an error if a surface or a law has not even two digits. A smaller
// miss brings only a warning.
func (r Result) keptShortfall(o Options) error {
	limit := max(0.01, march.Slack*o.Tol)
	if r.Surface != nil && !(r.Surface.ErrorEstimate <= limit) {
		return fault.Tolerance("%s did not resolve the surface; try another scheme", r.Scheme)
	}
	if r.Laws != nil && !(r.Laws.ErrorEstimate <= limit) {
		return fault.Tolerance("%s did not resolve the exit laws; try another scheme", r.Scheme)
	}
	return nil
}

// Check returns the error with which [Solve] would refuse to start, if any.
func Check(p Problem, s Scheme, o Options) error {
	_, _, err := prepare(p, s, o)
	return err
}

// preparationCost is about the nanoseconds that a closed form takes. It is all that one is charged.
const preparationCost = 2e4

func prepare(p Problem, s Scheme, o Options) (Job, Options, error) {
	o, err := o.withDefaults()
	if err = cmp.Or(p.Validate(), err, needScheme(s)); err != nil {
		return nil, o, err
	}
	if err := cost.From(o.link).Charge(preparationCost); err != nil {
		return nil, o, err
	}
	if !p.Payoff.ReadsT() {
		p.Occupation = nil
	}
	if p.Every > 0 && !p.endless() {
		p = p.Until(p.Horizon)
	}
	putBack := p.placeStart()
	side, rebate := p.knockedAtStart()
	dropsFirst := p.paysDividendToday() && (side == "" || p.KnockIn)
	start := p.Start
	if model := p.Model.Dynamics(); !model.Geometric && !dropsFirst && (side == "" || p.KnockIn) {
		soon := p.timeScale()
		if p.endless() {
			soon /= 1e4 // at a singular point, that scale is only a guess
		}
		p.Start = singular.OffEdge(model.Drift, model.Vol, p.Start, soon)
	}
	var job Job
	switch {
	case dropsFirst:
		job, err = prepareExDividend(p, s, o, side != "")
	case side != "":
		job, err = prepareKnocked(p, s, o, side, rebate)
	case p.endless():
		job, err = prepareEndless(p, s, o)
	case p.KnockIn:
		job, err = prepareKnockIn(p, s, o)
	default:
		job, err = s.Prepare(p, o)
	}
	if p.Start == start && !putBack {
		return job, o, err
	}
	return func(ctx context.Context) (Result, error) {
		result, err := job(ctx)
		if p.Start != start {
			result.ErrorEstimate += 10 * singular.Nudge * o.Scale(result.Abs()) // what moving it may have cost
		}
		if putBack {
			result.Warnings = append(result.Warnings, "the start is beyond a boundary that reflects, so it is put on it")
		}
		if putBack && result.Local != nil {
			result.Local.Delta, result.Local.Gamma = 0, 0
		}
		return result, err
	}, o, err
}

func needScheme(s Scheme) error {
	if fault.Absent(s) {
		return fault.Invalid("scheme", "is nil; use schemes.Auto{}")
	}
	return nil
}

// placeStart puts a start that lies beyond a mirror on it. For a random start, it picks the middle of the
// part that lies inside; if there is none, that point takes its place.
func (p *Problem) placeStart() (putBack bool) {
	lower, upper := math.Inf(-1), math.Inf(1)
	if !p.dated() && p.Window.From == 0 && p.Trigger == nil {
		lower, upper = p.Boundaries(0)
	}
	if r := p.RandomStart; r != nil {
		if from, to := max(r.From, lower), min(r.To, upper); from < to {
			p.Start = (from + to) / 2
		} else if p.Start = (r.From + r.To) / 2; !p.KnockIn || p.Reflect.Has(0) && p.Start < lower || p.Reflect.Has(1) && p.Start > upper {
			p.RandomStart = nil
		}
	}
	if putBack = p.Reflect.Has(0) && p.Start < lower || p.Reflect.Has(1) && p.Start > upper; putBack {
		p.Start = min(max(p.Start, lower), upper)
	}
	return putBack
}

// knockedAtStart returns the boundary that the start is on or past, and its rebate.
func (p Problem) knockedAtStart() (side string, rebate fn.Func) {
	if p.dated() || p.Window.From > 0 {
		return "", rebate
	}
	watched := p.Start
	if p.Trigger != nil {
		watched = p.Trigger.Start
	}
	onLower, onUpper := p.Rebates()
	switch lower, upper := p.Boundaries(0); {
	case watched <= lower && !p.Reflect.Has(0):
		return "lower", onLower
	case watched >= upper && !p.Reflect.Has(1):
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
	p = p.Until(p.timeScale())
	vol := p.Model.Dynamics().Vol
	onEdge := vol.ReadsX() && vol.At(p.Horizon/2, p.Start) == 0
	if _, err := newUnit(p); err != nil && !onEdge {
		return nil, err
	}
	if chooser, ok := s.(Chooser); ok {
		if chosen, err := chooser.Choose(p.Plain(), o); err == nil {
			s = chosen
		}
	}
	result := Result{Scheme: s.Name(), Value: rebate.At(0, p.Start), Warnings: []string{note + " out"}}
	if claim := p.Payoff.Or(1).At(0, p.Start); p.American && p.Trigger == nil && claim > result.Value {
		if lower, upper := p.Boundaries(0); p.Start == lower || p.Start == upper {
			result.Value = claim // it only touches
		}
	}
	if o.LocalTol > 0 && !rebate.ReadsX() {
		result.Local = &Local{} // the rebate has been paid; nothing can change it
	}
	return func(context.Context) (Result, error) { return result, nil }, fault.Number("rebate", result.Value)
}

func newUnit(p Problem) (*process.Unit, error) { return process.NewUnit(p.Model, p.Start, p.Horizon) }
