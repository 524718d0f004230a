package tree

import (
	"cmp"
	"context"
	"math"

	"github.com/corridor/corridor"
	"github.com/corridor/corridor/fn"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/kernel"
	"github.com/corridor/corridor/process"
)

const (
	supported = kernel.Walls | kernel.WallRebates | kernel.Dates | kernel.Window | kernel.American | kernel.ExerciseDates

	// defaultSteps gives the value that is reported when a tolerance is asked for.
	defaultSteps = 2000
	maxSteps     = 1 << 20
	maxWork      = 3e10 // nodes over all steps
	// reach is the number of standard deviations beyond which a node's chance underflows.
	reach = 39
	// slack is the share of a spacing within which a node is on a boundary.
	slack = 1e-9
	// stride separates the nodes that are compared. Between them lie those of a second tree, which meets
	// the first seldom or never.
	stride = 2
)

// chances are those of moving down, staying and moving up.
type chances [3]float64

// tree has a node j at j·spacing, in the variables of [process.Unit], after each equal step of its clock.
type tree struct {
	corridor.Problem
	name     string
	unit     *process.Unit
	discount func(t float64) float64
	n, steps int
	local    bool
	warnings []string

	spacing float64
	chances func(mean float64) chances
	// interpolates asks for the adjustment of Derman and others.
	interpolates bool
	// stretchedTo is the boundary that is reached by a longer move, or an infinity.
	stretchedTo float64

	faults fault.Latch
}

func newTree(p corridor.Problem, o corridor.Options, name string) (*tree, error) {
	if o.Surface || o.Laws {
		return nil, fault.Unsupported("it cannot keep a surface or exit laws")
	}
	if err := p.Features().Require(supported); err != nil {
		return nil, err
	}
	if p.KnockIn && p.Features().Has(kernel.American|kernel.ExerciseDates) {
		return nil, fault.Unsupported("it values a knock-in by parity, which exercise breaks")
	}
	unit, err := process.NewUnit(p.Model, p.Start, p.Horizon)
	if err != nil {
		return nil, err
	}
	t := &tree{Problem: p, name: name, unit: unit, discount: unit.Discounter(p.Potential), local: o.LocalTol > 0, stretchedTo: math.Inf(1)}
	periods := max(1, len(p.Dates), len(p.ExerciseDates))
	t.n = cmp.Or(o.N, max(8, defaultSteps/periods))
	if float64(t.n)*float64(periods) > maxSteps {
		return nil, fault.Unsupported("it would take %.3g steps, and its limit is %d; lower n", float64(t.n)*float64(periods), maxSteps)
	}
	if t.steps = t.n * periods; t.local {
		t.warnings = []string{"in a tree, vega and rho are slopes of its own sawtooth, and may be far off"}
	}
	return t, unit.Err()
}

func (t *tree) onDates() bool { return t.Features().Has(kernel.Dates) }

// duration is that of a step, on the clock.
func (t *tree) duration() float64 { return t.Horizon / float64(t.steps) }

// time returns the calendar time after k steps.
func (t *tree) time(k int) float64 { return t.unit.Time(t.Horizon * (float64(k) / float64(t.steps))) }

func (t *tree) job(spacing float64, chances func(mean float64) chances) (corridor.Job, error) {
	t.spacing, t.chances = spacing, chances
	means, wander := make([]float64, t.steps+1), 0.0
	for k := range means {
		means[k] = t.unit.Mean(t.time(k))
		wander = max(wander, math.Abs(means[k]))
		if k > 0 {
			t.check(chances(means[k] - means[k-1]))
		}
	}
	// Nodes on both sides of the start at t = 0 give delta and gamma.
	half := int(min(float64(t.steps), math.Ceil((wander+reach*math.Sqrt(t.Horizon))/spacing))) + 3*stride + 1
	if work := 2 * float64(half) * float64(t.steps); work > maxWork {
		t.faults.Fail(fault.Unsupported("%d steps of %d nodes are past its limit on work; lower n", t.steps, 2*half))
	}
	return func(ctx context.Context) (corridor.Result, error) {
		if t.KnockIn {
			return t.byParity(ctx, means, half)
		}
		return t.rollBack(ctx, means, half)
	}, t.err()
}

// byParity values a knock-in as the plain value less a knock-out that pays the payoff less the rebate.
func (t *tree) byParity(ctx context.Context, means []float64, half int) (corridor.Result, error) {
	plain, out := *t, *t
	plain.Problem, plain.stretchedTo = t.Plain(), math.Inf(1)
	out.Rebate, out.Payoff = fn.Func{}, t.Payoff.Or(1).Plus(-t.Rebate.At(t.Horizon, 0))
	whole, plainErr := plain.rollBack(ctx, means, half)
	in, err := out.rollBack(ctx, means, half)
	if in.Value = whole.Value - in.Value; in.Local != nil && whole.Local != nil {
		a, b := whole.Local, in.Local
		in.Local = &corridor.Local{Delta: a.Delta - b.Delta, Gamma: a.Gamma - b.Gamma, Theta: a.Theta - b.Theta, ErrorEstimate: math.NaN()}
	}
	return in, cmp.Or(plainErr, err)
}

func (t *tree) check(c chances) chances {
	if !(min(c[0], c[1], c[2]) > -slack) {
		t.faults.Fail(fault.Unsupported("with %d steps the drift outruns the nodes, and a chance is negative; raise n", t.steps))
	}
	return c
}

func (t *tree) err() error { return cmp.Or(t.unit.Err(), t.faults.Err()) }
