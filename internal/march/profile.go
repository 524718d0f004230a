package march

import (
	"context"
	"math"
	"slices"

	"github.com/corridor/corridor/internal/equation"
	"github.com/corridor/corridor/internal/fault"
	"github.com/corridor/corridor/internal/numeric"
	"github.com/corridor/corridor/internal/refine"
	"github.com/corridor/corridor/kernel"
)

// Profile is the first layer of every level, from which the value at any start in a range is refined.
type Profile struct {
	ladder *ladder
	goal   Goal
	levels []profileLevel
}

type profileLevel struct {
	kernel.Layer
	n                int
	rounding, cutOff float64
}

// NewProfile lays the first equation for the starts between two states, or says why the kernel cannot take it.
func NewProfile(method kernel.Kernel, r *equation.Reduced, from, to float64, o Goal) (*Profile, error) {
	r, err := r.StartingIn(from, to)
	if err != nil {
		return nil, err
	}
	o.LocalTol = 0
	p := &Profile{goal: o}
	p.ladder, err = newLadder(method, r, func(r *equation.Reduced, level int) (*equation.Equation, error) {
		return r.Equation(aimAt(o, 1, level), equation.ForValue)
	})
	if err == nil && p.ladder.eq.Guessed() && !p.ladder.moves {
		err = fault.Unsupported("it cannot verify its cuts for many starts at once")
	}
	return p, err
}

// Solve refines until nearly all of the range has settled. The rest is for solves of its own.
func (p *Profile) Solve(ctx context.Context) error {
	lo, hi := p.ladder.eq.Starts()
	const probes = 97
	return p.ladder.climb(ctx, &climb{Goal: p.goal, budget: refinementBudget / 2, run: runPlain, visit: func(m *march) (bool, error) {
		layer := kernel.Layer{Slice: m.from.Clone(), Re: slices.Clone(m.from.Re), Im: slices.Clone(m.from.Im)}
		p.levels = append(p.levels, profileLevel{layer, m.n, m.rounding(), m.eq.CutError()})
		open := 0
		for _, y := range numeric.Even(lo, hi, probes) {
			if r, stalled := p.at(y); !p.goal.Allows(r.ErrorEstimate, r.Abs()) && !stalled {
				open++
			}
		}
		return open <= 1, m.close()
	}})
}

// At returns the value from a start. Its estimate is +Inf outside the range.
func (p *Profile) At(start float64) Result {
	r := p.ladder.reduced
	r.Lock.Lock()
	y := r.Unit.ToUnit(p.ladder.eq.Legs[0].Begin, start)
	r.Lock.Unlock()
	if lo, hi := p.ladder.eq.Starts(); !(y >= lo && y <= hi) || len(p.levels) == 0 {
		return Result{ErrorEstimate: math.Inf(1)}
	}
	result, _ := p.at(y)
	return result
}

func (p *Profile) at(y float64) (r Result, stalled bool) {
	law := p.ladder.law()
	tables, last := [2]refine.Sequence{{Law: law}, {Law: law}}, &p.levels[len(p.levels)-1]
	for i := range p.levels {
		level := &p.levels[i]
		re, im := level.At(y)
		tables[0].Add(level.n, re)
		tables[1].Add(level.n, im)
		r.Refinements = append(r.Refinements, Refinement{level.n, tables[0].Best()})
	}
	r.Value, r.Imag, r.N = tables[0].Best(), tables[1].Best(), last.n
	noise := 4 * last.rounding * max(r.Abs(), 1)
	r.ErrorEstimate = refine.Distrust(tables[0].Change(noise)+tables[1].Change(noise), r.Abs(), noise) + noise + last.cutOff
	// Among many starts, two levels are sure to cross somewhere. So the neighbours' changes count too.
	if len(p.levels) > 1 {
		r.ErrorEstimate = max(r.ErrorEstimate, p.changeAround(y), min(tables[0].Earlier()+tables[1].Earlier(), p.goal.Tol*p.goal.Scale(r.Abs()))/3)
	}
	return r, tables[0].Stalled(noise) && tables[1].Stalled(noise)
}

// changeAround returns the largest change of the best value at the last level, over the nodes beside y.
func (p *Profile) changeAround(y float64) (largest float64) {
	law, nodes := refine.Law{Powers: p.ladder.plan.Powers}, p.levels[len(p.levels)-1].Nodes
	lo, hi := p.ladder.eq.Starts()
	j := numeric.Above(nodes, y)
	for _, near := range nodes[max(j-2, 0):min(j+2, len(nodes))] {
		tables := [2]refine.Sequence{{Law: law}, {Law: law}}
		for i := range p.levels {
			re, im := p.levels[i].At(min(max(near, lo), hi))
			tables[0].Add(p.levels[i].n, re)
			tables[1].Add(p.levels[i].n, im)
		}
		largest = max(largest, tables[0].Latest()+tables[1].Latest())
	}
	return largest
}
