package corridor

import (
	"cmp"
	"context"

	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/cost"
	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/march"
	"github.com/corridor/corridor/internal/occupation"
	"github.com/corridor/corridor/internal/origin"
	"github.com/corridor/corridor/kernel"
)

// Marching returns the scheme that marches a kernel over the grid, refining and
// extrapolating as its [kernel.Plan] says. It is also a [KnockInScheme], if the kernel is a
// [kernel.Loader] that supports [kernel.StateRebates].
// With a nil kernel, it refuses every problem as invalid.
func Marching(method kernel.Kernel) Scheme {
	if fault.Absent(method) {
		return noKernel{}
	}
	return marching{method}
}

// noKernel stands for Marching(nil).
type noKernel struct{}

var errNoKernel = fault.Invalid("kernel", "is nil; give Marching a kernel.Kernel")

func (noKernel) Name() string                                 { return "no kernel" }
func (noKernel) Prepare(Problem, Options) (Job, error)        { return nil, errNoKernel }
func (noKernel) PrepareKnockIn(Problem, Options) (Job, error) { return nil, errNoKernel }

type marching struct{ kernel.Kernel }

// lowerable is all that an equation can express. Each kernel then says what it takes of that.
const lowerable = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.StateDrift | kernel.StatePotential |
	kernel.ComplexPotential | kernel.Jumps | kernel.Window | kernel.Trigger |
	kernel.Running | kernel.StateRunning | kernel.Mirrors | kernel.DatedMirrors | kernel.RandomStart |
	kernel.American | kernel.ExerciseDates | kernel.CashDividends | kernel.LevyJumps | kernel.Overshoot | kernel.ShortRate | kernel.StochasticVariance | kernel.Occupation

// lower restates p without a trigger asset, and with every default filled in.
func (p Problem) lower(o Options) (equation.Problem, error) {
	q, err := p.OnTrigger()
	if err != nil {
		return equation.Problem{}, err
	}
	window := q.Monitored()
	lowered := equation.Problem{Model: q.Model, Start: q.Start, Horizon: q.Horizon, Payoff: q.Payoff,
		Lower: q.Lower, Upper: q.Upper, Dates: q.Dates, From: window.From, To: window.To,
		Potential: q.Potential, PotentialImag: q.PotentialImag, RebateKeys: [2]string{"rebate", "rebate"}, External: p.Trigger != nil,
		Running: q.Running, Mirrors: [2]bool{q.Reflect.Has(0), q.Reflect.Has(1)},
		American: q.American, ExerciseDates: q.ExerciseDates, Dividends: q.CashDividends, Claim: q.Payoff.Or(1)}
	lowered.Account = cost.From(o.link)
	if r := p.RandomStart; r != nil {
		lowered.Origin, err = origin.New(r.From, r.To, r.Density)
	}
	lowered.Rebates[0], lowered.Rebates[1] = q.Rebates()
	if q.RebateLower.IsSet() {
		lowered.RebateKeys[0] = "rebate_lower"
	}
	if q.RebateUpper.IsSet() {
		lowered.RebateKeys[1] = "rebate_upper"
	}
	return lowered, cmp.Or(err, p.Features().Require(lowerable))
}

func (s marching) Prepare(p Problem, o Options) (Job, error) {
	if lacked := p.Features() & (kernel.Trigger | kernel.Occupation); (o.Surface || o.Laws) && lacked != 0 {
		return nil, fault.Unsupported("it cannot keep a surface or exit laws with %v", lacked)
	}
	lowered, err := p.lower(o)
	if err != nil {
		return nil, err
	}
	if p.KnockIn && (p.American || p.bermudan()) {
		return s.prepareExercisedKnockIn(p, o)
	}
	if side, _ := p.knockedAtStart(); p.KnockIn || side != "" {
		return nil, fault.Unsupported("an equation describes a knock-out that starts inside; call Solve")
	}
	if o.endless {
		// A holder who would be paid less than nothing waits for ever.
		lowered.Payoff = lowered.Claim.Then(func(paid float64) float64 { return max(paid, 0) })
	}
	if p.Occupation != nil {
		plan, err := occupation.NewPlan(s.Kernel, lowered, p.Occupation.Level, p.Occupation.Above, o.goal())
		return func(ctx context.Context) (Result, error) {
			value, err := plan.Solve(ctx)
			return newResult(s.Name(), value), err
		}, err
	}
	r, err := equation.Reduce(lowered)
	if err != nil {
		return nil, err
	}
	if o.times != nil {
		passage, err := march.NewTabulator(s.Kernel, r, *o.times, o.goal())
		return func(ctx context.Context) (Result, error) {
			table, n, err := passage.Solve(ctx)
			return Result{Scheme: s.Name(), N: n, passage: new(newPassage(s.Name(), table))}, err
		}, err
	}
	if o.plane != nil {
		solve, err := march.NewPlane(s.Kernel, r, o.starts[0], o.starts[1], o.goal())
		return func(ctx context.Context) (_ Result, err error) {
			*o.plane, err = solve(ctx)
			return Result{Scheme: s.Name()}, err
		}, err
	}
	if o.starts != [2]float64{} {
		if profile, err := march.NewProfile(s.Kernel, r, o.starts[0], o.starts[1], o.goal()); err == nil {
			return func(ctx context.Context) (Result, error) {
				err := profile.Solve(ctx)
				result := newResult(s.Name(), profile.At(p.Start))
				result.profile = profile
				return result, err
			}, nil
		}
	}
	marches, err := march.NewMarches(s.Kernel, r, o.goal(), o.Surface, o.Laws)
	if fault.Declined(err) && r.Survey.TameWings() {
		// The kernel may take no singular edge, which a plain cut far out in the wing spares it.
		lowered.PlainWings = true
		if plain, failure := equation.Reduce(lowered); failure == nil {
			if second, failure := march.NewMarches(s.Kernel, plain, o.goal(), o.Surface, o.Laws); failure == nil {
				return s.job(second), nil
			}
		}
	}
	return s.job(marches), err
}

func (s marching) PrepareKnockIn(p Problem, o Options) (Job, error) {
	beyond := kernel.Trigger | kernel.ComplexPotential | kernel.ShortRate | kernel.StochasticVariance | kernel.Occupation
	kind := "an American knock-in"
	if !p.American {
		beyond |= kernel.Running | kernel.Mirrors | kernel.DatedMirrors | kernel.RandomStart
		kind = "a rare knock-in"
	}
	if lacked := p.Features() & beyond; lacked != 0 {
		return nil, fault.Unsupported("it cannot take %s with %v", kind, lacked)
	}
	lowered, err := p.lower(o)
	if err != nil {
		return nil, err
	}
	lowered.Payoff = fn.Const(p.Rebate.At(p.Horizon, 0))
	value, err := march.NewKnockIn(s.Kernel, lowered, p.Payoff, o.goal())
	return s.job(&march.Marches{Value: value}), err
}

// prepareExercisedKnockIn does without parity, which exercise breaks.
func (s marching) prepareExercisedKnockIn(p Problem, o Options) (Job, error) {
	if o.Surface || o.Laws || p.Occupation != nil {
		return nil, fault.Unsupported("it cannot keep a surface or exit laws, or count an occupation time, for a knock-in with exercise")
	} else if p.American {
		return s.PrepareKnockIn(p, o)
	}
	out := p.knockedOut()
	out.Payoff, out.Running = out.Payoff.Then(func(paid float64) float64 { return -paid }), p.Running
	plain, plainErr := p.Plain().lower(o)
	rest, err := out.lower(o)
	if err = cmp.Or(plainErr, err); err != nil {
		return nil, err
	}
	value, err := march.NewBermudanKnockIn(s.Kernel, plain, rest, o.goal())
	return s.job(&march.Marches{Value: value}), err
}

// job returns the work of some marches.
func (s marching) job(marches *march.Marches) Job {
	return func(ctx context.Context) (Result, error) {
		value, surface, laws, err := marches.Solve(ctx)
		if err != nil {
			return Result{}, err
		}
		result := newResult(s.Name(), value)
		if surface != nil {
			result.Surface = newSurface(surface)
		}
		if laws != nil {
			result.Laws = newLaws(laws)
		}
		return result, nil
	}
}
