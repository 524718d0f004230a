package reference

import (
	"errors"
	"math"
)

// layer is the value of one contract as it is marched back in time. A knock-out is one layer. A knock-in is two:
// the contract before it has knocked, which takes its values on the boundaries from the contract after.
type layer struct {
	problem *Problem
	grid    *grid
	// knocked is the layer that this one becomes on a boundary, or nil if it is paid a rebate there.
	knocked *layer
	// data is the value at the present event.
	data profile
	// now is the latest slice of the present leg.
	now *slice
}

// newLayers returns the layers of p at the horizon. A layer comes after the one on which it depends.
func newLayers(p *Problem, g *grid) []*layer {
	if !p.KnockIn {
		only := &layer{problem: p, grid: g, data: profileOf(p.Payoff, 0)}
		if p.endless() {
			only.data = profileOf(Func{}, 0)
		}
		return []*layer{only}
	}
	plain := *p
	plain.Running = Func{}
	if !p.Lower.Reflects {
		plain.Lower = Boundary{}
	}
	if !p.Upper.Reflects {
		plain.Upper = Boundary{}
	}
	waiting := *p
	waiting.American = false
	waiting.ExerciseDates = nil

	after := &layer{problem: &plain, grid: g, data: profileOf(p.Payoff, 0)}
	before := &layer{problem: &waiting, grid: g, knocked: after, data: profileOf(Const(p.MissRebate), 0)}
	return []*layer{after, before}
}

// exerciseOnDate takes the data back across an exercise date.
func (l *layer) exerciseOnDate() {
	if len(l.problem.ExerciseDates) > 0 {
		l.data = l.data.orPayoff(l.problem.Payoff, l.grid.nodes)
	}
}

// exerciseJustBefore lets an American holder stop just before an event.
func (l *layer) exerciseJustBefore() {
	if l.problem.American {
		l.data = l.data.orPayoff(l.problem.Payoff, l.grid.nodes)
	}
}

// monitor takes the data back across a look at the boundaries at time t.
func (l *layer) monitor(t float64) {
	for _, s := range sides {
		boundary := l.problem.boundary(s)
		level := l.problem.level(s, t)
		switch {
		case math.IsInf(level, 0):
			continue
		case boundary.Reflects:
			l.data = l.data.reflected(s, level)
		case l.knocked != nil:
			l.data = l.data.beyond(s, level, l.knocked.data)
		default:
			l.data = l.data.beyond(s, level, profileOf(boundary.Rebate, t))
		}
	}
}

// knockValue returns what a path gets that is found at x, on or beyond a wall that absorbs.
func (l *layer) knockValue(s side, t, x float64) complex128 {
	if l.knocked != nil {
		return l.knocked.now.at(x)
	}
	return complex(l.problem.boundary(s).Rebate.At(t, x), 0)
}

// fewestNodes is the least number of nodes between two walls that the stencils need.
const fewestNodes = 3

// placeEdges sets the edges of a slice for time t, with the values on those that absorb.
func (l *layer) placeEdges(target *slice, t float64, walled bool) error {
	for _, s := range sides {
		target.edges[s] = l.edge(s, t, walled)
	}
	first, last := target.span()
	if last-first+1 < fewestNodes {
		return errors.New("reference: the walls come too close for the grid")
	}
	return nil
}

// edge returns the wall of one side at time t or, if there is none within the grid, the end of the grid.
func (l *layer) edge(s side, t float64, walled bool) edge {
	nodes := l.grid.nodes
	end := 0
	if s == upper {
		end = len(nodes) - 1
	}
	outward := float64(s.outward())
	x := l.problem.level(s, t)
	if !walled || outward*(x-nodes[end]) >= 0 {
		return edge{x: nodes[end], node: end}
	}
	e := edge{x: x, node: l.grid.nearest(x), absorbs: !l.problem.boundary(s).Reflects}
	gap := outward * (x - nodes[e.node])
	onWall := math.Abs(gap) <= hair(x)
	if onWall {
		e.x = nodes[e.node]
	}
	if onWall && e.absorbs || !onWall && gap < 0 {
		e.node -= s.outward()
	}
	if !e.absorbs {
		return e
	}
	e.value = l.knockValue(s, t, x)
	if l.problem.American {
		// The holder may stop on touching the wall, or just short of it.
		payoff := l.problem.Payoff
		e.value = complex(max(real(e.value), payoff.At(t, x), payoff.At(t, x-2*outward*hair(x))), 0)
	}
	return e
}
