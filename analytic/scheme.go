package analytic

import (
	"cmp"
	"context"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/internal/closed"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
)

// Scheme integrates the payoff and rebates against a density known in closed form, by
// formula if the payoff is made of straight lines.
// It has no resolution, so Options.N changes nothing.
type Scheme struct{}

var _ corridor.KnockInScheme = Scheme{}

// Name implements [corridor.Scheme].
func (Scheme) Name() string { return "analytic" }

// Prepare implements [corridor.Scheme].
func (s Scheme) Prepare(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if job := s.byFormula(p, o); job != nil {
		return job, nil
	} else if p.Features().Has(kernel.StochasticVariance) {
		return s.heston(p, o)
	}
	f, err := newFrame(p, o)
	if err != nil {
		return nil, err
	}
	var compute integral
	switch bounded := f.Lower.IsSet() || f.Upper.IsSet(); {
	case f.Occupation != nil && bounded:
		err = fault.Unsupported("it cannot take a payoff in the occupation time tau together with a boundary")
	case f.Occupation != nil:
		// Only this integral takes long enough to be left to the job.
		f.tol = max(f.tol, min(o.Tol/100, 1e-9))
		compute, err = f.occupation()
		return f.job(s.Name(), 0, compute), cmp.Or(f.err(), err)
	case !bounded:
		compute = f.plain()
	default:
		var r region
		r, err = f.region()
		compute = f.knockedOut(r)
	}
	if err = cmp.Or(f.err(), err); err != nil {
		return nil, err
	}
	return f.finishedJob(s.Name(), 0, compute)
}

// PrepareKnockIn implements [corridor.KnockInScheme]. It weighs the payoff by the chance of touching a
// boundary, so the value keeps its digits however rare that is.
func (s Scheme) PrepareKnockIn(p corridor.Problem, o corridor.Options) (corridor.Job, error) {
	if job := s.byFormula(p, o); job != nil {
		return job, nil
	}
	f, err := newFrame(p, o)
	if err != nil {
		return nil, err
	}
	if f.Occupation != nil || f.unit.Jumps().Rate > 0 {
		return nil, fault.Unsupported("it has no closed form for a knock-in with jumps or an occupation time")
	}
	rebate := f.Rebate.At(f.Horizon, 0)
	r, err := f.region()
	if err = cmp.Or(f.err(), err, fault.Number("rebate", rebate)); err != nil {
		return nil, err
	}
	return f.finishedJob(s.Name(), 0, f.knockedIn(r, rebate))
}

// byFormula returns nil unless p is a standard contract.
func (s Scheme) byFormula(p corridor.Problem, o corridor.Options) corridor.Job {
	if fault.Absent(p.Model) {
		return nil
	}
	if o.Surface || o.Laws {
		return nil
	}
	figures, errors, ok := closed.Solve(p, o.Tol)
	if !ok {
		return nil
	}
	return func(context.Context) (corridor.Result, error) {
		return corridor.Result{Scheme: s.Name(), Value: figures.Value, ErrorEstimate: errors.Value}, nil
	}
}
