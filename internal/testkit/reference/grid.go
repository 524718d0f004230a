package reference

import (
	"errors"
	"math"
	"slices"
)

// resolution selects one discretisation of a problem.
type resolution struct {
	// level is the number of times that the spacing and the steps of the coarsest grid are halved.
	level int
	// reach multiplies the distance at which the line is truncated, and the time at which an endless march begins.
	reach float64
}

// grid is the increasing list of states on which the value is kept.
type grid struct {
	nodes []float64
	// rough marks the nodes at which the value or a coefficient may have a break.
	rough []bool
}

// The sizes of the coarsest grid. They balance the errors in space and in time on the random problems of
// package crosscheck.
const (
	nodesPerSpread  = 5.0 // across the bulk of the paths
	nodesPerLayer   = 2.0 // more, at each anchor
	widestLogCell   = 1.0 // of a geometric process
	mostTravel      = 8.0 // in spreads: the longest travel that earns more nodes and steps
	spreadsToTheEnd = 6.0 // from the hull to the truncation, at a reach of 1
)

// widestLogRange keeps the cube of a cell of a geometric grid within floating point.
const widestLogRange = 200

// extent returns the interval of the coordinate that the grid must cover.
func (p *Problem) extent(s scales, reach float64) (Interval, error) {
	margin := reach * spreadsToTheEnd * s.spread
	extent := Interval{s.hull.From - margin, s.hull.To + margin}
	paid := 0.0
	for _, dividend := range p.Dividends {
		paid += dividend.Amount
	}
	if !p.Geometric {
		extent.From -= paid
		return extent, nil
	}
	// Dividends can take a price to 0, so that the grid follows them only part of the way.
	lowest := math.Exp(extent.From)
	extent.From = max(math.Log(max(lowest-paid, 0)), extent.From-2*reach)
	if !(-widestLogRange < extent.From && extent.To < widestLogRange) {
		return extent, errors.New("reference: the grid would have to reach beyond floating point")
	}
	return extent, nil
}

// stretching returns an increasing function ξ(y) of the coordinate, such that the cells of the coarsest grid have
// about unit length in ξ. It is a sum of inverse hyperbolic sines (Tavella and Randall 2000): a wide one
// for the bulk of the paths, and a narrow one at each anchor.
func (p *Problem) stretching(s scales, anchors []float64) func(y float64) float64 {
	starts := p.starts()
	centre := p.coordinate((starts.From+starts.To)/2) + s.travel/2
	width := s.spread + math.Abs(s.travel)/2
	weight := nodesPerSpread * min(width/s.spread, mostTravel)
	var clusters []float64
	for _, anchor := range anchors {
		clusters = append(clusters, p.coordinate(anchor))
	}
	return func(y float64) float64 {
		xi := weight * math.Asinh((y-centre)/width)
		for _, cluster := range clusters {
			xi += nodesPerLayer * math.Asinh((y-cluster)/s.layer)
		}
		if p.Geometric {
			xi += y / widestLogCell
		}
		return xi
	}
}

// newGrid lays a grid with a node on each anchor. Between two anchors the nodes are evenly spaced in ξ, and each
// level has twice the cells of the one before, so that the error has an expansion in powers of the spacing.
// A longer reach adds nodes at the two ends and moves none.
func (p *Problem) newGrid(s scales, r resolution) (*grid, error) {
	extent, err := p.extent(s, r.reach)
	if err != nil {
		return nil, err
	}
	anchors := p.anchors()
	xi := p.stretching(s, anchors)
	anchors = p.withCorners(anchors, xi)
	nodes := p.tail(xi, anchors[0], extent.From, r.level)
	slices.Reverse(nodes)
	for k := 1; k < len(anchors); k++ {
		nodes = append(nodes, anchors[k-1])
		nodes = append(nodes, p.between(xi, anchors[k-1], anchors[k], r.level)...)
	}
	last := anchors[len(anchors)-1]
	nodes = append(nodes, last)
	nodes = append(nodes, p.tail(xi, last, extent.To, r.level)...)

	breaks := p.stateBreaks()
	if p.Geometric && len(p.Dividends) > 0 {
		// A price that a dividend takes to 0 stays there. The value is taken as linear in the first cell.
		breaks = append(breaks, nodes[0])
		nodes = slices.Insert(nodes, 0, 0)
	}
	g := &grid{nodes: nodes, rough: make([]bool, len(nodes))}
	for _, x := range breaks {
		g.rough[g.nearest(x)] = true
	}
	return g, nil
}

// cornerClearance is the least distance in ξ from a corner to another anchor.
const cornerClearance = 0.25

// withCorners adds to the anchors the places at which a moving wall stands when a leg ends, as far as there is room.
// The data may jump in such a corner, and its place within a cell would make the error irregular.
func (p *Problem) withCorners(anchors []float64, xi func(float64) float64) []float64 {
	if p.endless() {
		return anchors
	}
	events := p.schedule(p.Horizon)
	for k := len(events) - 1; k > 0; k-- {
		leg := Interval{events[k-1].time, events[k].time}
		for _, s := range sides {
			corner := p.level(s, leg.interior(leg.To))
			crowds := func(anchor float64) bool {
				return math.Abs(xi(p.coordinate(anchor))-xi(p.coordinate(corner))) < cornerClearance
			}
			if p.walled(leg.middle()) && p.attainable(corner) && !slices.ContainsFunc(anchors, crowds) {
				anchors = append(anchors, corner)
			}
		}
	}
	slices.Sort(anchors)
	return anchors
}

// between returns the nodes that lie strictly between two anchors.
func (p *Problem) between(xi func(float64) float64, from, to float64, level int) []float64 {
	y := p.coordinate(from)
	first := xi(y)
	length := xi(p.coordinate(to)) - first
	cells := int(math.Ceil(length)) << level
	var nodes []float64
	for k := 1; k < cells; k++ {
		share := float64(k) / float64(cells)
		shift := p.jitter(level) * math.Sin(math.Pi*share) / float64(cells)
		y = invert(xi, first+length*(share+shift), y)
		nodes = append(nodes, p.state(y))
	}
	return nodes
}

// tail returns the nodes beyond an outermost anchor, in order from the anchor to just past the coordinate end.
func (p *Problem) tail(xi func(float64) float64, anchor, end float64, level int) []float64 {
	y := p.coordinate(anchor)
	first := xi(y)
	length := xi(end) - first
	cells := int(math.Ceil(math.Abs(length))) << level
	spacing := math.Copysign(math.Ldexp(1, -level), length)
	var nodes []float64
	for k := 1; k <= cells; k++ {
		shift := p.jitter(level) * math.Tanh(math.Abs(float64(k)*spacing)/nodesPerLayer)
		y = invert(xi, first+spacing*(float64(k)+shift), y)
		nodes = append(nodes, p.state(y))
	}
	return nodes
}

// jitter returns the share of a cell by which the nodes of a level are moved away from those of the level before.
// On nested grids, a free boundary that rests near a node would be put on that node by every level,
// and the levels would agree on a wrong value. The shift changes the error only at third order.
func (p *Problem) jitter(level int) float64 {
	if !p.American {
		return 0
	}
	_, share := math.Modf(float64(level)*math.Phi + 0.5)
	return share - 0.5
}

const (
	newtonSteps     = 50
	newtonTolerance = 1e-9 // in ξ; the step that follows gains the remaining digits
	slopeStep       = 1e-7
)

// invert solves ξ(y) = target by Newton's method, from a guess that is at most about a cell away.
func invert(xi func(float64) float64, target, y float64) float64 {
	for range newtonSteps {
		value := xi(y)
		slope := (xi(y+slopeStep) - value) / slopeStep
		y += (target - value) / slope
		if math.Abs(target-value) < newtonTolerance {
			return y
		}
	}
	return math.NaN()
}

// nearest returns the index of the node that is closest to x.
func (g *grid) nearest(x float64) int {
	i := g.cell(x)
	if x-g.nodes[i] > g.nodes[i+1]-x {
		return i + 1
	}
	return i
}

// cell returns the i for which nodes[i] ≤ x < nodes[i+1], or the cell at the end that x lies beyond.
func (g *grid) cell(x float64) int {
	i, found := slices.BinarySearch(g.nodes, x)
	if !found {
		i--
	}
	return min(max(i, 0), len(g.nodes)-2)
}

// sample returns f at node i. Where f may jump, it is the mean of the two limits, weighted by the cells beside it.
func (g *grid) sample(f Func, t float64, i int) float64 {
	x := g.nodes[i]
	if !g.rough[i] || i == 0 || i == len(g.nodes)-1 {
		return f.At(t, x)
	}
	left := x - g.nodes[i-1]
	right := g.nodes[i+1] - x
	return (left*f.At(t, x-2*hair(x)) + right*f.At(t, x+2*hair(x))) / (left + right)
}
